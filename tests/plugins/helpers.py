"""Evaluate and integrate a plugin with nothing but CasADi and SciPy."""

from math import radians

import casadi as ca
import numpy as np
from scipy.integrate import solve_ivp

from phasewright_plugins import Planet

MU, RADIUS, ROTATION, J2 = 3.986004418e14, 6371e3, 7.292115e-5, 1.08262668e-3
EARTH = Planet(MU, RADIUS, ROTATION)
OBLATE_EARTH = Planet(MU, RADIUS, ROTATION, J2)
INERTIAL = ("x", "y", "z", "vx", "vy", "vz")
RELATIVE = ("altitude", "longitude", "latitude", "speed", "climb", "heading")


def in_radians(**degrees):
    return {name: radians(angle) for name, angle in degrees.items()}


def guessed(dynamics, **known):
    """What the plugin suggests, given symbols as the solver gives them."""
    known = {"t": 0.0, **known}
    symbols = {name: ca.SX.sym(name) for name in known}
    suggested = dynamics.guess(symbols)
    function = ca.Function("guess", list(symbols.values()), [ca.SX(value) for value in suggested.values()])
    return dict(zip(suggested, map(float, function.call(list(known.values()))), strict=True))


class Model:
    def __init__(self, dynamics):
        self.dynamics = dynamics
        self.names = ("t", *dynamics.states, *dynamics.controls)
        self.point = ca.SX.sym("point", len(self.names))
        self.equations = dynamics.equations(dict(zip(self.names, ca.vertsplit(self.point), strict=True)))
        self._rates = self._function(self.equations.rates[name] for name in dynamics.states)
        self._outputs = self._function(self.equations.outputs.values())

    def _function(self, expressions):
        return ca.Function("model", [self.point], [ca.vertcat(*expressions)])

    def _vector(self, at):
        return [({"t": 0.0} | at)[name] for name in self.names]

    def rates(self, at):
        return dict(zip(self.dynamics.states, self._rates(self._vector(at)).elements(), strict=True))

    def values(self, at):
        return at | dict(zip(self.equations.outputs, self._outputs(self._vector(at)).elements(), strict=True))

    def derivatives(self, expressions, at):
        """Every first and second derivative of the expressions."""
        first = ca.jacobian(ca.vertcat(*expressions), self.point)
        function = self._function([ca.vec(first), ca.vec(ca.jacobian(first, self.point))])
        return function(self._vector(at)).full()

    def fly(self, start, duration, steps=4):
        """Every name at even steps in time, under the controls in `start`."""
        t0, *rest = self._vector(start)
        states, controls = np.split(rest, [len(self.dynamics.states)])
        times = np.linspace(t0, t0 + duration, steps + 1)
        path = solve_ivp(
            lambda t, y: self._rates([t, *y, *controls]).elements(),
            times[[0, -1]],
            states,
            method="DOP853",
            t_eval=times,
            rtol=1e-11,
            atol=1e-11,
        )
        assert path.success, path.message
        points = ([t, *y, *controls] for t, y in zip(times, path.y.T, strict=True))
        return [self.values(dict(zip(self.names, point, strict=True))) for point in points]
