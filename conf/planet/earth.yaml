# A point mass inside a sphere of the mean radius.
_target_: phasewright_plugins.Planet
mu: 3.986004418e14 m^3/s^2
radius: 6371 km
rotation_rate: 7.292115e-5 rad/s
