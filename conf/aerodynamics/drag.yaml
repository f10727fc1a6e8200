# A constant drag coefficient. Set area and drag.
_target_: phasewright_plugins.ConstantDrag
