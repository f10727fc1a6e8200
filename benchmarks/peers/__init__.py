"""The problem set in a neutral form, and a thin adapter for each peer."""
