"""Figures and verdicts as Markdown, which reads well on a console too."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isnan


@dataclass(frozen=True)
class Target:
    text: str
    met: bool
    measured: str

    def __str__(self) -> str:
        return f"- {'Met' if self.met else 'MISSED'}: {self.text}. Measured: {self.measured}."


def for_all(text: str, holds: Mapping[str, bool]) -> Target:
    """A target that each of some problems must meet."""
    misses = [name for name, held in holds.items() if not held]
    count = f"{len(holds) - len(misses)} of {len(holds)}"
    return Target(text, not misses, f"{count}, not {', '.join(misses)}" if misses else count)


def conclude(targets: Sequence[Target]) -> int:
    """Print the verdicts and give the exit code."""
    print("", *targets, sep="\n")
    return 0 if all(target.met for target in targets) else 1


def number(value: float, style: str) -> str:
    return "–" if isnan(value) else format(value, style)


def row(cells: Iterable[object]) -> str:
    name, *rest = cells
    return f"| {name!s:<17} | " + " | ".join(f"{cell!s:>10}" for cell in rest) + " |"


def header(*titles: str) -> str:
    return row(titles) + "\n" + row(["-" * 17, *["---------:"] * (len(titles) - 1)])
