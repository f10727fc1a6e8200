"""How a phase is cut into intervals."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from phasewright.collocation.radau import radau


@dataclass(frozen=True)
class Arc:
    """A stretch between two switches. The solver chooses its duration; the intervals inside keep their shares."""

    first: int  # its first interval
    pins: dict[int, int] = field(
        default_factory=dict
    )  # a row of the phase -> -1 or 1: held at its lower or upper limit


@dataclass(frozen=True, eq=False)
class Mesh:
    breaks: np.ndarray  # where intervals meet, from 0 to 1
    degrees: np.ndarray
    arcs: tuple[Arc, ...] = (Arc(0),)

    @classmethod
    def uniform(cls, intervals: int, degree: int) -> "Mesh":
        return cls(np.linspace(0, 1, intervals + 1), np.full(intervals, degree))

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def widths(self) -> np.ndarray:
        return np.diff(self.breaks)

    @cached_property
    def starts(self) -> np.ndarray:
        """The first node of each interval, and then the number of nodes."""
        return np.r_[0, np.cumsum(self.degrees)]

    @cached_property
    def interval_of_node(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.degrees)), self.degrees)

    @cached_property
    def arc_edges(self) -> np.ndarray:
        """The first interval of each arc, and then the number of intervals."""
        return np.array([*(arc.first for arc in self.arcs), len(self.degrees)])

    @cached_property
    def arc_of_interval(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.arcs)), np.diff(self.arc_edges))

    @cached_property
    def local_weights(self) -> np.ndarray:
        """Each node's share of its interval."""
        return np.concatenate([radau(degree).weights for degree in self.degrees])

    @cached_property
    def weights(self) -> np.ndarray:
        """Each node's share of the phase."""
        return self.local_weights * self.widths[self.interval_of_node]

    @cached_property
    def points(self) -> np.ndarray:
        """The nodes, and then 1."""
        local = np.concatenate([radau(degree).nodes for degree in self.degrees])
        return np.r_[self.breaks[self.interval_of_node] + local * self.widths[self.interval_of_node], 1.0]

    def by_degree(self) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each degree, its intervals, and a row for each of those: its nodes and the one after."""
        for degree in sorted(set(self.degrees.tolist())):
            intervals = np.flatnonzero(self.degrees == degree)
            yield degree, intervals, self.starts[intervals, None] + np.arange(degree + 1)

    def pins(self, row: int) -> np.ndarray:
        """By node: -1 or 1 where the row is held at a limit, else 0."""
        by_arc = np.array([arc.pins.get(row, 0) for arc in self.arcs])
        return by_arc[self.arc_of_interval[self.interval_of_node]]

    def with_arc_durations(self, durations: np.ndarray) -> "Mesh":
        edges = np.r_[0.0, np.cumsum(durations)] / np.sum(durations)
        edges[-1] = 1.0
        return Mesh(np.interp(self.breaks, self.breaks[self.arc_edges], edges), self.degrees, self.arcs)

    def interpolate(self, values: np.ndarray, where: np.ndarray) -> np.ndarray:
        """Rows of values at the nodes (controls), or at the nodes and the end (states), anywhere from 0 to 1."""
        # A time that is a break but for rounding belongs to the interval that starts there, as the node does.
        interval = np.clip(np.searchsorted(self.breaks, where + 1e-14, side="right") - 1, 0, len(self.degrees) - 1)
        local = (where - self.breaks[interval]) / self.widths[interval]
        result = np.empty((len(values), len(where)))
        for degree in set(self.degrees[interval].tolist()):
            chosen = self.degrees[interval] == degree
            basis = radau(degree).controls if values.shape[1] == self.size else radau(degree).states
            nodes = self.starts[interval[chosen], None] + np.arange(len(basis.points))
            result[:, chosen] = np.einsum("vij,ij->vi", values[:, nodes], basis.interpolation(local[chosen]))
        return result
