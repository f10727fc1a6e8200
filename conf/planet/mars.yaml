# A point mass inside a sphere of the mean radius.
_target_: phasewright_plugins.Planet
mu: 4.282837e13 m^3/s^2
radius: 3389.5 km
rotation_rate: 7.088218e-5 rad/s
