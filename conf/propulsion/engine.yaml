# One kind of rocket engine. Set thrust and specific_impulse.
_target_: phasewright_plugins.Engine
