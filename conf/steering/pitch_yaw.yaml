# Thrust by pitch and yaw in the local horizon.
_target_: phasewright_plugins.PitchYawSteering
