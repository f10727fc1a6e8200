"""A solved phase by name, with its costates, Hamiltonian and path multipliers."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from phasewright.analysis.solution import Activity, PhaseSolution
from phasewright.solving.assessment import Assessment
from phasewright.solving.gauge import Gauge


def phase_solution(
    assessment: Assessment, name: str, activities: Mapping[str, Activity], converged: bool
) -> PhaseSolution:
    gauge = assessment.gauges[name]
    model, path, mesh = gauge.model, gauge.path, gauge.path.mesh
    inputs = gauge.nodes.copy()
    if converged and name not in assessment.problem.ends.with_final_controls:
        inputs[model.controls, -1] = _final_controls(gauge)
    costates = path.costates if converged and path.costates is not None else np.full(path.states.shape, np.nan)
    integrals = model.integrals(path, gauge.parameters)
    return PhaseSolution(
        t=path.times,
        values=model.values(inputs),
        costates=dict(zip(model.phase.states, costates, strict=True)),
        hamiltonian=_hamiltonian(assessment, name, inputs, costates),
        multipliers={key: _density(gauge, activities[key]) for key in path.multipliers} if converged else {},
        integrals={key: value for key, value in integrals.items() if not key.startswith("cost.")},
        mesh=path.start + path.duration * mesh.breaks,
        degrees=mesh.degrees,
        errors=assessment.estimates[name].errors if converged else np.full(len(mesh.degrees), np.nan),
        sample=partial(_sample, gauge, inputs[model.controls, -1:]),
    )


def _sample(gauge: Gauge, final_controls: np.ndarray, times: np.ndarray) -> Mapping[str, np.ndarray]:
    model, path = gauge.model, gauge.path
    where = (np.asarray(times, dtype=float).ravel() - path.start) / (path.duration or 1.0)
    inputs = model.between_nodes(path, gauge.parameters, np.clip(where, 0, 1))
    inputs[model.controls, where > 1 - 1e-14] = final_controls
    return model.values(inputs)


def _final_controls(gauge: Gauge) -> np.ndarray:
    """The controls have no node at the end. Their extrapolation is moved the least that keeps every limit."""
    model, point = gauge.model, gauge.nodes[:, -1:].copy()
    sizes, first = gauge.sizes[model.controls], len(model.bounds)
    for _ in range(3):
        values = model.limited(point)[:, 0]
        needed = np.clip(values, gauge.lower[first:], gauge.upper[first:]) - values
        slopes = (model.limited.slopes(point)[:, model.controls, 0] * sizes)[needed != 0]
        if not slopes.any() or not np.isfinite(slopes).all() or not np.isfinite(needed).all():
            break
        move = np.linalg.lstsq(slopes, needed[needed != 0], rcond=None)[0]
        if np.abs(move).max() > 0.01:
            break
        point[model.controls] = model.clip(point[model.controls] + (move * sizes)[:, None])
    return point[model.controls, 0]


def _hamiltonian(assessment: Assessment, name: str, inputs: np.ndarray, costates: np.ndarray) -> np.ndarray:
    """H = L + λᵀf, where an integral that is limited, or used at the ends, counts in L by its multiplier."""
    problem = assessment.problem
    prices = [assessment.iterate.multipliers[f"{name}.integral.{integral}"] for integral in problem.integrals(name)]
    running, rates, integrands, _ = np.split(problem.nodes[name](inputs), np.cumsum([1, len(costates), len(prices)]))
    return running[0] + (costates * rates).sum(axis=0) + np.array(prices) @ integrands


def _density(gauge: Gauge, activity: Activity) -> np.ndarray:
    """Per unit of time, and positive where an inequality holds the solution back."""
    path = gauge.path
    if not activity.active or not path.duration:
        return np.zeros(len(path.times))
    density = path.multipliers[activity.limit.key][:-1] / (path.duration * path.mesh.weights)
    return np.r_[density, density[-1]] * (-1 if activity.limit.sense == "min" else 1)
