"""How time and memory grow with ten times the nodes, and with ten times the phases."""

import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from harness.problems import PROBLEMS
from harness.runs import Effort, add_effort, run
from harness.tables import Target, conclude, header, number, row
from phasewright import load


def on_fixed_mesh(name: str, nodes: int) -> dict[str, Any]:
    overrides = ["mesh.refine=false", "mesh.degree=5", f"mesh.intervals={nodes // 5}"]
    return {"mission": PROBLEMS[name].mission, "overrides": overrides}


def in_pieces(name: str, count: int, folder: Path) -> dict[str, Any]:
    """A mission of one phase of fixed length, with a final cost, cut into equal linked phases."""
    mission = load(PROBLEMS[name].mission)
    [(original, phase)] = mission.source["phases"].items()
    shared = {key: phase[key] for key in ("dynamics", "bounds")}
    cuts = {
        key: np.interp(np.linspace(0, 1, count + 1), np.linspace(0, 1, len(values)), values).tolist()
        for key, values in mission.phases[original].guess.items()
    }
    pieces = {
        f"piece_{index}": shared
        | {"final": {"t": cuts["t"][index + 1]}, "guess": {key: at[index : index + 2] for key, at in cuts.items()}}
        for index in range(count)
    }
    pieces["piece_0"]["initial"] = phase["initial"]
    pieces[f"piece_{count - 1}"] |= {"final": phase["final"], "cost": phase["cost"]}
    links = {f"after_{source}": {"from": source, "to": target} for source, target in pairwise(pieces)}
    file = folder / f"pieces_{count}.yaml"
    file.write_text(yaml.safe_dump({**mission.source, "phases": pieces, "links": links}, sort_keys=False))
    return {"mission": str(file)}


def grow(name: str, jobs: Mapping[str, Mapping[str, Any]], effort: Effort) -> Target:
    runs = []
    for size, job in jobs.items():
        runs.append(done := run("harness.worker", job, effort))
        counts = [number(count, ".0f") for count in (done.iterations, done.nodes, done.peak_mb)]
        error = number(PROBLEMS[name].error(done.cost), "+.1e")
        print(row([name, size, done.status, number(done.solve_s, ".2f"), *counts, error]), flush=True)
    small, large = runs
    time, memory = large.solve_s / small.solve_s, large.peak_mb / small.peak_mb
    solved = all(abs(PROBLEMS[name].error(each.cost)) <= 2e-5 for each in runs)
    return Target(
        f"from {' to '.join(jobs)}, {name} takes at most 15 times the time and 10 times the memory",
        solved and time <= 15 and memory <= 10,
        f"{time:.1f} and {memory:.1f} times" if solved else "not solved",
    )


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    add_effort(parser, Effort(cap=120))
    options = parser.parse_args()
    effort = Effort(options.repeats, options.patience, options.cap)

    print(header("Problem", "Size", "Status", "Solve, s", "Iterations", "Nodes", "Peak, MB", "Cost error"))
    targets = [
        grow(name, {f"{nodes} nodes": on_fixed_mesh(name, nodes) for nodes in (600, 6000)}, effort)
        for name in ("orbit_raising", "orbiter_entry")
    ]
    with tempfile.TemporaryDirectory() as folder:
        jobs = {f"{count} phases": in_pieces("orbit_raising", count, Path(folder)) for count in (5, 50)}
        targets.append(grow("orbit_raising", jobs, effort))
    return conclude(targets)


if __name__ == "__main__":
    sys.exit(main())
