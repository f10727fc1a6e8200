"""Optimal costs from the maximum principle: states and costates as a boundary value problem.

The last component of each system is the running cost, or the final time where that is free.
"""

from collections.abc import Callable

import casadi as ca
import numpy as np
from scipy.integrate import solve_bvp, solve_ivp
from scipy.optimize import root


def flow(rates: Callable, span: tuple[float, float], start: list[float] | np.ndarray) -> np.ndarray:
    return solve_ivp(rates, span, start, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]


def shoot(misses_and_cost: Callable[[np.ndarray], list[float]], guess: list[float]) -> float:
    *misses, cost = misses_and_cost(root(lambda unknowns: misses_and_cost(unknowns)[:-1], guess, tol=1e-12).x)
    assert np.abs(misses).max() < 1e-8, misses
    return cost


def orbit_raising() -> float:
    def rates(t: float, y: np.ndarray) -> list[float]:
        r, vr, vt, pr, pvr, pvt = y
        push = -0.1405 / (1 - 0.0749 * t) / np.hypot(pvr, pvt)
        motion = [vr, vt**2 / r - 1 / r**2 + push * pvr, -vr * vt / r + push * pvt]
        return [
            *motion,
            (pvr * (vt**2 - 2 / r) - pvt * vr * vt) / r**2,
            pvt * vt / r - pr,
            (pvt * vr - 2 * pvr * vt) / r,
        ]

    def shot(costates: np.ndarray) -> list[float]:
        r, vr, vt, pr, _, pvt = flow(rates, (0, 3.32), [1, 0, 1, *costates])
        return [vr, vt - r**-0.5, pr + 1 - pvt / (2 * r**1.5), -r]

    return shoot(shot, [-1.9, -0.9, -2.0])


def rayleigh() -> float:
    def rates(_: float, y: np.ndarray) -> list[float]:
        x, v, px, pv, _ = y
        u = min(-2 * pv, -x / 6)
        multiplier = -2 * u - 4 * pv
        acceleration = -x + v * (1.4 - 0.14 * v**2) + 4 * u
        return [v, acceleration, pv - 2 * x - multiplier / 6, -px - pv * (1.4 - 0.42 * v**2), x**2 + u**2]

    return shoot(lambda costates: list(flow(rates, (0, 4.5), [-5, -5, *costates, 0])[2:]), [-10.68, -4.19])


def ride_speed_limit(
    rates: Callable, onto_limit: Callable, start: list[float], end: float, guess: list[float]
) -> float:
    """The cost of a problem in x and v = x' whose speed rides its limit on one arc.

    `onto_limit(t, y)` replaces v by the limit, and its costate by the one whose control keeps it there.
    The unknowns are the first costates and the ends of the arc. The control is continuous at both.
    """

    def shot(unknowns: np.ndarray) -> list[float]:
        px, pv, entry, leave = unknowns
        entering = flow(rates, (0, entry), [*start, px, pv, 0])
        leaving = onto_limit(leave, flow(lambda t, y: rates(t, onto_limit(t, y)), (entry, leave), entering))
        return [*(entering - onto_limit(entry, entering))[[1, 3]], *flow(rates, (leave, end), leaving)[2:]]

    return shoot(shot, guess)


def van_der_pol() -> float:
    def rates(_: float, y: np.ndarray) -> list[float]:
        x, v, px, pv, _ = y
        u = np.clip(-pv / 2, -0.3, 1)
        return [
            v,
            (1 - x**2) * v - x + u,
            pv * (2 * x * v + 1) - 2 * x,
            pv * (x**2 - 1) - 2 * v - px,
            x**2 + v**2 + u**2,
        ]

    def onto_limit(_: float, y: np.ndarray) -> list[float]:
        x, _, px, _, cost = y
        return [x, -0.4, px, -2 * (x + 0.4 * (1 - x**2)), cost]

    return ride_speed_limit(rates, onto_limit, [1, 0], 5, [5.67, 0.82, 0.6, 1.9])


