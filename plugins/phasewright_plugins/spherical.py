"""A point mass in coordinates that turn with the planet."""

from collections.abc import Mapping
from math import radians

import casadi as ca

from phasewright import Equations, Scalar, Variable
from phasewright_plugins.flight import RELATIVE_NAMES, Flight
from phasewright_plugins.inference import infer_relative
from phasewright_plugins.point_mass import NAMES, PointMass

_NEARLY_UPRIGHT = Variable("deg", min=radians(-89.9), max=radians(89.9))


class Spherical(PointMass):
    """Slow states that suit flight in air. Singular at rest, in vertical flight and at the poles, so kept from them."""

    states: Mapping = {name: NAMES[name] for name in (*RELATIVE_NAMES, "mass")} | {
        "latitude": _NEARLY_UPRIGHT,
        "speed": Variable("km/s", min=0.1),
        "climb": _NEARLY_UPRIGHT,
    }

    def equations(self, at: Mapping[str, Scalar]) -> Equations:
        flight = Flight.from_relative(self.planet, at)
        acceleration, mass_rate, outputs = self.forces(flight, at)
        speed, climb, heading, latitude = at["speed"], at["climb"], at["heading"], at["latitude"]
        coriolis = 2 * speed * ca.cross(flight.spin, flight.forward)
        centripetal = ca.cross(flight.spin, ca.cross(flight.spin, flight.position))
        forward, right, below = ca.vertsplit(acceleration - coriolis - centripetal)
        horizon_rate = speed * ca.cos(climb) / flight.distance
        inertial = flight.inertial_coordinates()
        return Equations(
            rates={
                "altitude": speed * ca.sin(climb),
                "longitude": horizon_rate * ca.sin(heading) / ca.cos(latitude),
                "latitude": horizon_rate * ca.cos(heading),
                "speed": forward,
                "climb": horizon_rate - below / speed,
                "heading": right / (speed * ca.cos(climb)) + horizon_rate * ca.sin(heading) * ca.tan(latitude),
                "mass": mass_rate,
            },
            outputs=outputs | inertial | self.motion(flight, inertial),
        )

    def guess(self, known: Mapping[str, Scalar]) -> Mapping[str, Scalar]:
        return {**super().guess(known), **infer_relative(self.planet, known)}
