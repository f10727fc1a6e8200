"""A Solution as console text, files, plots and pages."""
