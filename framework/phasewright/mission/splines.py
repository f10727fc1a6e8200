"""A gridded table as a smooth function."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from phasewright.mission.dimensions import Dimension


@dataclass(frozen=True, eq=False)
class Spline:
    inputs: tuple[str, ...]
    grids: tuple[np.ndarray, ...]
    dimension: Dimension | None

    def __call__(self, *arguments: Any) -> Any:
        raise NotImplementedError
