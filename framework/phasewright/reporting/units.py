"""The terms in which a mission's numbers are shown to people."""

import math
from dataclasses import dataclass, field

from phasewright.mission.model import DisplayUnit, Mission


@dataclass(frozen=True)
class Objective:
    """What is optimised: the cost's only term if it has just one, and otherwise the cost itself."""

    name: str = "cost"
    weight: float = 1.0  # cost = weight × objective, in SI
    unit: DisplayUnit = field(default_factory=DisplayUnit)

    @property
    def maximised(self) -> bool:
        return self.weight < 0


def objective_of(mission: Mission) -> Objective:
    if any(set(term.weight.names) - set(mission.constants) for term in mission.cost):
        return Objective()
    weights = {term: weight for term in mission.cost if (weight := term.weight.value(mission.constants))}
    if len(weights) != 1:
        return Objective()
    ((term, weight),) = weights.items()
    name, names = term.key.rpartition(".")[2], term.expression.names
    is_bare_name = len(names) == 1 and term.expression.function.n_instructions() == 2  # one read and one write
    return Objective(name, weight, unit_at_end(mission, names[0]) if is_bare_name else DisplayUnit())


def display_units(mission: Mission) -> dict[str, DisplayUnit]:
    """One unit to a name, so that all phases can share an axis. The first phase that has one decides."""
    units = dict(mission.units)
    for phase in mission.phases.values():
        units = {**phase.units, **units}
    units = {name: unit for name, unit in units.items() if unit.label}
    # A mission that writes no unit at all may be in canonical ones.
    return {"t": DisplayUnit("s"), **units} if units else {}


def unit_at_end(mission: Mission, reference: str) -> DisplayUnit:
    """The display unit of a name over phase ends, such as entry.final.speed or entry.duration."""
    name = reference.rpartition(".")[2]
    return display_units(mission).get("t" if name == "duration" else name, DisplayUnit())


def number(value: float | None, digits: int = 6) -> str:
    """Plain digits wherever they are easier to read than a power of ten."""
    if value is None or math.isnan(value):
        return "n/a"
    if 10**digits - 0.5 <= abs(value) < 1e7:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def quantity(si: float, unit: DisplayUnit, digits: int = 6) -> str:
    return number(si) if math.isnan(si) else f"{number(unit.convert(si), digits)} {unit.label}".rstrip()


def difference(si: float, unit: DisplayUnit, digits: int = 3) -> str:
    """A margin or a change, to which the offset of a temperature scale does not apply."""
    return quantity(si + unit.offset if unit.offset else si, unit, digits)


def labelled(name: str, unit: DisplayUnit) -> str:
    return f"{name} [{unit.label}]" if unit.label else name
