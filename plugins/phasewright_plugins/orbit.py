"""The osculating orbit through an inertial position and velocity."""

import casadi as ca

from phasewright import Scalar, Variable
from phasewright_plugins.planet import Planet
from phasewright_plugins.vectors import Vector, length, unit, vector

ELEMENTS: dict[str, str | Variable] = {
    "semi_major_axis": "km",
    "eccentricity": Variable(zero_when=("speed_up", "speed_over_circular")),
    "inclination": Variable("deg", zero_when=("tilt_x", "tilt_y")),
    "ascending_node": Variable("deg", wraps=True),
    "argument_of_periapsis": Variable("deg", wraps=True),
    "true_anomaly": Variable("deg", wraps=True),
    "periapsis_altitude": "km",
    "apoapsis_altitude": "km",
    "speed_over_circular": "m/s",
    "tilt_x": "",
    "tilt_y": "",
}

# Keeps what an equatorial orbit leaves undefined finite, and puts its node on the x axis.
_NUDGE = 1e-10


def elements(planet: Planet, position: Vector, velocity: Vector) -> dict[str, Scalar]:
    distance = ca.norm_2(position)
    up = position / distance
    momentum = ca.cross(position, velocity)
    normal = unit(momentum)
    speed_across = length(momentum) / distance
    semi_latus_rectum = ca.sumsqr(momentum) / planet.mu
    semi_major_axis = 1 / (2 / distance - ca.sumsqr(velocity) / planet.mu)
    to_periapsis = ca.cross(velocity, momentum) / planet.mu - up
    eccentricity = length(to_periapsis)
    to_node = vector(_NUDGE - normal[1], normal[0], 0)
    return {
        "semi_major_axis": semi_major_axis,
        "eccentricity": eccentricity,
        "inclination": ca.atan2(length(normal[:2]), normal[2]),
        "ascending_node": _full_turn(to_node[1], to_node[0]),
        "argument_of_periapsis": _full_turn(*_sine_and_cosine(to_node, to_periapsis, normal)),
        "true_anomaly": ca.atan2(*_sine_and_cosine(to_periapsis, up, normal)),
        "periapsis_altitude": semi_latus_rectum / (1 + eccentricity) - planet.radius,
        "apoapsis_altitude": semi_major_axis * (1 + eccentricity) - planet.radius,
        "speed_over_circular": speed_across - ca.sqrt(planet.mu / distance),
        # tan(inclination / 2) towards the node. Unlike z and vz, it is not also zero near a retrograde orbit.
        "tilt_x": -normal[1] / (1 + _NUDGE + normal[2]),
        "tilt_y": normal[0] / (1 + _NUDGE + normal[2]),
    }


def _sine_and_cosine(start: Vector, end: Vector, axis: Vector) -> tuple[Scalar, Scalar]:
    """Of the angle from `start` to `end` about `axis`, both times the same positive number."""
    return ca.dot(ca.cross(start, end), axis), ca.dot(start, end)


def _full_turn(sine: Scalar, cosine: Scalar) -> Scalar:
    """The angle from 0 to 2π. One that is zero but for rounding stays there."""
    angle = ca.atan2(sine, cosine)
    return angle + 2 * ca.pi * (angle < -1e-4)
