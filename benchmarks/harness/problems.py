"""The problem set, with its true optima."""

from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path

import yaml

BENCHMARKS = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Problem:
    name: str
    cost: float
    accuracy: float
    kind: str
    source: str
    derivation: str

    @property
    def shipped(self) -> bool:
        return self.mission == self.name

    @property
    def mission(self) -> str:
        """What `phasewright.load` takes."""
        file = BENCHMARKS / "missions" / f"{self.name}.yaml"
        return str(file) if file.exists() else self.name

    def error(self, cost: float) -> float:
        """Relative, and negative for a cost that is better than is possible."""
        return (cost - self.cost) / abs(self.cost)


PROBLEMS = {
    name: Problem(name, **entry)
    for name, entry in yaml.safe_load((BENCHMARKS / "references.yaml").read_text(encoding="utf-8")).items()
}


def add_problem_choice(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--problems",
        nargs="+",
        choices=PROBLEMS,
        default=list(PROBLEMS),
        metavar="NAME",
        help=f"default: all of {', '.join(PROBLEMS)}",
    )
