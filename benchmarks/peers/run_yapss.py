"""One fixed-mesh yapss solve, in yapss's own environment: of a statement, or of an example as it ships."""

from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
import yapss
import yapss.math

from harness.stopwatch import measure, read_job
from peers.neutral import Phase, Range, Statement, guess_at, replay, split


def set_bounds(bounds: Any, spans: list[Range]) -> None:
    if spans:
        bounds.lower[:], bounds.upper[:] = zip(*spans, strict=True)


def set_phase(problem: yapss.Problem, number: int, stated: Phase) -> None:
    bounds, guess = problem.bounds.phase[number], problem.guess.phase[number]
    bounds.initial_time.lower, bounds.initial_time.upper = stated["time"]["initial"]
    bounds.final_time.lower, bounds.final_time.upper = stated["time"]["final"]
    set_bounds(bounds.initial_state, [state["initial"] for state in stated["states"]])
    set_bounds(bounds.final_state, [state["final"] for state in stated["states"]])
    set_bounds(bounds.state, [state["bounds"] for state in stated["states"]])
    set_bounds(bounds.control, [control["bounds"] for control in stated["controls"]])
    set_bounds(bounds.path, stated["paths"])
    fractions = np.linspace(0, 1, 61)  # holds every corner of a guess of up to seven values
    guess.time = guess_at([stated["time"]], fractions)[0]
    guess.state = guess_at(stated["states"], fractions)
    guess.control = guess_at(stated["controls"], fractions)


def set_functions(problem: yapss.Problem, statement: Statement) -> None:
    def over_ends(arg: Any) -> list[Any]:
        inputs = list(arg.parameter)
        for at in arg.phase:
            inputs += [at.initial_time, *at.initial_state, at.final_time, *at.final_state, *at.integral]
        return replay(statement["tape"], inputs, yapss.math)

    def objective(arg: Any) -> None:
        arg.objective = over_ends(arg)[0]

    def discrete(arg: Any) -> None:
        arg.discrete[:] = over_ends(arg)[1:]

    def continuous(arg: Any) -> None:
        for number in arg.phase_list:
            stated, at = statement["phases"][number], arg.phase[number]
            outputs = replay(stated["tape"], [*arg.parameter, at.time, *at.state, *at.control], yapss.math)
            for rows, values in zip((at.dynamics, at.integrand, at.path), split(stated, outputs), strict=True):
                for index, value in enumerate(values):
                    rows[index] = value

    problem.functions.objective = objective
    problem.functions.continuous = continuous
    if statement["events"]:
        problem.functions.discrete = discrete


def build(statement: Statement, settings: dict[str, Any]) -> yapss.Problem:
    phases = statement["phases"]
    widths = settings.get("widths") or [1] * settings["intervals"]
    problem = yapss.Problem(
        name="benchmark",
        nx=[len(phase["states"]) for phase in phases],
        nu=[len(phase["controls"]) for phase in phases],
        nq=[phase["integrals"] for phase in phases],
        nh=[len(phase["paths"]) for phase in phases],
        ns=len(statement["parameters"]),
        nd=len(statement["events"]),
    )
    set_functions(problem, statement)
    set_bounds(problem.bounds.parameter, [each["bounds"] for each in statement["parameters"]])
    set_bounds(problem.bounds.discrete, statement["events"])
    problem.guess.parameter = [each["guess"][0] for each in statement["parameters"]]
    for number, stated in enumerate(phases):
        set_phase(problem, number, stated)
        problem.mesh.phase[number].collocation_points = [settings["degree"]] * len(widths)
        problem.mesh.phase[number].fraction = [width / sum(widths) for width in widths]
    problem.spectral_method = settings["points"]
    problem.ipopt_options.print_level = 0
    return problem


def describe(cost_scale: float, solution: Any) -> dict[str, Any]:
    return {
        "status": "converged" if solution.nlp_info.ipopt_status in (0, 1) else "failed",
        "cost": solution.objective * cost_scale,
        "nodes": sum(len(phase.time) - 1 for phase in solution.phase),
    }


if __name__ == "__main__":
    job = read_job()
    if "example" in job:
        example = import_module(f"yapss.examples.{job['example']}").setup()
        measure(example.solve, partial(describe, -1 if example.sense == "maximize" else 1))
    else:
        measure(build(job["statement"], job["settings"]).solve, partial(describe, job["statement"]["cost_scale"]))
