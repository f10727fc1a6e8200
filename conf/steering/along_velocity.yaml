# Thrust along the velocity through the air, with no controls.
_target_: phasewright_plugins.Steering
