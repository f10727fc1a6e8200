# Several kinds of engine at once. Set engines, by name.
_target_: phasewright_plugins.Engines
