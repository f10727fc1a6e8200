"""When a path limit is active: its arcs and touch points, from its slack and its multipliers."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from phasewright.collocation.conditions import Condition
from phasewright.collocation.mesh import Mesh
from phasewright.solving.gauge import Gauge

TOUCHING = 1e-6  # slack, as a share of the limit's size, at which it is active whatever its multiplier
NEAR = 1e-3  # and within which it can be active at all
_LIFT_OFF = 1e-4  # a polynomial riding a limit may leave it by this much between the nodes that hold it


@dataclass(frozen=True)
class Contact:
    first: int  # points of the mesh
    last: int
    entry: float  # from 0 to 1, estimated between the points
    exit: float


def is_active(slack: np.ndarray, force: np.ndarray) -> np.ndarray:
    """An interior-point solver leaves slack times force small and neither zero: the larger one tells."""
    return (slack < TOUCHING) | ((slack < NEAR) & (force > slack))


def inequalities(gauge: Gauge, cost_size: float) -> Iterator[tuple[Condition, np.ndarray, np.ndarray]]:
    """Each side of each row that is limited, with its slack and its force at every point, both relative."""
    for index, row in enumerate(gauge.rows):
        sides = ((row.floor, -1, gauge.lower_size[index]), (row.ceiling, 1, gauge.upper_size[index]))
        for condition, sign, size in () if row.is_equality else sides:
            if condition:
                slack = sign * (condition.value - gauge.values[index]) / size
                yield condition, slack, sign * gauge.path.multipliers[condition.key] * size / cost_size


def contacts(mesh: Mesh, slack: np.ndarray, force: np.ndarray) -> list[Contact]:
    density = force / np.r_[mesh.weights, mesh.weights[-1]]
    pushing = (slack < NEAR) & (force > slack) & (density > 1e-4 * np.abs(force).sum())
    found = []
    for first, last in _runs((slack < _LIFT_OFF) | pushing):
        # A state can hug its limit for a while before it meets it, so where there is force, force decides.
        if len(held := first + np.flatnonzero(pushing[first : last + 1])) == 0:
            held = first + np.flatnonzero(slack[first : last + 1] < TOUCHING)
        if len(held):
            # A run that reaches an end of the phase on the limit is active up to that end.
            begins = 0 if first == 0 and (slack[: held[0]] < TOUCHING).all() else held[0]
            ends = last if last == mesh.size and (slack[held[-1] + 1 :] < TOUCHING).all() else held[-1]
            if ends == mesh.size:
                begins = min(begins, first + np.flatnonzero(np.r_[True, slack[first:ends] >= TOUCHING])[-1])
            found.append(_contact(mesh, slack, force, int(begins), int(ends)))
    return found


def _runs(flags: np.ndarray) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.r_[0, flags, 0]))
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


def _contact(mesh: Mesh, slack: np.ndarray, force: np.ndarray, first: int, last: int) -> Contact:
    points = mesh.points
    if last - first <= 1 and first > 0 and last < mesh.size and slack[first - 1] < 0.1:
        weights = np.maximum(force[first : last + 1], 1e-300)
        touch = float(np.average(points[first : last + 1], weights=weights))
        return Contact(first, last, touch, touch)
    density = force[first : last + 1] / np.r_[mesh.weights, mesh.weights[-1]][first : last + 1]
    impulses = np.maximum(force[first : last + 1] * (1 - 3 * abs(np.median(density)) / np.maximum(density, 1e-300)), 0)
    significant = impulses * (density > 0) / max(np.abs(force[first : last + 1]).sum(), 1e-300)
    entry = _junction(points[: last + 1], slack[: last + 1], significant, first)
    exit_ = -_junction(-points[first:][::-1], slack[first:][::-1], significant[::-1], mesh.size - last)
    return Contact(first, last, entry, max(entry, exit_))


def _junction(points: np.ndarray, slack: np.ndarray, impulses: np.ndarray, first: int) -> float:
    """Where the limit is met, given its first active point and the impulses from there on."""
    if first == 0:
        return float(points[0])
    if impulses[:2].sum() > 0.05 and len(impulses) > 2:
        # The multiplier's impulse at a junction is shared between the nodes around it, by their distance.
        return float(np.average(points[first : first + 2], weights=impulses[:2]))
    # Otherwise follow the slack on the free side to where it would run out.
    before, gap = points[first - 1], points[first] - points[first - 1]
    count = 1
    while count < min(first, 4) and slack[first - count - 1] > slack[first - count]:
        count += 1
    known = slice(first - count, first)
    roots = np.roots(np.polyfit((points[known] - before) / gap, slack[known], count - 1))
    ahead = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    return float(before + gap * min(ahead.min(initial=1.0), 1.0))
