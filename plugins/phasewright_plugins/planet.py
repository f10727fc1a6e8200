"""The body that is flown around."""

from dataclasses import dataclass
from typing import Annotated

import casadi as ca

from phasewright import Scalar
from phasewright_plugins.checks import require_positive
from phasewright_plugins.vectors import Vector

STANDARD_GRAVITY = 9.80665


@dataclass(frozen=True)
class Planet:
    """A sphere that turns about z, with its air. Its prime meridian passes the x axis at t = 0."""

    mu: Annotated[Scalar, "m^3/s^2"]
    radius: Annotated[Scalar, "m"]
    rotation_rate: Annotated[Scalar, "rad/s"] = 0.0
    j2: Annotated[Scalar, ""] = 0.0
    j2_radius: Annotated[Scalar, "m"] | None = None  # that J2 is stated for, if not `radius`

    def __post_init__(self) -> None:
        require_positive(self, "mu", "radius")

    def gravity(self, distance: Scalar, up: Vector, pole: Vector) -> Vector:
        """The acceleration, in whichever frame the unit vectors `up` and `pole` are given."""
        reference = self.radius if self.j2_radius is None else self.j2_radius
        oblateness = 1.5 * self.j2 * (reference / distance) ** 2
        sin_latitude = ca.dot(up, pole)
        bulge = oblateness * ((1 - 5 * sin_latitude**2) * up + 2 * sin_latitude * pole)
        return -self.mu / distance**2 * (up + bulge)
