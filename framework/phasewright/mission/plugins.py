from phasewright.mission.findings import Refusal


def read_plugin(context, key, spec, motion):
    raise Refusal("Plugins cannot be loaded yet.", "Use inline dynamics.")
