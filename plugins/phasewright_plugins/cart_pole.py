"""A pole hinged on a cart that is pushed along a rail."""

# ruff: noqa: RUF012

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import casadi as ca

from phasewright import Dynamics, Equations, Scalar


@dataclass
class CartPole(Dynamics):
    """The pole's mass is all at its tip, and its angle is zero when it hangs down."""

    cart_mass: Annotated[Scalar, "kg"]
    pole_mass: Annotated[Scalar, "kg"]
    pole_length: Annotated[Scalar, "m"]
    gravity: Annotated[Scalar, "m/s^2"] = 9.81

    states = {"position": "m", "velocity": "m/s", "angle": "deg", "spin": "deg/s"}
    controls = {"force": "N"}
    outputs = {"tip_height": "m"}

    def equations(self, at: Mapping[str, Scalar]) -> Equations:
        sin, cos = ca.sin(at["angle"]), ca.cos(at["angle"])
        pull = self.pole_mass * (self.pole_length * at["spin"] ** 2 + self.gravity * cos)
        acceleration = (at["force"] + pull * sin) / (self.cart_mass + self.pole_mass * sin**2)
        return Equations(
            rates={
                "position": at["velocity"],
                "velocity": acceleration,
                "angle": at["spin"],
                "spin": -(acceleration * cos + self.gravity * sin) / self.pole_length,
            },
            outputs={"tip_height": -self.pole_length * cos},
        )
