# Thrust along the inertial vector (steer_x, steer_y, steer_z).
_target_: phasewright_plugins.UnitVectorSteering
