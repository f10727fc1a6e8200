# Convection at the stagnation point in the Earth's air. Set nose_radius.
_target_: phasewright_plugins.SuttonGravesHeating
coefficient: 1.7415e-4
