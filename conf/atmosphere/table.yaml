# Set density, and speed_of_sound if it is needed, to the names of tables by altitude.
_target_: phasewright_plugins.TabulatedAtmosphere
