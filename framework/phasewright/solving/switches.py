"""Bang and singular arcs, read off a solution, so that the solver can move the switches between them.

A polynomial cannot follow a jump. Once the order of the arcs is known, each gets intervals of its own, the
control is pinned where it rides a bound, and the arcs' durations become variables.
"""

import math
from itertools import groupby, pairwise

import numpy as np

from phasewright.collocation.mesh import Arc, Mesh
from phasewright.solving.gauge import Gauge

_AT_BOUND = 2e-3  # of the control's size
_SWITCH_NODES = 4  # most nodes over which a jump from bound to bound may be smeared
_VANISHED = 1e-6  # of the phase
_MOST_ARCS = 60

Structure = list[tuple[float, dict[int, int]]]  # where each arc starts, and its pins


def read_structure(gauge: Gauge, controls: list[int]) -> Structure:
    changes = sorted((at, control, side) for control in controls for at, side in _changes(gauge, control))
    structure: Structure = [(0.0, {})]
    for at, control, side in changes:
        if at > 1 - _VANISHED:
            break
        start, pins = structure[-1]
        pins = {other: held for other, held in (pins | {control: side}).items() if held}
        structure.append((structure.pop()[0] if at - start < _VANISHED else at, pins))
    structure = [next(same) for _, same in groupby(structure, key=lambda arc: arc[1])]
    return structure if 1 < len(structure) <= _MOST_ARCS else [(0.0, {})]


def _changes(gauge: Gauge, control: int) -> list[tuple[float, int]]:
    """Where one control enters each of its arcs, and whether that is at its lower bound (-1), upper (1) or free."""
    model, mesh, values = gauge.model, gauge.path.mesh, gauge.path.controls[control]
    lower, upper = model.control_lower[control], model.control_upper[control]
    close = _AT_BOUND * min(gauge.sizes[model.controls][control], upper - lower)
    sides = (values > upper - close).astype(int) - (values < lower + close)
    firsts = np.r_[0, 1 + np.flatnonzero(np.diff(sides)), len(sides)]
    edges = np.r_[0.0, np.cumsum(mesh.weights)]  # of the stretch that each node stands for
    changes = []
    for first, stop in pairwise(firsts):
        before, after = (sides[first - 1] if first else 0), (sides[stop] if stop < len(sides) else 0)
        monotone = (np.diff(values[first:stop]) * after >= 0).all()
        if sides[first] == 0 and before * after < 0 and stop - first <= _SWITCH_NODES and monotone:
            # A smeared jump: put the switch where it keeps the area under the control.
            old, new = (lower, upper) if after > 0 else (upper, lower)
            changes.append((edges[stop] - mesh.weights[first:stop] @ (values[first:stop] - old) / (new - old), after))
        else:
            changes.append((edges[first], sides[first]))
    return [(float(at), int(side)) for at, side in changes]


def differs(structure: Structure, mesh: Mesh) -> bool:
    return [pins for _, pins in structure] != [arc.pins for arc in mesh.arcs]


def mesh_with(structure: Structure, like: Mesh, intervals: int, degree: int) -> Mesh:
    """A mesh whose arcs are as given, with intervals about as long as a first mesh's and at least as fine."""
    starts, arcs = [], []
    for (start, pins), (end, _) in pairwise([*structure, (1.0, {})]):
        arcs.append(Arc(len(starts), pins))
        starts += np.linspace(start, end, math.ceil((end - start) * intervals), endpoint=False).tolist()
    return Mesh(np.r_[starts, 1.0], np.full(len(starts), degree), tuple(arcs))


def gain_from_release(gauge: Gauge, cost_size: float) -> np.ndarray:
    """By interval: the share of the cost that its pins stand in the way of, to first order."""
    model, path = gauge.model, gauge.path
    gain = np.zeros(path.mesh.size)
    for control, row in enumerate(model.bounds[len(model.rates) :]):
        for side, condition in ((-1, row.floor), (1, row.ceiling)):
            if condition and (pinned := path.mesh.pins(control) == side).any():
                pull = np.maximum(-side * path.multipliers[condition.key][:-1], 0.0)
                gain += pinned * pull * gauge.sizes[model.controls][control] / cost_size
    return np.add.reduceat(gain, path.mesh.starts[:-1])


def released(mesh: Mesh) -> Mesh:
    """The same intervals without pins, less any that have vanished."""
    kept = mesh.widths > _VANISHED
    return Mesh(np.r_[0.0, mesh.breaks[:-1][kept][1:], 1.0], mesh.degrees[kept])
