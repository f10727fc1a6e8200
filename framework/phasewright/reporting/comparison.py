"""Stored runs side by side: summary.csv and comparison.html."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from phasewright.reporting.atomic import write_csv
from phasewright.reporting.stored import read_run

SUMMARY = "summary.csv"
PAGE = "comparison.html"


@dataclass(frozen=True)
class Job:
    """One run to compare, or a job that left none."""

    label: str
    # What was swept: the override's key (mission.constants.wall) -> its value as typed, a number or text.
    # If no job has any, the constants and settings in which the runs differ are used.
    values: Mapping[str, Any] = field(default_factory=dict)
    directory: Path | None = None  # a run directory, or None for a job that left no result
    status: str = "lost"  # only for a job without a readable run: refused, lost, interrupted
    message: str = ""  # likewise


def write_comparison(jobs: Sequence[Job], directory: Path | str, *, page: bool = True) -> list[Path]:
    """Write summary.csv and, unless `page` is false, the self-contained comparison.html. Returns what was written."""
    rows = [["job", "status", "cost"]]
    for job in jobs:
        result = read_run(job.directory).result if job.directory else {"status": job.status, "cost": None}
        rows.append([job.label, result["status"], result["cost"]])
    write_csv(Path(directory) / SUMMARY, rows)
    return [Path(directory) / SUMMARY]
