# Set scale, the heat rate at a reference density and speed.
_target_: phasewright_plugins.PowerLawHeating
