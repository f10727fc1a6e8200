"""The next mesh, after Liu, Hager and Rao (2015, 2018).

The decay of an interval's Legendre coefficients tells how smooth the solution is there. Smooth intervals get a
higher degree, the others are split, and those far better than needed lose degree or merge with a neighbour.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from phasewright.collocation.mesh import Mesh
from phasewright.collocation.radau import radau
from phasewright.solving.gauge import Gauge

LOWEST, HIGHEST = 3, 10  # degrees
_AIM = 0.2  # of the tolerance, so that a slight misprediction does not cost another pass
_SMOOTH = 2.0  # the least factor by which coefficients must fall per order
_MOST_PIECES = 4
_NEAR = 2
_NEAR_DEGREE = 4
_EXTRA = 2
_SPARE = 0.01  # of the tolerance, that an interval may reach by being coarsened


def refine(gauge: Gauge, excess: np.ndarray, series: list[np.ndarray], kinks: np.ndarray, tolerance: float) -> Mesh:
    """`excess` is each interval's error over what is allowed, and `kinks` are where limits are met or left."""
    mesh = gauge.path.mesh
    arcs, pieces = [], []  # a piece is its start and its degree
    for arc, first, stop in zip(mesh.arcs, mesh.arc_edges, mesh.arc_edges[1:], strict=False):
        arcs.append(replace(arc, first=len(pieces)))
        k = first
        while k < stop:
            start, end, degree = mesh.breaks[k], mesh.breaks[k + 1], int(mesh.degrees[k])
            inside, gain = kinks[(kinks > start) & (kinks < end)], min(excess[k] / _AIM, 1e12)
            if excess[k] > 1 and 0 < len(inside) <= 2:
                pieces += _around(start, end, degree + _EXTRA * (gain > 500), inside)
            elif excess[k] > 1:
                count, degree = _cheapest(degree, gain, _decay(series[k]))
                pieces += [(start + (end - start) * piece / count, degree) for piece in range(count)]
            elif excess.max() > 100 and excess[k] < _SPARE:
                if k + 1 < stop and excess[k + 1] < _SPARE and _can_merge(gauge, k, kinks, _SPARE * tolerance):
                    k, degree = k + 1, max(degree, int(mesh.degrees[k + 1]))
                else:
                    needed = np.flatnonzero(series[k] > _SPARE * tolerance).max(initial=0) + 1
                    degree = min(degree, max(int(needed), LOWEST))
                pieces.append((start, degree))
            else:
                pieces.append((start, degree))
            k += 1
    starts, degrees = zip(*pieces, strict=True)
    return Mesh(np.r_[starts, 1.0], np.array(degrees), tuple(arcs))


def _around(start: float, end: float, degree: int, kinks: np.ndarray) -> list[tuple[float, int]]:
    """Break at each kink, and also close by on both sides, since its place is only known to a node or so."""
    near = (end - start) / max(degree, 5) / _NEAR
    breaks = [start, end]
    for candidate in (*kinks, *(kinks - near), *(kinks + near)):
        if start < candidate < end and np.abs(np.array(breaks) - candidate).min() > 0.2 * near:
            breaks.append(candidate)
    return [
        (a, _NEAR_DEGREE if b - a < 1.3 * near else min(max(degree, 4), HIGHEST)) for a, b in pairwise(sorted(breaks))
    ]


def _decay(series: np.ndarray) -> float:
    """The factor by which the coefficients fall from one order to the next, leaving out the mean."""
    if len(series) < 4:
        return _SMOOTH
    envelope = np.maximum.accumulate(np.maximum(series[:0:-1], 1e-16))[::-1]
    tail = envelope[-min(len(envelope), 4) :]
    return float(np.exp(-np.polyfit(np.arange(len(tail)), np.log(tail), 1)[0]))


def _cheapest(degree: int, gain: float, decay: float) -> tuple[int, int]:
    """The pieces and degree with the fewest nodes that should divide the error by `gain`."""
    if not decay >= _SMOOTH:
        return int(np.clip(math.ceil(gain ** (1 / 3)), 2, _MOST_PIECES)), int(np.clip(degree, 4, 6))
    decay = min(decay, 10.0)
    options = []
    for count in range(1, _MOST_PIECES + 1):
        # Cutting an interval in pieces moves the nearest singularity further off, relative to their width.
        faster = decay * count**0.8
        needed = math.ceil((math.log(gain) + degree * math.log(decay)) / math.log(faster))
        needed = max(needed, degree + 1 if count == 1 else LOWEST + 1)
        if needed <= HIGHEST:
            options.append((count * needed, count, needed))
    return min(options)[1:] if options else (_MOST_PIECES, min(max(degree, 6), HIGHEST))


def _can_merge(gauge: Gauge, k: int, kinks: np.ndarray, allowed: float) -> bool:
    """Whether one polynomial can stand for the states of interval `k` and the next."""
    mesh, states = gauge.path.mesh, gauge.path.states
    start, end = mesh.breaks[k], mesh.breaks[k + 2]
    if ((kinks >= start) & (kinks <= end)).any():
        return False
    basis, points = radau(int(mesh.degrees[k : k + 2].max())).states, slice(mesh.starts[k], mesh.starts[k + 2] + 1)
    merged = mesh.interpolate(states, start + (end - start) * basis.points)
    misses = merged @ basis.interpolation((mesh.points[points] - start) / (end - start)).T - states[:, points]
    return bool((np.abs(misses) < allowed * gauge.sizes[gauge.model.states, None]).all())
