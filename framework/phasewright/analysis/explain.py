"""`solve`: the search for an optimum, and everything that is then said of its result."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from phasewright.analysis import diagnosis
from phasewright.analysis.activity import activities
from phasewright.analysis.cautions import cautions
from phasewright.analysis.sensitivity import sensitivities
from phasewright.analysis.solution import Solution, Status
from phasewright.analysis.trajectory import phase_solution
from phasewright.collocation.guess import build_guess
from phasewright.collocation.iterate import Iterate
from phasewright.collocation.problem import Problem
from phasewright.mission.errors import InputError, Mistake
from phasewright.mission.model import Mission
from phasewright.solving.assessment import Assessment
from phasewright.solving.budget import Budget
from phasewright.solving.ladder import Ladder
from phasewright.solving.progress import Progress
from phasewright.solving.restart import from_data, to_data
from phasewright.solving.search import search
from phasewright.solving.standing import standings


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `solution` holds how far it had got."""

    def __init__(self, solution: Solution) -> None:
        super().__init__()
        self.solution = solution


def solve(
    mission: Mission,
    *,
    start: Solution | Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    log_file: str | os.PathLike[str] | None = None,
) -> Solution:
    """Solve, verify and explain a mission. A solve that fails says so in its status and message; it does not raise.

    `start` is an earlier Solution, or its `restart` data, to try before the guess. `progress` is called after
    each pass, and IPOPT's log is appended to `log_file`.
    """
    budget = Budget(mission.settings.solver.max_time, progress, os.fspath(log_file) if log_file else None)
    # What is not finite is found and named by the diagnosis, so NumPy need not warn of it.
    with np.errstate(all="ignore"):
        problem = Problem(mission)
        try:
            with budget.watching_for_interrupts():
                first, notes = _first_iterate(problem, start)
                return _explain(search(problem, first, budget), notes)
        except KeyboardInterrupt:
            last = Assessment.of_unsolved(problem, budget.latest or build_guess(problem, problem.first_meshes()))
            raise Interrupted(_solution(last, "interrupted", "Stopped by Ctrl-C.", budget, "guess", [])) from None


def _first_iterate(problem: Problem, start: Solution | Mapping[str, Any] | None) -> tuple[Iterate | None, list[str]]:
    if start is None:
        return None, []
    try:
        iterate = from_data(problem, start.restart if isinstance(start, Solution) else start)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        cause = f"The data to start from are damaged ({type(error).__name__}: {error})."
        raise InputError(Mistake("start_from", cause, "Start from another run, or from none.")) from None
    return iterate, [] if iterate else ["The run to start from has no phase of this mission, so the guess was used."]


def _explain(ladder: Ladder, notes: list[str]) -> Solution:
    problem, budget, best = ladder.problem, ladder.budget, ladder.best
    if best and best.assessment and not (best.lost and ladder.relaxation):
        if ladder.undefined:
            notes.append(f"{ladder.undefined} That is at the guess, so the solver started elsewhere.")
        if best.optimal:
            return _solution(best.assessment, "optimal", "", budget, ladder.strategy, notes, best.stand_in)
        message = diagnosis.inaccuracy(best, best.assessment)
        return _solution(best.assessment, "inaccurate", message, budget, ladder.strategy, notes)
    if ladder.relaxation:
        nearest = Assessment.of_unsolved(problem, ladder.relaxation.iterate)
        return _solution(nearest, "infeasible", diagnosis.conflict(ladder.relaxation, nearest), budget, "guess", notes)
    last = ladder.failures[0].last.iterate if ladder.failures else build_guess(problem, problem.first_meshes())
    return _solution(Assessment.of_unsolved(problem, last), "failed", diagnosis.failure(ladder), budget, "guess", notes)


def _solution(
    assessment: Assessment,
    status: Status,
    message: str,
    budget: Budget,
    strategy: str,
    notes: list[str],
    stand_in: Assessment | None = None,
) -> Solution:
    problem, iterate = assessment.problem, assessment.iterate
    mission, converged = problem.mission, status in ("optimal", "inaccurate")
    standing = standings(assessment)
    constraints = activities(assessment, standing, converged)
    if stand_in:  # a corner has no slope to read a price from
        prices = sensitivities(stand_in.solved, standings(stand_in), constraints)
    elif converged:
        prices = sensitivities(assessment.solved, standing, constraints)
    else:
        prices = dict.fromkeys(mission.constants, math.nan)
    return Solution(
        mission=mission,
        status=status,
        message=message,
        cost=assessment.cost,
        cost_terms=assessment.cost_terms,
        parameters=dict(zip(mission.parameters, iterate.parameters.tolist(), strict=True)),
        phases={name: phase_solution(assessment, name, constraints, converged) for name in mission.phases},
        constraints=constraints,
        sensitivities=prices,
        mesh_error=assessment.mesh_error if converged else math.nan,
        state_error=assessment.state_error if converged else math.nan,
        limit_violation=assessment.limit_violation if converged else math.nan,
        warnings=(*mission.warnings, *notes, *cautions(assessment)),
        passes=tuple(budget.passes),
        strategy=strategy,
        restart=to_data(problem, iterate if converged else iterate.without_multipliers()),
        solve_s=budget.elapsed,
    )
