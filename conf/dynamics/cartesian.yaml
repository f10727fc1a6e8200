# A point mass in inertial coordinates: for lift-off, orbits and the poles.
_target_: phasewright_plugins.Cartesian
