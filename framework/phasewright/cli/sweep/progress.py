"""A sweep on the console."""

import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from phasewright.cli.sweep.plan import Plan, Planned
from phasewright.cli.tracker import shown
from phasewright.reporting.comparison import Job
from phasewright.reporting.console import STATUS_STYLES, print_line
from phasewright.reporting.stored import StoredRun
from phasewright.reporting.units import number
from phasewright.reporting.wording import CONVERGED, count
from phasewright.tracking.records import read_job

NOT_STARTED = "not started"


class Tally:
    def __init__(self, plan: Plan, to_do: Sequence[Planned], notes: Sequence[str]) -> None:
        self._plan = plan
        self._ended = len(plan.jobs) - len(to_do)
        self._width = min(60, max(len(job.name) for job in plan.jobs))
        self._folders = {str(plan.directory_of(job)): job.name for job in plan.jobs}
        skipped = f", {self._ended} of them finished already" if self._ended else ""
        print_line((f"Sweep of {count(len(plan.jobs), 'job')}", "bold"), f"{skipped}, in {shown(plan.directory)}")
        for note in notes:
            print_line(note)

    def show(self, job: Planned, run: StoredRun) -> None:
        self._ended += 1
        total = str(len(self._plan.jobs))
        if run.status in CONVERGED:
            neighbour = run.result["strategy"] == "start" and self._folders.get(run.extra["start_from"])
            effort = count(run.result["iterations"], "iteration") + (f" from {neighbour}" if neighbour else "")
            detail = f"cost {number(run.result['cost'], 9):<13} {effort}"
        else:
            detail = " ".join(run.result["message"].split())
        print_line(
            (f"[{self._ended:>{len(total)}}/{total}] ", "dim"),
            f"{job.name:<{self._width}}  ",
            (f"{run.status:<12}", STATUS_STYLES.get(run.status, "bold red")),
            detail,
        )

    def outcomes(self) -> list[Job]:
        return [outcome(self._plan.directory_of(job), job.name, job.values) for job in self._plan.jobs]

    def all_optimal(self) -> bool:
        return all(job.status == "optimal" for job in self.outcomes())

    def conclude(self, written: Sequence[Path], *, interrupted: bool) -> None:
        statuses = Counter(job.status for job in self.outcomes())
        print_line("\n", (", ".join(f"{jobs} {status}" for status, jobs in statuses.most_common()), "bold"))
        if interrupted:
            option = shlex.quote(f"hydra.sweep.dir={shown(self._plan.directory)}")
            print_line("Interrupted. To do the rest, repeat the command with ", (option, "bold"))
        print_line("Results: ", (str(shown(written[-1])), "bold"))


def outcome(directory: Path, name: str, values: Mapping[str, str]) -> Job:
    run = read_job(directory)
    return Job(
        name, values, directory, run.status if run else NOT_STARTED, run.result["message"] if run else NOT_STARTED
    )
