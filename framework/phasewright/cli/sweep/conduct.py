"""A sweep from its command line to its comparison."""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout
from hydra._internal.callbacks import Callbacks
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf

from phasewright.cli.directory import unwritable
from phasewright.cli.job import fingerprint
from phasewright.cli.single import INTERRUPTED
from phasewright.cli.sweep.launch import LAUNCHER_LOG
from phasewright.cli.sweep.plan import Plan, Planned, job_config, plan_sweep
from phasewright.cli.sweep.progress import Tally
from phasewright.cli.sweep.resume import resume
from phasewright.cli.sweep.supervise import Supervisor
from phasewright.cli.sweep.worker import Dispatcher, own_start
from phasewright.cli.tracker import Tracker, shown
from phasewright.config.accept import Accepted, accept
from phasewright.config.command_line import CommandLine
from phasewright.config.syntax import as_typed
from phasewright.mission.errors import InputError, Mistake
from phasewright.reporting.atomic import write_file
from phasewright.reporting.comparison import write_comparison
from phasewright.reporting.console import print_line
from phasewright.reporting.stored import RESULT, StoredRun
from phasewright.tracking.location import locate_store, without_password
from phasewright.tracking.records import SweepRecord, read_sweep, write_sweep


def run_sweep(command: CommandLine, tracker: Tracker) -> int:
    master, loader = command.compose(), command.hydra.config_loader
    plan = plan_sweep(master, loader)

    def accept_job(job: Planned) -> Accepted:
        accepted = accept(job_config(master, loader, job.number, job.overrides))
        own_start(accepted, Path.cwd())
        return accepted

    first = _first_accepted(plan, accept_job)
    plan = replace(plan, store=locate_store(first.tracking.uri) if first.tracking.enabled else None)
    with _holding(plan.directory):
        tracker.open(plan.store)
        earlier = read_sweep(plan.directory)
        jobs = resume(plan, earlier.jobs if earlier else (), lambda job: _fingerprint(accept_job, job))
        record = _record(plan, master, first.mission.name, earlier)
        write_sweep(plan.directory, record)
        write_file(plan.directory / "multirun.yaml", without_password(OmegaConf.to_yaml(master)))
        tally = Tally(plan, jobs, first.notes)

        def on_end(job: Planned, run: StoredRun) -> None:
            tracker.send(run.directory)
            tally.show(job, run)

        context = HydraContext(Dispatcher(command.repository, plan), Callbacks(master))
        try:
            context.callbacks.on_multirun_start(config=master, config_name=command.config_name)
            unstarted = Supervisor(master, context, plan, on_end).run(jobs)
            context.callbacks.on_multirun_end(config=master, config_name=command.config_name)
            if unstarted:
                _explain_launcher(plan)
            written = write_comparison(tally.outcomes(), plan.directory, page=first.report.enabled)
            tracker.catch_up()
            write_comparison(tally.outcomes(), plan.directory, page=False)  # now with every job's run id
            status = "optimal" if tally.all_optimal() else "failed"
        except KeyboardInterrupt:
            written, status = write_comparison(tally.outcomes(), plan.directory, page=False), "interrupted"
        write_sweep(plan.directory, replace(record, status=status))
        tally.conclude(written, interrupted=status == "interrupted")
        tracker.finish(plan.directory, hurry=status == "interrupted")
    return {"optimal": 0, "interrupted": INTERRUPTED}.get(status, 1)


def _first_accepted(plan: Plan, accept_job: Callable[[Planned], Accepted]) -> Accepted:
    """Its options stand for the sweep's. If there is none, the sweep is refused as a whole."""
    mistakes: dict[tuple[str, str], Mistake] = {}
    for job in plan.jobs:
        try:
            return accept_job(job)
        except InputError as error:
            for mistake in error.mistakes:
                mistakes.setdefault((mistake.key, mistake.cause), mistake)
            if error.mistakes[0].key == "start_from" and "start_from" not in job.values:
                break  # a server that does not answer would be waited for again for each job
    raise InputError(*mistakes.values())


def _fingerprint(accept_job: Callable[[Planned], Accepted], job: Planned) -> str | None:
    try:
        return fingerprint(accept_job(job))
    except InputError:
        return None


@contextmanager
def _holding(directory: Path) -> Iterator[None]:
    def refuse(cause: str) -> InputError:
        return InputError(Mistake("hydra.sweep.dir", cause, "Choose another with hydra.sweep.dir=DIR.", str(directory)))

    lock = FileLock(directory / ".sweep.lock")
    try:
        if (directory / RESULT).exists():
            raise refuse("This directory holds a single run.")
        directory.mkdir(parents=True, exist_ok=True)
        (directory / LAUNCHER_LOG).touch()
        lock.acquire(timeout=2)
    except Timeout:
        raise refuse("Another sweep is running in this directory.") from None
    except OSError as error:
        raise unwritable(directory, "hydra.sweep.dir", error) from None
    try:
        yield
    finally:
        lock.release()


def _record(plan: Plan, master: DictConfig, mission: str, earlier: SweepRecord | None) -> SweepRecord:
    """A resumed sweep keeps its id and its experiment, and so its parent run."""
    overrides = OmegaConf.to_container(master.hydra.overrides.task)
    return SweepRecord(
        id=earlier.id if earlier else uuid.uuid4().hex,
        name=f"sweep {', '.join(plan.jobs[0].levels)}".strip(),
        mission=earlier.mission if earlier else mission,
        overrides=[without_password(as_typed(str(line))) for line in overrides or ()],
        store=plan.store and without_password(plan.store),
        started=earlier.started if earlier else time.time(),
        jobs=[job.folder for job in plan.jobs],
    )


def _explain_launcher(plan: Plan) -> None:
    log = plan.directory / LAUNCHER_LOG
    reason = "".join(log.read_text(errors="replace").strip().splitlines()[-1:])
    print_line(("The launcher did not start every job. ", "red"), reason, f" (see {shown(log)})", stderr=True)
