"""Solve, estimate, refine, and again, from one starting point."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from phasewright.collocation.iterate import Iterate
from phasewright.collocation.mesh import Mesh
from phasewright.collocation.problem import Problem
from phasewright.collocation.redundancy import settled
from phasewright.collocation.scaling import Sizes
from phasewright.collocation.transcription import Transcription
from phasewright.solving.assessment import Assessment
from phasewright.solving.budget import Budget
from phasewright.solving.contact import contacts, inequalities
from phasewright.solving.ipopt import Solved, run_ipopt
from phasewright.solving.refine import refine
from phasewright.solving.switches import differs, mesh_with, read_structure, released
from phasewright.solving.tether import OPTIONS as TETHER_OPTIONS
from phasewright.solving.verify import LIMIT_TOLERANCE

_MEANINGLESS = 0.2  # a mesh error at which a solution is no better a start than the guess
_MOST_RESTARTS = 2
_SMOOTHING = 100.0
_FAR_OFF = 1.0  # a guess that misses a goal by this many times its size is first solved on a tether
_BRIEF = {"max_iter": 70}
_MOST_STRUCTURES = 5  # tries at a phase's switching structure, before plain refinement takes over


@dataclass(frozen=True, eq=False)
class Outcome:
    last: Solved
    assessment: Assessment | None = None  # of the last solve that converged, if any did
    stopped: str = ""  # why refinement stopped short of its goal

    @property
    def optimal(self) -> bool:
        return self.assessment is not None and not self.stopped and self.assessment.verified


class Adaptation:
    def __init__(
        self, problem: Problem, start: Iterate, budget: Budget, options: Mapping[str, Any], careful: bool = False
    ) -> None:
        """A `careful` one starts on a tether and with smoothed controls, which is slower but surer."""
        self.problem, self.start, self.budget, self.options = problem, start, budget, options
        self.settings = problem.mission.settings.mesh
        self.first_sizes = Sizes.of_guess(problem, start)
        self._settled: np.ndarray | None = None
        self._structures: Counter[str] = Counter()
        # Controls that are not linear are smoothed only once they have been seen to need it.
        self._smoothing, self._least_smoothing = _SMOOTHING if careful else 0.0, 0.0

    def run(self) -> Outcome:
        """Refine until the solution is verified, or a cap is reached."""
        outcome = self._first_pass()
        for passes in range(1, self.settings.max_passes + 1):
            if not (assessment := outcome.assessment) or not self.settings.refine:
                break
            if not (meshes := self._next_meshes(assessment)):
                break
            if stopped := self._cap(passes, meshes):
                return Outcome(outcome.last, assessment, stopped)
            if _is_meaningless(assessment) and passes <= _MOST_RESTARTS:
                # The optimiser has found holes in the mesh, and may have strayed far to use them.
                start, self._smoothing = self.start.without_multipliers().on(meshes), _SMOOTHING * passes**3
                outcome = self._solve(Transcription(self.problem, start, self.first_sizes), self.options)
            else:
                outcome = self._solve_again(assessment, meshes)
            if not outcome.assessment:
                return Outcome(outcome.last, assessment, "the solver failed on the next mesh")
        return outcome

    def _first_pass(self) -> Outcome:
        transcription = Transcription(self.problem, self.start, self.first_sizes)
        if not self.start.has_multipliers and (self._smoothing or _largest_miss(transcription) > _FAR_OFF):
            missable = Transcription(self.problem, self.start, self.first_sizes, missable=True)
            nearer = self._solve(missable, TETHER_OPTIONS).last.iterate.without_multipliers()
            transcription = Transcription(self.problem, nearer, self.first_sizes)
        return self._solve(transcription, self.options)

    def _cap(self, passes: int, meshes: Mapping[str, Mesh]) -> str:
        if passes == self.settings.max_passes:
            return f"it reached mesh.max_passes ({passes})"
        if sum(mesh.size for mesh in meshes.values()) > self.settings.max_nodes:
            return f"the next mesh would exceed mesh.max_nodes ({self.settings.max_nodes})"
        if min(mesh.widths.min() for mesh in meshes.values()) < 1e-13:
            return "an interval became too short to split"
        return "it reached solver.max_time" if self.budget.remaining <= 0 else ""

    def _solve(self, transcription: Transcription, options: Mapping[str, Any]) -> Outcome:
        self.budget.latest = self.budget.latest or transcription.iterate
        if self._settled is None:
            sizes = transcription.variables.sizes[transcription.end_variables]
            self._settled = settled(self.problem.ends, self.problem.end_inputs(transcription.iterate)[:, 0], sizes)
        solved = run_ipopt(transcription, self._settled, self.budget, self._smoothing, options)
        self.budget.latest = solved.iterate
        assessment = Assessment(solved, self.first_sizes.of_solution(solved.iterate))
        converged = solved.converged and not transcription.missable and assessment.end_excess.max() <= LIMIT_TOLERANCE
        error = assessment.mesh_error if converged else math.nan
        self.budget.record(solved.iterate, converged, assessment.cost, error, solved.iterations)
        return Outcome(solved, assessment if converged else None)

    def _solve_again(self, before: Assessment, meshes: Mapping[str, Mesh]) -> Outcome:
        iterate, has_arcs = before.iterate.on(meshes), any(len(mesh.arcs) > 1 for mesh in meshes.values())
        for _ in range(3):
            outcome = self._solve(Transcription(self.problem, iterate, before.sizes), _BRIEF)
            after = outcome.assessment
            if self.budget.remaining <= 0 or (after and (has_arcs or not _has_strayed(before, after))):
                break
            if has_arcs:
                self._structures.update(name for name, mesh in meshes.items() if len(mesh.arcs) > 1)
                iterate, has_arcs = iterate.on({name: released(mesh) for name, mesh in meshes.items()}), False
            else:
                self._smoothing = self._least_smoothing = max(10 * self._smoothing, 1.0)
            if not after:
                iterate = iterate.without_multipliers()
        return outcome

    def _next_meshes(self, assessment: Assessment) -> dict[str, Mesh]:
        """None are returned when the solution needs no other."""
        names, smoothing = list(self.problem.models), assessment.solved.smoothing
        biased = any(assessment.roughness(name, smoothing).max() > 1 for name in names)
        if biased:
            self._smoothing = max(smoothing / 10, self._least_smoothing)
        excess = {
            n: np.maximum(assessment.estimated_excess(n), assessment.roughness(n, self._smoothing)) for n in names
        }
        wrong_pins = {name: assessment.wrong_pins(name) for name in names}
        if not biased and all(excess[name].max() <= 1 and wrong_pins[name].sum() <= 1 for name in names):
            excess = {name: assessment.verified_excess(name) for name in names}
            if all(by_interval.max() <= 1 for by_interval in excess.values()):
                return {}
        return {name: self._next_mesh(assessment, name, excess[name], wrong_pins[name]) for name in names}

    def _next_mesh(self, assessment: Assessment, name: str, excess: np.ndarray, wrong_pins: np.ndarray) -> Mesh:
        gauge = assessment.gauges[name]
        mesh, release = gauge.path.mesh, wrong_pins.sum() > 1
        if release:
            excess = np.maximum(excess, 10.0 * (wrong_pins > 0.1 * wrong_pins.max()))
        elif excess.max() > 1:
            structure = read_structure(gauge, self.problem.linear_controls[name])
            if differs(structure, mesh) and self._structures[name] < _MOST_STRUCTURES:
                self._structures[name] += 1
                return mesh_with(structure, self.settings.intervals, self.settings.degree + 1)
            release = differs(structure, mesh) and len(mesh.arcs) > 1
        kinks = [
            at
            for _, slack, force in inequalities(gauge, assessment.solved.cost_size)
            for contact in contacts(mesh, slack, force)
            for at in (contact.entry, contact.exit)
        ]
        finer = refine(gauge, excess, assessment.estimates[name].series, np.unique(kinks), self.settings.tolerance)
        return released(finer) if release else finer


def _is_meaningless(assessment: Assessment) -> bool:
    """Wrong over most of a phase, not just in a thin layer that the mesh has yet to find."""
    paths, estimates = assessment.iterate.paths, assessment.estimates
    return any(paths[name].mesh.widths @ (estimates[name].errors > _MEANINGLESS) > 0.5 for name in paths)


def _has_strayed(before: Assessment, after: Assessment) -> bool:
    """A finer mesh should not make the error larger, unless the optimiser has begun to exploit it."""
    return after.mesh_error > max(2 * before.mesh_error, 1e-4)


def _largest_miss(transcription: Transcription) -> float:
    problem, goals = transcription.problem, transcription.problem.ends.goals
    values, rows = problem.ends.kernel(problem.end_inputs(transcription.iterate))[1:, 0], transcription.end_rows[goals]
    return float(
        np.abs((values[goals] - transcription.rows.lower[rows]) / transcription.rows.sizes[rows]).max(initial=0)
    )
