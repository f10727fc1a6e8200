# The fit to the Earth's air that the standard orbiter entry problem uses.
_target_: phasewright_plugins.ExponentialAtmosphere
surface_density: 0.002378 slug/ft^3
scale_height: 23800 ft
