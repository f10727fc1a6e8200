# A point mass inside a sphere of the mean radius.
_target_: phasewright_plugins.Planet
mu: 4.9028e12 m^3/s^2
radius: 1737.4 km
rotation_rate: 2.6617e-6 rad/s
