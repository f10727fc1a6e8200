"""What a valid mission leaves unlinked or unused, which is often an oversight."""

import re
from collections.abc import Iterator

from phasewright.config.tree import leaves
from phasewright.mission.formula import Formula
from phasewright.mission.model import Mission, Phase


def unlinked(mission: Mission) -> Iterator[str]:
    linked = {name for link in mission.links for name in (link.source, link.target)}
    for phase in mission.phases.values():
        if len(mission.phases) > 1 and phase.name not in linked:
            yield f"{phase.name} is joined to no other phase"
        if free := _free_at_start(mission, phase):
            yield f"{phase.name} starts with {', '.join(free)} neither linked nor limited"
    for link in mission.links:
        shared = [name for name in mission.phases[link.source].states if name in mission.phases[link.target].states]
        if left := [name for name in ("t", *shared) if name not in link.joins]:
            yield f"{link.name} does not join {', '.join(left)} by name"


def _free_at_start(mission: Mission, phase: Phase) -> list[str]:
    """Time and states that nothing holds at the start, either directly or through an output."""
    prefix = f"{phase.name}.initial."
    limited = (name for limit in mission.limits for name in limit.subject.names)
    held = {name.removeprefix(prefix) for name in limited if name.startswith(prefix)}
    held |= {name for link in mission.links if link.target == phase.name for name in link.joins}
    for name, formula in reversed(list(phase.outputs.items())):
        if name in held:
            held |= set(formula.names)
    return [name for name in ("t", *phase.states) if name not in held]


def unused(mission: Mission) -> Iterator[str]:
    used = {name for formula in _formulas(mission) for name in formula.names}
    # Guesses are numbers by now, and table calls are part of the formulas, so these are read off the text.
    texts = [(key, text) for key, text in leaves(dict(mission.source)) if isinstance(text, str) and len(key) > 1]
    used |= {word for key, text in texts if "guess" in key for word in re.findall(r"\w+", text)}
    for name, formula in reversed(list(mission.definitions.items())):
        if name in used:
            used |= set(formula.names)
    mentioned = {word for key, text in texts if key[0] != "tables" for word in re.findall(r"\w+", text)}

    yield from (f"constant {name}" for name in mission.definitions if name not in used)
    yield from (f"parameter {name}" for name in mission.parameters if name not in used)
    yield from (f"table {name}" for name in mission.source.get("tables") or () if name not in mentioned)
    for phase in mission.phases.values():
        driving = {name for formula in _phase_formulas(phase) for name in formula.names}
        yield from (f"control {name} of {phase.name}" for name in phase.controls if name not in driving)


def _formulas(mission: Mission) -> Iterator[Formula]:
    for phase in mission.phases.values():
        yield from _phase_formulas(phase)
    for limit in mission.limits:
        if not limit.key.startswith("parameters."):
            yield limit.subject
        yield limit.bound
    for term in mission.cost:
        yield from (term.expression, term.weight)
    for link in mission.links:
        yield from filter(None, link.joins.values())


def _phase_formulas(phase: Phase) -> list[Formula]:
    return [*phase.rates.values(), *phase.outputs.values(), *phase.integrands.values()]
