"""The air, by altitude."""

from dataclasses import dataclass
from typing import Annotated

import casadi as ca

from phasewright import Scalar, Table
from phasewright_plugins.checks import require_positive


@dataclass(frozen=True)
class Air:
    density: Scalar
    speed_of_sound: Scalar | None = None


class Atmosphere:
    """A vacuum, and the base of every atmosphere."""

    @property
    def has_speed_of_sound(self) -> bool:
        return False

    def air(self, altitude: Scalar) -> Air:
        return Air(0.0)


@dataclass(frozen=True)
class ExponentialAtmosphere(Atmosphere):
    surface_density: Annotated[Scalar, "kg/m^3"]
    scale_height: Annotated[Scalar, "m"]
    speed_of_sound: Annotated[Scalar, "m/s"] | None = None

    def __post_init__(self) -> None:
        require_positive(self, "surface_density", "scale_height", "speed_of_sound")

    @property
    def has_speed_of_sound(self) -> bool:
        return self.speed_of_sound is not None

    def air(self, altitude: Scalar) -> Air:
        return Air(self.surface_density * ca.exp(-altitude / self.scale_height), self.speed_of_sound)


@dataclass(frozen=True)
class TabulatedAtmosphere(Atmosphere):
    density: Table
    speed_of_sound: Table | None = None
    logarithmic: bool = False  # the table holds ln(density), which a spline follows far better over many decades

    @property
    def has_speed_of_sound(self) -> bool:
        return self.speed_of_sound is not None

    def air(self, altitude: Scalar) -> Air:
        density = self.density(altitude)
        sound = None if self.speed_of_sound is None else self.speed_of_sound(altitude)
        return Air(ca.exp(density) if self.logarithmic else density, sound)
