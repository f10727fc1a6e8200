"""A gridded table as a smooth function.

CasADi's B-spline is zero outside its knots. So the outermost knots are moved a cell beyond the grid, and
each argument is levelled off before it can reach them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from phasewright.mission.units import Unit


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    values: np.ndarray  # in SI
    unit: Unit | None = None


class Spline:
    def __init__(self, inputs: Sequence[Column], output: Column, degree: int) -> None:
        """Each input holds its rising grid, and the output has an axis for each input."""
        from scipy.interpolate import BSpline
        from scipy.sparse.linalg import splu

        self.inputs, self.output = tuple(inputs), output
        degrees = [min(degree, len(column.values) - 1) for column in inputs]
        knots = [_knots(column.values, degrees[axis]) for axis, column in enumerate(inputs)]
        coefficients = output.values
        for axis, column in enumerate(inputs):
            basis = splu(BSpline.design_matrix(column.values, knots[axis], degrees[axis]).tocsc())
            coefficients = np.apply_along_axis(basis.solve, axis, coefficients)
        flat = coefficients.ravel(order="F").tolist()
        self._function = ca.Function.bspline("table", knots, flat, degrees, 1, {"never_inline": True})

    def __call__(self, *arguments: Any) -> ca.SX:
        pairs = zip(arguments, self.inputs, strict=True)
        return self._function(ca.vertcat(*(_levelled(ca.SX(argument), column.values) for argument, column in pairs)))


def _knots(grid: np.ndarray, degree: int) -> list[float]:
    """With none at the second and the last but one point of a cubic, which then reproduces any cubic."""
    inner = grid[1:-1] if degree == 1 else grid[2:-2]
    return [2 * grid[0] - grid[1]] * (degree + 1) + inner.tolist() + [2 * grid[-1] - grid[-2]] * (degree + 1)


def _levelled(x: ca.SX, grid: np.ndarray) -> ca.SX:
    """Itself on the grid. Beyond, it levels off within half a cell, with no jump in two derivatives."""
    low, second, last_but_one, high = grid[[0, 1, -2, -1]].tolist()
    inside = ca.if_else(x < low, low, ca.if_else(x > high, high, x))
    reach = ca.if_else(x < low, second - low, high - last_but_one) / 2
    return inside + reach * ca.tanh((x - inside) / reach)
