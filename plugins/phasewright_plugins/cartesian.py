"""A point mass in inertial coordinates."""

from collections.abc import Mapping

import casadi as ca

from phasewright import Equations, Scalar
from phasewright_plugins.flight import INERTIAL_NAMES, Flight
from phasewright_plugins.inference import infer_flight
from phasewright_plugins.point_mass import NAMES, PointMass


class Cartesian(PointMass):
    """Regular everywhere but at the planet's centre, so it suits lift-off, orbits and flight over the poles."""

    states: Mapping = {name: NAMES[name] for name in (*INERTIAL_NAMES, "mass")}

    def equations(self, at: Mapping[str, Scalar]) -> Equations:
        flight = Flight.from_inertial(self.planet, at)
        acceleration, mass_rate, outputs = self.forces(flight, at)
        rates = (at["vx"], at["vy"], at["vz"], *ca.vertsplit(acceleration), mass_rate)
        return Equations(
            rates=dict(zip(self.states, rates, strict=True)),
            outputs=outputs | flight.relative_coordinates(at["t"]) | self.motion(flight, at),
        )

    def guess(self, known: Mapping[str, Scalar]) -> Mapping[str, Scalar]:
        flight = infer_flight(self.planet, known)
        return {**super().guess(known), **(flight.inertial_coordinates() if flight else {})}
