# A winged orbiter on its way home.
_target_: phasewright_plugins.Polar
area: 2690 ft^2
lift: [-0.20704, 0.029244]
drag: [0.07854, -0.61592e-2, 0.621408e-3]
