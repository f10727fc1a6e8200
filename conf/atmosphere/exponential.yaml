# A fit to the Earth's air. Set other figures for another planet.
_target_: phasewright_plugins.ExponentialAtmosphere
surface_density: 1.225 kg/m^3
scale_height: 7200 m
