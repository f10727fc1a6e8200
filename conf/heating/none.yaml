# No heat.
_target_: phasewright_plugins.Heating
