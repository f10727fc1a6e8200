"""Where each condition stands in a solve: its values, its size and its multipliers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phasewright.collocation.conditions import Condition
from phasewright.solving.assessment import Assessment


@dataclass(frozen=True, eq=False)
class Standing:
    """With one value for a condition on the ends, and one for each point of the phase for a path condition."""

    condition: Condition
    values: np.ndarray
    multipliers: np.ndarray
    size: float
    row: int  # in the phase's gauge, or that of the ends

    @property
    def slack(self) -> np.ndarray:
        """In SI; negative where the condition is broken."""
        gap = self.condition.value - self.values
        return {"max": gap, "min": -gap, "equals": -np.abs(gap)}[self.condition.sense]

    @property
    def sensitivity(self) -> float:
        return -float(self.multipliers.sum())


def standings(assessment: Assessment) -> dict[str, Standing]:
    """By key."""
    return {standing.condition.key: standing for standing in _each(assessment)}


def _each(assessment: Assessment) -> Iterator[Standing]:
    ends, (values, _, _, lower_size, upper_size) = assessment.problem.ends, assessment.end_gauge
    for index, row in enumerate((*ends.bounds, *ends.rows)):
        for condition in row.conditions:
            if not condition.point:
                size = (upper_size if condition.sense == "max" else lower_size)[index]
                multiplier = assessment.iterate.multipliers[condition.key]
                yield Standing(condition, values[index : index + 1], np.array([multiplier]), size, index)
    for gauge in assessment.gauges.values():
        for index, row in enumerate(gauge.rows):
            for condition in row.conditions:
                size = (gauge.upper_size if condition.sense == "max" else gauge.lower_size)[index]
                yield Standing(condition, gauge.values[index], gauge.path.multipliers[condition.key], size, index)
