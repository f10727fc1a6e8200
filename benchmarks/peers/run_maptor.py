"""One adaptive MAPTOR solve, in MAPTOR's own environment."""

from functools import partial
from itertools import pairwise
from math import isinf, nan
from typing import Any

import casadi as ca
import maptor
import maptor.adaptive.phs.algorithm  # or its import would be timed with the solve
import numpy as np

from harness.stopwatch import measure, read_job
from peers.neutral import Phase, Range, Statement, guess_at, replay, split


def as_bounds(span: Range) -> tuple[float | None, ...] | None:
    return None if all(map(isinf, span)) else tuple(None if isinf(side) else side for side in span)


def as_condition(span: Range) -> Any:
    return span[0] if span[0] == span[1] else as_bounds(span)


def as_constraints(values: list[ca.MX], spans: list[Range]) -> list[ca.MX]:
    constraints = []
    for value, (low, high) in zip(values, spans, strict=True):
        sides = [side for side, bound in ((value >= low, low), (value <= high, high)) if not isinf(bound)]
        constraints += [value == low] if low == high else sides
    return constraints


def add_phase(phase: Any, stated: Phase, parameters: list[ca.MX]) -> list[ca.MX]:
    """Returns the phase's inputs to the cost and the events."""
    time = phase.time(as_condition(stated["time"]["initial"]), as_condition(stated["time"]["final"]))
    states = [
        phase.state(each["name"], as_condition(each["initial"]), as_condition(each["final"]), as_bounds(each["bounds"]))
        for each in stated["states"]
    ]
    controls = [phase.control(each["name"], as_bounds(each["bounds"])) for each in stated["controls"]]
    inputs = [*parameters, time(), *(state() for state in states), *controls]
    rates, integrands, paths = split(stated, replay(stated["tape"], inputs, ca))
    phase.dynamics(dict(zip(states, rates, strict=True)))
    if paths:
        phase.path_constraints(*as_constraints(paths, stated["paths"]))
    ends = [getattr(each, end) for end in ("initial", "final") for each in (time, *states)]
    return [*ends, *map(phase.add_integral, integrands)]


def set_start(phase: Any, stated: Phase, intervals: int, degree: int) -> None:
    edges = np.linspace(0, 1, intervals + 1)
    phase.mesh([degree] * intervals, 2 * edges - 1)
    points = np.append(1 - np.flip(ca.collocation_points(degree, "radau")), 1)
    fractions = [start + (end - start) * points for start, end in pairwise(edges)]
    phase.guess(
        states=[guess_at(stated["states"], at) for at in fractions],
        controls=[guess_at(stated["controls"], at[:-1]) for at in fractions] if stated["controls"] else None,
        initial_time=stated["time"]["guess"][0],
        terminal_time=stated["time"]["guess"][-1],
    )


def build(statement: Statement, intervals: int, degree: int) -> maptor.Problem:
    problem = maptor.Problem("benchmark")
    parameters = [problem.parameter(each["name"], as_bounds(each["bounds"])) for each in statement["parameters"]]
    problem.parameter_guess(**{each["name"]: each["guess"][0] for each in statement["parameters"]})
    ends = list(parameters)
    for number, stated in enumerate(statement["phases"], 1):
        phase = problem.set_phase(number)
        ends += add_phase(phase, stated, parameters)
        set_start(phase, stated, intervals, degree)
    cost, *events = replay(statement["tape"], ends, ca)
    if events:
        phase.event_constraints(*as_constraints(events, statement["events"]))
    problem.minimize(cost)
    return problem


def describe(cost_scale: float, solution: Any) -> dict[str, Any]:
    if not solution.status["success"]:
        return {"status": "failed", "cost": nan}
    return {
        "status": "converged" if solution.adaptive["converged"] else "unconverged",
        "cost": solution.status["objective"] * cost_scale,
        "nodes": sum(int(sum(phase["mesh"]["polynomial_degrees"])) for phase in solution.phases.values()),
    }


if __name__ == "__main__":
    job = read_job()
    settings = job["settings"]
    solve = partial(
        maptor.solve_adaptive,
        build(job["statement"], settings["intervals"], settings["degree"]),
        error_tolerance=1e-6,
        nlp_options={"print_time": False, "ipopt.print_level": 0, **settings["options"]},
        show_summary=False,
        **settings["adaptive"],
    )
    measure(solve, partial(describe, job["statement"]["cost_scale"]))
