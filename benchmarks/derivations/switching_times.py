"""Optimal costs of problems whose controls are constant between a few switches, found from the switching times."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import fsolve, minimize


def integrate(rates: Callable, state: Sequence[float], times: Sequence[float], controls: Sequence) -> np.ndarray:
    """The last state, with each set of controls held between two of the times."""
    end = np.array(state, dtype=float)
    for span, held in zip(pairwise(times), controls, strict=True):
        end = solve_ivp(rates, span, end, "DOP853", args=held, rtol=1e-13, atol=1e-13).y[:, -1]
    return end


def catalyst_mixing() -> float:
    """The blend is 1, then a constant singular value, then 0."""

    def cost(unknowns: np.ndarray) -> float:
        first, second, singular = unknowns
        state = np.array([1.0, 0.0])
        for blend, length in ((1, first), (singular, second - first), (0, 1 - second)):
            state = expm(length * np.array([[-blend, 10 * blend], [blend, -9 * blend - 1]])) @ state
        return state.sum() - 1

    return minimize(cost, [0.14, 0.73, 0.23], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-15}).fun


def robot_arm() -> float:
    """The second half of the swing mirrors the first, in which the push and the tilt torque each reverse once."""

    def rates(_: float, state: np.ndarray, push: float, tilt_torque: float) -> list[float]:
        reach, _, tilt = state[:3]
        inertia = ((5 - reach) ** 3 + reach**3) / 3
        return [*state[3:], push / 5, 1 / (inertia * np.sin(tilt) ** 2), tilt_torque / inertia]

    def halfway_misses(unknowns: np.ndarray) -> list[float]:
        switch, duration = unknowns
        times = [0, duration / 4, switch, duration / 2]
        middle = integrate(rates, [4.5, 0, np.pi / 4, 0, 0, 0], times, [(-1, -1), (1, -1), (1, 1)])
        return [middle[1] - np.pi / 3, middle[5]]

    return fsolve(halfway_misses, [2.8, 9.1], xtol=1e-12)[1]


def free_flying_robot() -> float:
    """Eight switches, in the order that direct multiple shooting on 240 steps shows."""
    jets = [(-1, 1), (0, 1), (0, 0), (1, 0), (0, 0), (-1, 0), (0, 0), (0, -1), (1, -1)]

    def rates(_: float, state: np.ndarray, left: float, right: float) -> list[float]:
        return [*state[3:], (left + right) * np.cos(state[2]), (left + right) * np.sin(state[2]), 0.2 * (left - right)]

    def fuel(switches: np.ndarray) -> float:
        return np.diff([0, *switches, 12]) @ np.abs(jets).sum(axis=1)

    def end(switches: np.ndarray) -> np.ndarray:
        return integrate(rates, [-10, -10, np.pi / 2, 0, 0, 0], [0, *switches, 12], jets)

    guess = [0.6, 1.05, 2.55, 4.85, 7.15, 9.45, 10.95, 11.4]
    return minimize(fuel, guess, method="SLSQP", jac="3-point", constraints={"type": "eq", "fun": end}, tol=1e-12).fun


if __name__ == "__main__":
    for derive in (catalyst_mixing, robot_arm, free_flying_robot):
        print(f"{derive.__name__}: {derive():.12g}")
