"""Optimal costs that reduce to a formula, a quadrature or one root."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq


def brachistochrone() -> float:
    """A cycloid through (2, 2)."""
    turn = brentq(lambda angle: angle - np.sin(angle) - (1 - np.cos(angle)), 1, 4, xtol=1e-15)
    radius = 2 / (1 - np.cos(turn))
    return turn * np.sqrt(radius / 9.81)


def hypersensitive() -> float:
    """The infinite-horizon costs of reaching the origin from 1.5 and of leaving it for 1."""
    arriving = quad(lambda x: np.sqrt(x**6 + x**2) - x**3, 0, 1.5)[0]
    leaving = quad(lambda x: np.sqrt(x**6 + x**2) + x**3, 0, 1)[0]
    return arriving + leaving


def particle_steering() -> float:
    """The tangent of the angle falls linearly from `tangent` to its opposite."""

    def duration(tangent: float) -> float:
        return 45 * tangent / (100 * np.arcsinh(tangent))

    def height(tangent: float) -> float:
        return 100 * duration(tangent) ** 2 * (tangent * np.hypot(1, tangent) - np.arcsinh(tangent)) / (4 * tangent**2)

    return duration(brentq(lambda tangent: height(tangent) - 5, 0.1, 10, xtol=1e-15))


def hanging_chain() -> float:
    """A catenary of length 4 that rises by 2 over a span of 1."""
    size = brentq(lambda a: 2 * a * np.sinh(0.5 / a) - np.sqrt(4**2 - 2**2), 0.05, 1, xtol=1e-15)
    lowest = 0.5 - size * np.arctanh(2 / 4)

    def stretch(x: float) -> float:
        return np.cosh((x - lowest) / size)

    return quad(lambda x: (1 + size * (stretch(x) - stretch(0))) * stretch(x), 0, 1)[0]


def moon_lander() -> float:
    """Falling and braking both accelerate by 1.5, and meet at a speed of √17."""
    return 3 * np.sqrt(17) / 1.5


def aly_singular() -> float:
    """Full braking until the state meets the singular arc x'' = x that ends at rest."""

    def position(t: float) -> float:
        return t - t**2 / 2

    switch = brentq(lambda t: 1 - t + position(t) * np.tanh(5 - t), 1, 2, xtol=1e-15)
    braking = quad(lambda t: (position(t) ** 2 + (1 - t) ** 2) / 2, 0, switch)[0]
    return braking + position(switch) ** 2 * np.tanh(5 - switch) / 2


if __name__ == "__main__":
    for derive in (brachistochrone, hypersensitive, particle_steering, hanging_chain, moon_lander, aly_singular):
        print(f"{derive.__name__}: {derive():.12g}")
