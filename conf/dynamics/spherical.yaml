# A point mass relative to the turning planet: for flight in air.
_target_: phasewright_plugins.Spherical
