"""How hard a vehicle pushes, and what that costs in mass."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from phasewright import Scalar, Variable
from phasewright_plugins.checks import require_positive
from phasewright_plugins.flight import Flight
from phasewright_plugins.part import Part
from phasewright_plugins.planet import STANDARD_GRAVITY


class Propulsion(Part):
    """No engine, and the base of every model of one."""

    def thrust_and_flow(self, at: Mapping[str, Scalar]) -> tuple[Scalar, Scalar]:
        """The force and the mass used each second, from `t`, the controls, `altitude`, `speed` and the air."""
        return 0.0, 0.0

    def guess(self, flight: Flight | None) -> Mapping[str, Scalar]:
        return {"throttle": 1.0} if "throttle" in self.controls else {}


@dataclass(frozen=True)
class Engine(Propulsion):
    """`count` like rocket engines. `thrust` is that of one at full throttle."""

    thrust: Annotated[Scalar, "N"]
    specific_impulse: Annotated[Scalar, "s"]
    count: Annotated[Scalar, ""] = 1.0
    throttled: bool = False

    def __post_init__(self) -> None:
        require_positive(self, "thrust", "specific_impulse")

    @property
    def controls(self) -> Mapping[str, str | Variable]:
        return {"throttle": Variable(min=0, max=1)} if self.throttled else {}

    def thrust_and_flow(self, at: Mapping[str, Scalar]) -> tuple[Scalar, Scalar]:
        thrust = self.count * self.thrust * (at["throttle"] if self.throttled else 1)
        return thrust, thrust / (self.specific_impulse * STANDARD_GRAVITY)


@dataclass(frozen=True)
class Engines(Propulsion):
    """Different engines that push the same way. Those that are throttled share one throttle."""

    engines: Mapping[str, Propulsion]

    @property
    def controls(self) -> Mapping[str, str | Variable]:
        return {name: control for engine in self.engines.values() for name, control in engine.controls.items()}

    def thrust_and_flow(self, at: Mapping[str, Scalar]) -> tuple[Scalar, Scalar]:
        each = [engine.thrust_and_flow(at) for engine in self.engines.values()]
        return sum(thrust for thrust, _ in each), sum(flow for _, flow in each)
