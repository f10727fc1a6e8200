# No lift or drag.
_target_: phasewright_plugins.Aerodynamics
