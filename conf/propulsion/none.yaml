# No engine.
_target_: phasewright_plugins.Propulsion
