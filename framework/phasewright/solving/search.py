"""The whole search for an optimum: continuation if asked for, the ladder, and further starts if asked for."""

import math
from dataclasses import replace

import numpy as np

from phasewright.collocation.guess import Recipe, build_guess
from phasewright.collocation.iterate import Iterate
from phasewright.collocation.problem import Problem
from phasewright.mission.settings import Continuation
from phasewright.solving.budget import Budget
from phasewright.solving.ladder import FROM_GUESS, FROM_NEIGHBOUR, Ladder
from phasewright.solving.restart import from_data, to_data
from phasewright.solving.scouting import with_waves

_MOST_HALVINGS = 6


def search(problem: Problem, start: Iterate | None, budget: Budget) -> Ladder:
    solver, ladder = problem.mission.settings.solver, Ladder(problem, budget)
    continued = start is None and solver.continuation is not None
    if start is None and solver.continuation:
        start = _continue(problem, solver.continuation, budget)
    ladder.climb(start)
    if continued and ladder.strategy == "start":
        ladder.strategy = "continuation"
    random = np.random.default_rng(solver.seed)
    for number in range(2, solver.starts + 1):
        afresh, stretch = number % 2 == 0, float(np.exp(random.uniform(-0.7, 0.7)))
        recipe = Recipe(afresh, afresh, stretch, int(random.integers(2**32)))
        if budget.remaining <= 0:
            break
        if guess := ladder.usable(with_waves(problem, build_guess(problem, problem.first_meshes(), recipe), random)):
            ladder.attempt(f"guess {number}", guess, FROM_GUESS)
    return ladder


def _continue(problem: Problem, plan: Continuation, budget: Budget) -> Iterate | None:
    """A solution with the constant one step short of its value, or as near as could be reached."""
    mission, first = problem.mission, float(plan.start)
    last = mission.constants[plan.constant]
    mesh = mission.settings.mesh.model_copy(update={"tolerance": max(mission.settings.mesh.tolerance, 1e-4)})
    rough = replace(mission, settings=mission.settings.model_copy(update={"mesh": mesh}))
    reached, done, step, halvings = None, 0.0, 0.0, 0
    while math.isfinite(last) and budget.remaining > 0 and halvings <= _MOST_HALVINGS:
        share = min(done + step, 1.0)
        # Equal ratios suit a constant that spans decades, and equal differences one that passes through zero.
        value = first * (last / first) ** share if first * last > 0 else first + (last - first) * share
        ladder = Ladder(Problem(rough.with_constant(plan.constant, value)), budget)
        if reached is None:
            ladder.climb(None)
        elif iterate := from_data(ladder.problem, reached):
            ladder.attempt(f"{plan.constant} = {value:.6g}", iterate, FROM_NEIGHBOUR)
        if ladder.best and ladder.best.assessment:
            reached, done, step = to_data(ladder.problem, ladder.best.assessment.iterate), share, step or 1 / plan.steps
        else:
            step, halvings = step / 2, halvings + 1
        if reached is None or done == 1:
            break
    return from_data(problem, reached) if reached else None
