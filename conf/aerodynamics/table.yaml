# Set area, inputs, and drag and any lift to the names of tables.
_target_: phasewright_plugins.TabulatedAerodynamics
