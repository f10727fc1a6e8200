"""Hydra's launcher, in a process group of its own.

That way a crash, even under the basic launcher, cannot end the sweep, and Ctrl-C stops every launcher alike.
"""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from hydra.core.plugins import Plugins
from hydra.types import HydraContext
from omegaconf import DictConfig

from phasewright.cli.sweep.plan import Plan, Planned
from phasewright.cli.sweep.worker import work

LAUNCHER_LOG = "launcher.log"


class Launch:
    def __init__(self, master: DictConfig, context: HydraContext, plan: Plan, jobs: Sequence[Planned]) -> None:
        # A fork keeps what has been imported and composed so far.
        self._process = multiprocessing.get_context("fork").Process(target=_launch, args=(master, context, plan, jobs))
        self._process.start()

    def has_ended(self) -> bool:
        return self._process.exitcode is not None

    def interrupt(self) -> None:
        self._signal(signal.SIGINT)

    def stop(self) -> None:
        """Not with SIGKILL: joblib's helper must outlive the workers for a moment, to free their semaphores."""
        self._signal(signal.SIGTERM)
        self._process.kill()  # in case it has not made its group yet
        self._process.join()

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid or 0, number)


def _launch(master: DictConfig, context: HydraContext, plan: Plan, jobs: Sequence[Planned]) -> None:
    os.setsid()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGINT, lambda *_: None)  # it is for the jobs, which get time to save their work
    threading.Thread(target=_die_with_parent, daemon=True).start()
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")  # it would list what it frees in `stop`
    with (plan.directory / LAUNCHER_LOG).open("ab") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())
    try:
        _run_launcher(master, context, plan, jobs)
    except Exception:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(0)  # an orderly exit would wait five minutes for joblib's idle workers


def _run_launcher(master: DictConfig, context: HydraContext, plan: Plan, jobs: Sequence[Planned]) -> None:
    if "submitit" in master.hydra.launcher._target_:
        from phasewright.cli.sweep.queues import take_over_submitit

        take_over_submitit()
    elif "joblib" in master.hydra.launcher._target_:
        from phasewright.cli.sweep.pool import in_lanes, take_over_joblib

        take_over_joblib()
        jobs = in_lanes(jobs, master.hydra.launcher.n_jobs)
    launcher = Plugins.instance().instantiate_launcher(context, partial(work, plan), master)
    size = master.hydra.sweeper.max_batch_size
    size = size if size and size > 0 else len(jobs)
    for first in range(0, len(jobs), size):
        batch = jobs[first : first + size]
        launcher.launch([[str(job.number)] for job in batch], initial_job_idx=batch[0].number)


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os.killpg(0, signal.SIGKILL)
