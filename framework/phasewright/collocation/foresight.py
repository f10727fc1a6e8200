"""Rough predictions from the dynamics, good enough for a guess."""

import numpy as np

from phasewright.collocation.phase_model import PhaseModel
from phasewright.collocation.scaling import LOOSE, largest

_DURATIONS = 10 ** np.arange(-15, 15, 0.125)


def implicit_step(model: PhaseModel, point: np.ndarray, flown: np.ndarray, step: float) -> np.ndarray:
    """A linearly implicit midpoint step, which stiff dynamics cannot blow up; none where the dynamics are undefined."""
    chosen = np.flatnonzero(flown)
    slopes = np.nan_to_num(model.flow.slopes(point)[chosen[:, None], 2 + chosen, 0], posinf=0.0, neginf=0.0)
    try:
        change = np.linalg.solve(np.eye(len(chosen)) - step / 2 * slopes, step * model.flow(point)[chosen, 0])
    except np.linalg.LinAlgError:
        return np.zeros(len(chosen))
    return np.where(np.abs(change) < 1e100, change, 0.0)


def time_needed(model: PhaseModel, points: np.ndarray) -> float | None:
    """About how long the slowest state needs to cover its range among `points`, with the controls at full stretch."""
    count = len(model.rates)
    slopes, room = largest(model.flow.slopes(points)[:count]), (model.control_upper - model.control_lower) / 2
    rates = largest(model.flow(points)[:count]) + slopes[:, model.controls] @ np.where(room < LOOSE, room, 0.0)
    coupling = slopes[:, model.states] * (1 - np.eye(count))
    # The first terms of the series for how far each state can get.
    reach = term = np.outer(rates, _DURATIONS)
    for order in range(2, 5):
        term = coupling @ term * _DURATIONS / order
        reach = reach + term
    distances = np.ptp(points[model.states], axis=1)
    counted = (distances > 0) & (reach[:, -1] > distances)
    if not counted.any():
        return None
    return float(2 * _DURATIONS[(reach[counted] > distances[counted, None]).all(axis=0).argmax()])
