"""The mission with its limits made elastic, at a price: it finds a feasible start, or the limits that conflict."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import casadi as ca
import numpy as np

from phasewright.collocation.iterate import Iterate
from phasewright.collocation.problem import Problem
from phasewright.mission.formula import Formula
from phasewright.mission.model import CostTerm, Limit, Mission
from phasewright.solving.adapt import Adaptation
from phasewright.solving.assessment import Assessment
from phasewright.solving.budget import Budget
from phasewright.solving.standing import Standing, standings
from phasewright.solving.switches import released

_FIRST_SLACK = 0.1  # of a limit's size
_MOVED = 1e-5
_OWN_COST = 1e-3  # a little of the mission's own cost keeps the controls determined


@dataclass(frozen=True, eq=False)
class Relaxation:
    iterate: Iterate  # as a point of the original problem
    moves: dict[Limit, float]  # how far bounds must move, together, in SI; the furthest first
    # For the other limits in the conflict, most telling first: how far each would have to move alone, to first order
    alternatives: dict[Limit, float]


def relax(problem: Problem, start: Iterate, cost_size: float, budget: Budget) -> Relaxation | None:
    """None if even the elastic mission cannot be solved."""
    mission, before = problem.mission, standings(Assessment.of_unsolved(problem, start))
    sizes = {limit: float(before[limit.key].size) for limit in mission.limits if _is_elastic(mission, limit, before)}
    elastic, slacks = _elastic(mission, sizes, cost_size)
    first = Iterate(start.without_multipliers().paths, np.r_[start.parameters, np.full(len(slacks), _FIRST_SLACK)])
    outcome = Adaptation(Problem(elastic), first, budget, {"max_iter": 400}).run()
    budget.latest = start
    if not (assessment := outcome.assessment):
        return None

    count, after = len(start.parameters), standings(assessment)
    stretches = dict.fromkeys(sizes, 0.0)
    for (limit, sign), slack in zip(slacks, assessment.iterate.parameters[count:], strict=True):
        stretches[limit] += sign * slack
    moved = sorted((limit for limit in sizes if abs(stretches[limit]) > _MOVED), key=lambda k: -abs(stretches[k]))
    moves = {limit: stretches[limit] * sizes[limit] for limit in moved}
    penalty = sum(_price(mission, limit) * abs(stretches[limit]) for limit in moves)
    # A limit's multiplier, as a share of its price, says how near it is to being the one that gives way.
    shares = {limit: after[limit.key].sensitivity * sizes[limit] / _price(mission, limit) for limit in sizes}
    pressed = sorted((k for k in sizes if k not in moves and abs(shares[k]) > 1e-3), key=lambda k: -abs(shares[k]))
    alternatives = {limit: -penalty / after[limit.key].sensitivity for limit in pressed}
    plain = assessment.iterate.on({name: released(path.mesh) for name, path in assessment.iterate.paths.items()})
    iterate = Iterate(plain.without_multipliers().paths, plain.parameters[:count])
    return Relaxation(iterate, moves, alternatives)


def _is_elastic(mission: Mission, limit: Limit, known: Mapping[str, Standing]) -> bool:
    """Not what a model needs to make sense, the first clock reading, or a range that spans an angle's seam."""
    if limit.built_in or limit.key not in known or (limit.on_path and limit.sense == "equals"):
        return False
    if limit.phase and limit.sense != "equals" and limit.name in mission.phases[limit.phase].wrapping:
        return False
    return limit.key != f"{next(iter(mission.phases))}.initial.t"


def _price(mission: Mission, limit: Limit) -> float:
    """Design limits give way first, then goals, then what the controls can do, and last where the mission starts."""
    if ".initial." in limit.key:
        return 100.0
    if limit.phase and limit.name in mission.phases[limit.phase].controls:
        return 20.0
    return 3.0 if limit.sense == "equals" else 1.0


def _elastic(mission: Mission, sizes: dict[Limit, float], cost_size: float) -> tuple[Mission, list[tuple[Limit, int]]]:
    """With a slack parameter for each way that each limit can move; and those ways, in order."""
    signs = {"min": (-1,), "max": (1,), "equals": (-1, 1)}
    slacks = [(limit, sign) for limit in sizes for sign in signs[limit.sense]]
    symbols = {name: ca.SX.sym(name) for name in (*mission.constants, *mission.parameters)}
    bounds = {limit: limit.bound(symbols) for limit in sizes}
    zero, names = Formula.trace("0", 0.0), [f"slack {index}" for index in range(len(slacks))]
    floors, cost = [], []
    for name, (limit, sign) in zip(names, slacks, strict=True):
        bounds[limit] += sign * sizes[limit] * ca.SX.sym(name)
        floors.append(Limit(f"parameters.{name}.min", name, Formula.of_name(name), "min", zero))
        cost.append(CostTerm(name, Formula.of_name(name), Formula.trace("price", _price(mission, limit))))
    for term in mission.cost:
        cost.append(replace(term, weight=Formula.trace("weight", term.weight(symbols) * _OWN_COST / cost_size)))
    limits = [replace(k, bound=Formula.trace(k.key, bounds[k])) if k in bounds else k for k in mission.limits]
    mesh = mission.settings.mesh.model_copy(update={"tolerance": 1e-3, "max_passes": 3})
    return replace(
        mission,
        parameters={**mission.parameters, **dict.fromkeys(names, _FIRST_SLACK)},
        limits=(*limits, *floors),
        cost=tuple(cost),
        settings=mission.settings.model_copy(update={"mesh": mesh}),
    ), slacks
