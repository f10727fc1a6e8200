"""The measuring end of a worker process. It runs in the peers' environments too, so it needs no library."""

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

Answer = TypeVar("Answer")


def read_job() -> dict[str, Any]:
    return json.loads(Path(sys.argv[1]).read_text())


def measure(solve: Callable[[], Answer], describe: Callable[[Answer], dict[str, Any]]) -> None:
    """Time the solve alone, and leave the figures where the parent process asked for them."""
    wall, cpu = time.perf_counter(), time.process_time()
    answer = solve()
    figures = {"solve_s": time.perf_counter() - wall, "cpu_s": time.process_time() - cpu, "peak_mb": _peak_megabytes()}
    Path(sys.argv[2]).write_text(json.dumps(figures | describe(answer)))


def _peak_megabytes() -> float:
    if sys.platform == "linux":  # where getrusage would include the parent's peak
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
