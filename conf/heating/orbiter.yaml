# The leading edge of a winged orbiter.
_target_: phasewright_plugins.PowerLawHeating
scale: 17700 Btu/ft^2/s
density: 1 slug/ft^3
speed: 10000 ft/s
speed_exponent: 3.07
attack_factor: [1.0672181, -0.19213774e-1, 0.21286289e-3, -0.10117249e-5]
