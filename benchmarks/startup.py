"""Time of a whole warm command on the brachistochrone, with and without tracking and the report."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path
from statistics import median

from harness.tables import Target, conclude

COMMAND = [str(Path(sysconfig.get_path("scripts"), "phasewright")), "mission=brachistochrone"]
CASES: tuple[tuple[str, float, list[str]], ...] = (
    ("without tracking and report", 1, ["tracking.enabled=false", "report.enabled=false"]),
    ("with tracking and report", 3, []),
)


def time_command(overrides: list[str], folder: str) -> float:
    # Keeps these runs in the scratch folder's own store.
    environment = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    start = time.perf_counter()
    subprocess.run([*COMMAND, *overrides], cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="runs to take the median of (%(default)s)")
    repeats = parser.parse_args().repeats

    targets = []
    for case, most, overrides in CASES:
        with tempfile.TemporaryDirectory() as folder:
            first, *warm = (time_command(overrides, folder) for _ in range(1 + repeats))
        measured = f"{median(warm):.2f} s ({min(warm):.2f} to {max(warm):.2f}; {first:.2f} in a new folder)"
        targets.append(Target(f"a warm command {case} takes at most {most} s", median(warm) <= most, measured))
    return conclude(targets)


if __name__ == "__main__":
    sys.exit(main())
