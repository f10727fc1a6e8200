# A vacuum.
_target_: phasewright_plugins.Atmosphere
