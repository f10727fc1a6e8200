"""Lift and drag."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import radians
from typing import Annotated, Literal

import casadi as ca

from phasewright import Scalar, Table, Variable
from phasewright_plugins.checks import require_positive
from phasewright_plugins.flight import Flight
from phasewright_plugins.part import Part

Area = Annotated[Scalar, "m^2"]
Number = Annotated[Scalar, ""]


class Aerodynamics(Part):
    """No force from the air, and the base of every model of it."""

    @property
    def needs_mach(self) -> bool:
        return False

    def force_areas(self, at: Mapping[str, Scalar]) -> tuple[Scalar, Scalar]:
        """Lift and drag over dynamic pressure, from the controls, `altitude`, `speed` and any `mach`."""
        return 0.0, 0.0

    def guess(self, flight: Flight | None) -> Mapping[str, Scalar]:
        return dict.fromkeys(self.controls, 0.0)


@dataclass(frozen=True)
class ConstantDrag(Aerodynamics):
    area: Area
    drag: Number

    def __post_init__(self) -> None:
        require_positive(self, "area")

    def force_areas(self, at: Mapping[str, Scalar]) -> tuple[Scalar, Scalar]:
        return 0.0, self.area * self.drag


@dataclass(frozen=True)
class Polar(Aerodynamics):
    """Polynomials in the angle of attack in degrees, lowest power first, and drag induced by lift."""

    area: Area
    lift: Sequence[Number]
    drag: Sequence[Number]
    induced_drag: Number = 0.0

    def __post_init__(self) -> None:
        require_positive(self, "area")

    @property
    def controls(self) -> Mapping[str, str | Variable]:
        return {"attack": "deg", "bank": "deg"}

    def force_areas(self, at: Mapping[str, Scalar]) -> tuple[Scalar, Scalar]:
        lift = polynomial_in_degrees(self.lift, at["attack"])
        drag = polynomial_in_degrees(self.drag, at["attack"]) + self.induced_drag * lift**2
        return self.area * lift, self.area * drag

    def guess(self, flight: Flight | None) -> Mapping[str, Scalar]:
        """Wings level, near the best glide."""
        best_attack, best_ratio = 0.0, 0.0
        for attack in map(radians, range(1, 46, 2)):
            lift, drag = self.force_areas({"attack": attack})
            ratio = lift / ca.fmax(drag, 1e-9)
            best_attack, best_ratio = ca.if_else(ratio > best_ratio, attack, best_attack), ca.fmax(ratio, best_ratio)
        return {"attack": best_attack, "bank": 0.0}


@dataclass(frozen=True)
class TabulatedAerodynamics(Aerodynamics):
    """Coefficients from the mission's tables, which both take `inputs` in that order."""

    area: Area
    inputs: Sequence[Literal["attack", "mach", "altitude", "speed"]]
    drag: Table
    lift: Table | None = None

    def __post_init__(self) -> None:
        require_positive(self, "area")

    @property
    def controls(self) -> Mapping[str, str | Variable]:
        used = {"attack": "attack" in self.inputs, "bank": self.lift is not None}
        return {name: "deg" for name in used if used[name]}

    @property
    def needs_mach(self) -> bool:
        return "mach" in self.inputs

    def force_areas(self, at: Mapping[str, Scalar]) -> tuple[Scalar, Scalar]:
        arguments = [at[name] for name in self.inputs]
        lift = 0.0 if self.lift is None else self.lift(*arguments)
        return self.area * lift, self.area * self.drag(*arguments)


def polynomial_in_degrees(coefficients: Sequence[Scalar], angle: Scalar) -> Scalar:
    degrees, total = angle * (180 / ca.pi), 0.0
    for coefficient in reversed(coefficients):
        total = total * degrees + coefficient
    return total
