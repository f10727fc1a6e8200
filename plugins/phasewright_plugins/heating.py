"""The heat that the air puts into a vehicle's nose."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

import casadi as ca

from phasewright import Scalar
from phasewright_plugins.aerodynamics import polynomial_in_degrees
from phasewright_plugins.checks import require_positive

# Far above the air the density underflows to zero, where its square root has no derivative.
_LEAST_DENSITY = 1e-60


class Heating:
    """No heat, and the base of every model of it."""

    def heat_rate(self, at: Mapping[str, Scalar]) -> Scalar:
        """From the controls, `altitude`, `speed`, `density` and any `mach`."""
        return 0.0


@dataclass(frozen=True)
class PowerLawHeating(Heating):
    """`scale` at the reference density and speed, times a polynomial in the angle of attack in degrees."""

    scale: Annotated[Scalar, "W/m^2"]
    density: Annotated[Scalar, "kg/m^3"]
    speed: Annotated[Scalar, "m/s"]
    speed_exponent: Annotated[Scalar, ""] = 3.0
    attack_factor: Sequence[Annotated[Scalar, ""]] = (1.0,)

    def __post_init__(self) -> None:
        require_positive(self, "scale", "density", "speed")

    def heat_rate(self, at: Mapping[str, Scalar]) -> Scalar:
        factor = polynomial_in_degrees(self.attack_factor, at.get("attack", 0.0))
        return (
            factor
            * self.scale
            * _root(at["density"] / self.density)
            * (at["speed"] / self.speed) ** self.speed_exponent
        )


@dataclass(frozen=True)
class SuttonGravesHeating(Heating):
    """Convection at the stagnation point. The coefficient depends on the gas, and is in kg^½/m."""

    nose_radius: Annotated[Scalar, "m"]
    coefficient: Annotated[Scalar, ""]

    def __post_init__(self) -> None:
        require_positive(self, "nose_radius", "coefficient")

    def heat_rate(self, at: Mapping[str, Scalar]) -> Scalar:
        return self.coefficient * _root(at["density"] / self.nose_radius) * at["speed"] ** 3


def _root(density: Scalar) -> Scalar:
    """A spline through a table of densities may also dip below zero."""
    return ca.sqrt(ca.fmax(density, _LEAST_DENSITY))
