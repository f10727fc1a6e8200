# A point mass inside a sphere of the equatorial radius, with the figures of the standard launch problem.
_target_: phasewright_plugins.Planet
mu: 3.986012e14 m^3/s^2
radius: 6378.145 km
rotation_rate: 7.29211585e-5 rad/s
