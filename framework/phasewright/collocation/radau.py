"""Legendre-Gauss-Radau points on [0, 1], and the polynomials through them."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre


@dataclass(frozen=True, eq=False)
class Basis:
    """The polynomials that are fixed by their values at `points`."""

    points: np.ndarray

    @cached_property
    def to_legendre(self) -> np.ndarray:
        """Values at the points -> Legendre coefficients."""
        return np.linalg.inv(legendre.legvander(2 * self.points - 1, len(self.points) - 1))

    def interpolation(self, where: np.ndarray) -> np.ndarray:
        """Values at the points -> values at `where`."""
        return legendre.legvander(2 * where - 1, len(self.points) - 1) @ self.to_legendre

    def differentiation(self, where: np.ndarray) -> np.ndarray:
        slopes = 2 * legendre.legder(self.to_legendre)
        return legendre.legvander(2 * where - 1, len(slopes) - 1) @ slopes

    def integration(self, where: np.ndarray) -> np.ndarray:
        """Values at the points -> integrals from 0 to `where`."""
        areas = legendre.legint(self.to_legendre, lbnd=-1) / 2
        return legendre.legvander(2 * where - 1, len(areas) - 1) @ areas


@dataclass(frozen=True, eq=False)
class Radau:
    nodes: np.ndarray  # 0 is one of them, 1 is not
    weights: np.ndarray
    controls: Basis  # through the nodes
    states: Basis  # through the nodes and 1
    derivative: np.ndarray  # a state's values -> its slopes at the nodes
    extrapolation: np.ndarray  # a control's values -> its value at 1


@cache
def radau(degree: int) -> Radau:
    # The nodes are the roots of P(n-1) + P(n); one Newton step removes the eigenvalue solver's error.
    series = np.r_[np.zeros(degree - 1), 1.0, 1.0]
    roots = np.sort(legendre.legroots(series).real)
    roots -= legendre.legval(roots, series) / legendre.legval(roots, legendre.legder(series))
    roots[0] = -1.0
    weights = (1 - roots) / (degree * legendre.legval(roots, series[:-1])) ** 2 / 2
    nodes = (roots + 1) / 2
    controls, states = Basis(nodes), Basis(np.r_[nodes, 1.0])
    return Radau(nodes, weights, controls, states, states.differentiation(nodes), controls.interpolation(np.ones(1))[0])
