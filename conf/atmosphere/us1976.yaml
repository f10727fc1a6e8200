# The U.S. Standard Atmosphere, 1976, to 1000 km.
_target_: phasewright_plugins.StandardAtmosphere1976
