"""One call of IPOPT on one mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np

from phasewright.collocation.iterate import Iterate
from phasewright.collocation.layout import Ranges
from phasewright.collocation.packing import Vectors, pack, unpack
from phasewright.collocation.program import Program
from phasewright.collocation.transcription import COST, Transcription
from phasewright.solving.angles import unwound
from phasewright.solving.budget import Budget
from phasewright.solving.smoothing import NO_SMOOTHING, Smoothing, penalties
from phasewright.solving.tether import tethers

Options = Mapping[str, Any]

_OPTIONS: Options = {
    "sb": "yes",
    "print_level": 0,
    "nlp_scaling_method": "none",
    "mu_strategy": "adaptive",
    "mu_max": 1.0,
    "bound_relax_factor": 1e-10,
    "honor_original_bounds": "yes",
    "diverging_iterates_tol": 1e12,
    "acceptable_iter": 8,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 0,
    "mumps_pivtol": 1e-9,
    "mumps_mem_percent": 100,
    "min_refinement_steps": 0,
}
_WARM: Options = {
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-5,
    "warm_start_bound_frac": 1e-5,
    "warm_start_slack_bound_push": 1e-5,
    "warm_start_slack_bound_frac": 1e-5,
    "warm_start_mult_bound_push": 1e-7,
}
_COST_WEIGHT = 10.0  # the scaled cost's size, against scaled variables and rows of size 1
_NODES = 5.0  # and one more for this many nodes, since each node's barrier term adds to the cost's error
_FAR = 1e6  # a bound this many sizes away only upsets the barrier
_ROOM = 1e-3  # given to inequalities that others already settle


@dataclass(frozen=True, eq=False)
class Solved:
    iterate: Iterate
    status: str  # IPOPT's
    iterations: int
    cost_size: float
    transcription: Transcription
    vectors: Vectors
    smoothing: Smoothing = NO_SMOOTHING
    held_back: bool = False  # by a guard, so that it is not yet the problem's own optimum

    @property
    def converged(self) -> bool:
        return self.status in ("Solve_Succeeded", "Solved_To_Acceptable_Level")


def run_ipopt(
    transcription: Transcription,
    settled: np.ndarray,
    budget: Budget,
    smoothing: Smoothing,
    options: Options,
    guarded: bool,
) -> Solved:
    """`settled` is as redundancy gives it. A transcription that may miss its goals is tethered."""
    start, variables, rows = pack(transcription), transcription.variables, transcription.rows
    # Inside the bounds, so that no guess overwrites a fixed value.
    start = replace(start, variables=np.clip(start.variables, variables.lower, variables.upper))
    warm = transcription.iterate.has_multipliers
    cost_size = _cost_size(transcription, start.variables, 1e-3 if warm else 0.3)
    row_sizes = np.r_[cost_size / max(_COST_WEIGHT, transcription.iterate.nodes / _NODES), rows.sizes[1:]]
    blocks = list(transcription.blocks)
    if transcription.problem.mission.settings.mesh.refine:
        blocks += penalties(transcription, cost_size, smoothing)
    if transcription.missable:
        blocks.append(tethers(transcription, start.variables, cost_size))
    problem, derivatives = Program(blocks, transcription.linear, variables.sizes, row_sizes, variables.free).arguments()
    solver = ca.nlpsol("collocation", "ipopt", problem, derivatives | _options(transcription, budget, warm, options))

    count = len(transcription.end_variables)
    models, implied = transcription.problem.models, [transcription.end_variables[settled[:count]]]
    implied += [layout.states[models[name].one_way, 1:-1].ravel() for name, layout in transcription.phases.items()]
    lower_x, upper_x = _scaled_bounds(variables, start.variables, np.concatenate(implied))
    lower_g, upper_g = _scaled_bounds(rows, np.zeros(len(rows.sizes)), transcription.end_rows[settled[count:]])
    guard_lower, guard_upper = _guards(transcription, start.variables, guarded)
    result = solver(
        x0=(start.variables / variables.sizes).tolist(),
        lam_x0=(np.where(variables.free, start.bound_multipliers, 0) * variables.sizes / row_sizes[COST]).tolist(),
        lam_g0=(start.row_multipliers * row_sizes / row_sizes[COST])[1:].tolist(),
        lbx=np.maximum(lower_x, guard_lower).tolist(),
        ubx=np.minimum(upper_x, guard_upper).tolist(),
        lbg=lower_g[1:].tolist(),
        ubg=upper_g[1:].tolist(),
    )
    budget.check_interrupt()
    x, on_bounds, on_rows = (result[name].full().ravel() for name in ("x", "lam_x", "lam_g"))
    statistics = solver.stats()
    iterations = max(len(statistics.get("iterations", {}).get("obj", ())) - 1, 0)
    held_back = bool(((x < 1.01 * guard_lower) | (x > 0.99 * guard_upper)).any())
    x = np.where(variables.free & (iterations > 0), x * variables.sizes, start.variables)
    on_rows = np.r_[1.0, on_rows] * row_sizes[COST] / row_sizes
    # IPOPT never sees the fixed variables: their multipliers are whatever balances the rest.
    on_bounds = np.where(
        variables.free, on_bounds * row_sizes[COST] / variables.sizes, -transcription.gradient(x, on_rows)
    )
    vectors = Vectors(x, on_bounds, on_rows)
    iterate = unwound(transcription.problem, unpack(transcription, vectors))
    return Solved(
        iterate, statistics["return_status"], iterations, cost_size, transcription, vectors, smoothing, held_back
    )


def unsolved(transcription: Transcription) -> Solved:
    """The starting point, in the form of a result."""
    start = pack(transcription)
    return Solved(unpack(transcription, start), "", 0, 1.0, transcription, start)


def _options(transcription: Transcription, budget: Budget, warm: bool, extra: Options) -> dict[str, Any]:
    settings = transcription.problem.mission.settings
    tolerance = max(min(settings.mesh.tolerance / 100, 1e-8), 1e-12)
    ipopt = {**_OPTIONS, **(_WARM if warm else {}), "tol": tolerance, "acceptable_tol": 100 * tolerance}
    ipopt |= {"acceptable_constr_viol_tol": 10 * tolerance, "max_wall_time": max(budget.remaining, 1e-3), **extra}
    ipopt["max_iter"] = min(ipopt.get("max_iter", settings.solver.max_iterations), settings.solver.max_iterations)
    if budget.log_file:
        ipopt |= {"output_file": budget.log_file, "file_print_level": 5, "file_append": "yes"}
    return {
        "ipopt": ipopt | settings.solver.ipopt,
        "print_time": False,
        "no_nlp_grad": True,
        "calc_lam_p": False,
        "show_eval_warnings": False,
        "inputs_check": False,
    }


def _cost_size(transcription: Transcription, variables: np.ndarray, trust_in_spread: float) -> float:
    """How much the cost moves when every variable moves by its size. A sum, so it does not depend on the mesh."""
    ranges = transcription.variables
    free, cost = ranges.sizes * ranges.free, np.arange(len(transcription.rows.sizes)) == COST

    def movement(point: np.ndarray) -> float:
        gradient = transcription.gradient(point, cost)
        return float(np.abs(np.nan_to_num(gradient, posinf=0.0, neginf=0.0)) @ free)

    # At the bottom of a bowl, such as a guess of no effort, only a point nearby shows the slope.
    nearby = variables + free * np.random.default_rng(0).uniform(-0.3, 0.3, len(free))
    return max(movement(variables), trust_in_spread * movement(np.clip(nearby, ranges.lower, ranges.upper))) or 1.0


def _guards(transcription: Transcription, start: np.ndarray, durations: bool) -> tuple[np.ndarray, np.ndarray]:
    """Scaled bounds for this pass alone.

    A duration that collapses leaves the controls no effect to find a way back by, and an arc that stretches
    thins its own mesh until the optimiser can cheat on it.
    """
    ranges, (lower, upper) = transcription.variables, np.outer([-np.inf, np.inf], np.ones(len(start)))
    for layout in transcription.phases.values():
        duration = start[layout.duration]
        if durations and ranges.lower[layout.duration] < duration / 4:
            lower[layout.duration] = duration / 4
        if len(layout.arcs) > 1:
            upper[layout.arcs] = 1.5 * start[layout.arcs] + 0.1 * duration
    return lower / ranges.sizes, upper / ranges.sizes


def _scaled_bounds(ranges: Ranges, near: np.ndarray, settled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    lower, upper, near = ranges.lower / ranges.sizes, ranges.upper / ranges.sizes, near / ranges.sizes
    room = np.where(lower[settled] < upper[settled], _ROOM, np.inf)
    lower[settled], upper[settled] = lower[settled] - room, upper[settled] + room
    # Crossed bounds are solved as an equality, and show up as a broken limit afterwards.
    upper = np.maximum(lower, upper)
    loose = lower < upper
    return np.where(loose & (lower < near - _FAR), -np.inf, lower), np.where(
        loose & (upper > near + _FAR), np.inf, upper
    )
