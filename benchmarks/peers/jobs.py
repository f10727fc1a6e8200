"""Each contender's environment, and the job that it is given for a problem."""

import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

import yaml

from harness.problems import BENCHMARKS, Problem
from harness.runs import Effort, Run, run
from peers.export import Exporter
from phasewright import load

HERE = Path(__file__).parent
TUNING = yaml.safe_load((HERE / "tuning.yaml").read_text(encoding="utf-8"))
VERSIONS = {"maptor": "0.2.1", "yapss": "0.2.3"}
YAPSS_EXAMPLES = {"orbit_raising": "orbit_raising", "satellite_launch": "delta_iii_ascent"}
SOLVERS = ("phasewright", "maptor", "yapss")


def install(peer: str) -> str:
    """The Python of an environment that holds the peer, made on first use."""
    home = BENCHMARKS / ".peers" / peer
    python, marker = str(home / "bin" / "python"), home / f"installed-{VERSIONS[peer]}"
    if not marker.exists():
        print(f"Installing {peer} {VERSIONS[peer]} in {home}", file=sys.stderr)
        venv.create(home, with_pip=True, symlinks=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", f"{peer}=={VERSIONS[peer]}"], check=True)
        marker.touch()
    return python


def peer_job(peer: str, problem: Problem) -> dict[str, Any]:
    if peer == "yapss" and problem.name in YAPSS_EXAMPLES:
        return {"example": YAPSS_EXAMPLES[problem.name]}
    restated = HERE / "missions" / f"{problem.name}.yaml"
    tuning = TUNING.get(problem.name, {})
    mission = load(restated if restated.exists() else problem.mission, *tuning.get("overrides", ()))
    return {
        "statement": Exporter(mission, tuning.get("scales", {})).statement(),
        "settings": TUNING["defaults"][peer] | tuning.get(peer, {}),
    }


def run_solver(solver: str, problem: Problem, effort: Effort) -> Run:
    if solver == "phasewright":
        return run("harness.worker", {"mission": problem.mission, "overrides": ["mesh.tolerance=1e-6"]}, effort)
    return run(f"peers.run_{solver}", peer_job(solver, problem), effort, install(solver))