def jacobson_lele() -> float:
    def rates(_: float, y: np.ndarray) -> list[float]:
        x, v, px, pv, _ = y
        u = -100 * pv
        return [v, u - v, -2 * x, pv - 2 * v - px, x**2 + v**2 + 0.005 * u**2]

    def onto_limit(t: float, y: np.ndarray) -> list[float]:
        x, _, px, _, cost = y
        limit = 8 * (t - 0.5) ** 2 - 0.5
        return [x, limit, px, -(limit + 16 * (t - 0.5)) / 100, cost]

    return ride_speed_limit(rates, onto_limit, [0, -1], 1, [-0.4, -0.14, 0.3, 0.7])


def stiff_process() -> float:
    """The costate of z is divided by the lag, so that u is its opposite."""

    def rates(_: np.ndarray, y: np.ndarray) -> np.ndarray:
        x, z, px, pz, _ = y
        lagging = np.array([-pz - z, pz - z - px * x]) / 0.001
        return np.array([x * z, lagging[0], -4 * x**3 - px * z, lagging[1], x**4 + (z**2 + pz**2) / 2])

    def misses(first: np.ndarray, last: np.ndarray) -> list[float]:
        return [first[0] - 0.5**0.5, first[1], first[4], last[0] - 0.5, last[1]]

    t = (1 - np.cos(np.linspace(0, np.pi, 400))) / 2
    found = solve_bvp(rates, misses, t, np.outer([0.6, 0, 0, 0, 0], np.ones_like(t)), tol=1e-8, max_nodes=100_000)
    assert found.success, found.message
    return found.y[-1, -1]


def hang_glider() -> float:
    """From the steady glide in still air, by strengthening the thermal step by step."""
    state, costate = ca.SX.sym("state", 4), ca.SX.sym("costate", 4)
    cl, thermal = ca.SX.sym("cl"), ca.SX.sym("thermal")
    (x, _, vx, vy), (_, _, pvx, pvy) = ca.vertsplit(state), ca.vertsplit(costate)
    offset = (x / 100 - 2.5) ** 2
    rise = vy - thermal * (1 - offset) * ca.exp(-offset)
    factor, cd = 1.13 * 14 * ca.hypot(vx, rise) / 200, 0.034 + 0.069662 * cl**2
    motion = ca.vertcat(vx, vy, -factor * (cl * rise + cd * vx), factor * (cl * vx - cd * rise) - 9.81)
    hamiltonian = ca.dot(costate, motion)
    best_cl = ca.fmin((pvx * rise - pvy * vx) / (2 * 0.069662 * ca.fmax(-pvx * vx - pvy * rise, 1e-9)), 1.4)
    outputs = ca.substitute([ca.vertcat(motion, -ca.gradient(hamiltonian, state)), hamiltonian], [cl], [best_cl])
    system = ca.Function("system", [ca.vertcat(state, costate), thermal], outputs)

    def solve(strength: float, tolerance: float, t: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        def rates(t: np.ndarray, y: np.ndarray) -> np.ndarray:
            return np.vstack([y[8] * system(y[:8], strength)[0].full(), 0 * t])

        def misses(first: np.ndarray, last: np.ndarray) -> list[float]:
            ends = [*(first[:4] - [0, 1000, 13.23, -1.288]), *(last[1:5] - [900, 13.23, -1.288, -1])]
            return [*ends, float(system(last[:8], strength)[1])]

        found = solve_bvp(rates, misses, t, y, tol=tolerance, max_nodes=100_000)
        assert found.success, found.message
        return found.x, found.y

    t = np.linspace(0, 1, 200)
    y = np.outer([0, 1000, 13.23, -1.288, -1, -10.27, -14, 0, 77.6], np.ones_like(t))
    y[:2] += np.outer([1027, -100], t)
    for strength in np.linspace(0, 2.5, 26):
        t, y = solve(strength, 1e-2, t, y)
    return -solve(2.5, 1e-5, t, y)[1][0, -1]


if __name__ == "__main__":
    for derive in (orbit_raising, rayleigh, van_der_pol, jacobson_lele, stiff_process, hang_glider):
        print(f"{derive.__name__}: {derive():.12g}")
