"""Three-vectors whose lengths and directions keep finite derivatives at zero."""

from typing import Any, TypeAlias

import casadi as ca

from phasewright import Scalar

Vector: TypeAlias = Any
"""A CasADi column of three."""


def vector(x: Scalar, y: Scalar, z: Scalar) -> Vector:
    """Exact zeros cost nothing: CasADi folds them out of whatever they multiply."""
    return ca.SX(ca.vertcat(x, y, z))


def length(components: Vector, floor: float = 1e-9) -> Scalar:
    """The Euclidean norm with its tip rounded off, so that it is `floor` at zero."""
    return ca.sqrt(ca.sumsqr(components) + floor**2)


def unit(components: Vector) -> Vector:
    """The direction of a vector, or zero where it has none."""
    return components / length(components)


def turn_about_z(components: Vector, angle: Scalar) -> Vector:
    x, y, z = ca.vertsplit(components)
    return vector(x * ca.cos(angle) - y * ca.sin(angle), x * ca.sin(angle) + y * ca.cos(angle), z)
