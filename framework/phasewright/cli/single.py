"""A run of one mission."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks
from hydra.core.utils import run_job
from hydra.types import HydraContext

from phasewright.cli.directory import claim, hydra_setting
from phasewright.cli.job import Job, provenance
from phasewright.cli.references import read_start
from phasewright.cli.tracker import Tracker, shown
from phasewright.config.accept import accept
from phasewright.config.command_line import CommandLine
from phasewright.reporting.console import print_line, print_pass, print_summary
from phasewright.reporting.stored import RESULT
from phasewright.tracking.location import locate_store

INTERRUPTED = 130


def run_single(command: CommandLine, tracker: Tracker) -> int:
    started = time.time()
    config = command.compose()
    accepted = accept(config)
    uri = locate_store(accepted.tracking.uri)
    start = read_start(accepted.start_from, uri) if accepted.start_from else None
    directory = Path(hydra_setting(config, "run", "dir")).absolute()
    callbacks = Callbacks(config)
    if kept := claim(directory, accepted.mission):
        print_line(f"The files that this run replaces are kept in {shown(kept)}")
    store = uri if accepted.tracking.enabled else None
    tracker.open(store)
    for note in accepted.notes:
        print_line(note)

    name = " ".join(line for line in accepted.overrides if not line.startswith(("mission=", "tracking.", "report.")))
    job = Job(
        accepted, directory, provenance(name, accepted.overrides, store, started) | {"start_from": accepted.start_from}
    )
    code = INTERRUPTED
    try:
        callbacks.on_run_start(config=config, config_name=command.config_name)
        context = HydraContext(command.hydra.config_loader, callbacks)
        returned = run_job(lambda _: _perform(job, start), config, "hydra.run.dir", None, context)
        callbacks.on_run_end(config=config, config_name=command.config_name, job_return=returned)
        code = returned.return_value
    except KeyboardInterrupt:
        print_line("Interrupted.", stderr=True)
    if (directory / RESULT).exists():
        print_line("\nResults: ", (str(shown(directory)), "bold"))
        tracker.finish(directory, hurry=code == INTERRUPTED)
    return code


def _perform(job: Job, start: Mapping[str, Any] | None) -> int:
    solution = job.solve(start, print_pass)
    try:
        try:
            print_summary(solution)
            known = len(solution.warnings)
            solution = job.draw(solution)
            for warning in solution.warnings[known:]:
                print_line(("Warning: ", "yellow"), warning)
        finally:
            job.save(solution)
    except OSError as error:
        print_line(("The results could not be written: ", "red"), str(error), stderr=True)
        return 1
    return {"optimal": 0, "interrupted": INTERRUPTED}.get(solution.status, 1)
