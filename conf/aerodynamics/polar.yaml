# Set area, and lift and drag as polynomials in the angle of attack in degrees.
_target_: phasewright_plugins.Polar
