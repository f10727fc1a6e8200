"""One Phasewright solve, as a process of its own."""

from functools import partial
from typing import Any

from harness.stopwatch import measure, read_job
from phasewright import Solution, load, solve


def describe(solution: Solution) -> dict[str, Any]:
    return {
        "status": solution.status,
        "cost": solution.cost,
        "nodes": sum(phase.nodes for phase in solution.phases.values()),
        "iterations": solution.iterations,
        "passes": len(solution.passes),
        "strategy": solution.strategy,
    }


if __name__ == "__main__":
    job = read_job()
    measure(partial(solve, load(job["mission"], *job.get("overrides", ()))), describe)
