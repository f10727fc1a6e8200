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
from phasewright.solving.verify import LIMIT_TOLERANCE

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
    def __init__(self, problem: Problem, start: Iterate, budget: Budget, options: Mapping[str, Any]) -> None:
        self.problem, self.start, self.budget, self.options = problem, start, budget, options
        self.settings = problem.mission.settings.mesh
        self.first_sizes = Sizes.of_guess(problem, start)
        self._settled: np.ndarray | None = None
        self._structures: Counter[str] = Counter()

    def first_pass(self) -> Outcome:
        return self._solve(self.start, self.first_sizes)

    def finish(self, outcome: Outcome) -> Outcome:
        """Refine from the first pass until the solution is verified, or a cap is reached."""
        for passes in range(1, self.settings.max_passes + 1):
            if not (assessment := outcome.assessment) or not self.settings.refine:
                break
            if not (meshes := self._next_meshes(assessment)):
                break
            if stopped := self._cap(passes, meshes):
                return Outcome(outcome.last, assessment, stopped)
            outcome = self._solve_again(assessment, meshes)
            if not outcome.assessment:
                return Outcome(outcome.last, assessment, "the solver failed on the next mesh")
        return outcome

    def _cap(self, passes: int, meshes: Mapping[str, Mesh]) -> str:
        if passes == self.settings.max_passes:
            return f"it reached mesh.max_passes ({passes})"
        if sum(mesh.size for mesh in meshes.values()) > self.settings.max_nodes:
            return f"the next mesh would exceed mesh.max_nodes ({self.settings.max_nodes})"
        if min(mesh.widths.min() for mesh in meshes.values()) < 1e-13:
            return "an interval became too short to split"
        return "it reached solver.max_time" if self.budget.remaining <= 0 else ""

    def _solve(self, iterate: Iterate, sizes: Sizes, options: Mapping[str, Any] | None = None) -> Outcome:
        self.budget.latest = self.budget.latest or iterate
        transcription = Transcription(self.problem, iterate, sizes)
        if self._settled is None:
            end_sizes = transcription.variables.sizes[transcription.end_variables]
            self._settled = settled(self.problem.ends, self.problem.end_inputs(iterate)[:, 0], end_sizes)
        solved = run_ipopt(transcription, self._settled, self.budget, self.settings.refine, options or self.options)
        self.budget.latest = solved.iterate
        assessment = Assessment(solved, self.first_sizes.of_solution(solved.iterate)) if solved.converged else None
        if assessment and assessment.end_excess.max() > LIMIT_TOLERANCE:
            assessment = None
        cost = assessment.cost if assessment else sum(self.problem.cost_terms(solved.iterate).values())
        error = assessment.mesh_error if assessment else math.nan
        self.budget.record(solved.iterate, assessment is not None, cost, error, solved.iterations)
        return Outcome(solved, assessment)

    def _solve_again(self, assessment: Assessment, meshes: Mapping[str, Mesh]) -> Outcome:
        outcome = self._solve(assessment.iterate.on(meshes), assessment.sizes, {"max_iter": 150})
        if outcome.assessment or self.budget.remaining <= 0:
            return outcome
        # The arcs may be wrong, or the multipliers too far off to start from.
        self._structures.update(name for name, mesh in meshes.items() if len(mesh.arcs) > 1)
        plain = {name: released(mesh) for name, mesh in meshes.items()}
        return self._solve(assessment.iterate.without_multipliers().on(plain), assessment.sizes, {"mu_init": 1e-3})

    def _next_meshes(self, assessment: Assessment) -> dict[str, Mesh]:
        """None are returned when the solution needs no other."""
        excess = {name: assessment.estimated_excess(name) for name in self.problem.models}
        wrong_pins = {name: assessment.wrong_pins(name) for name in excess}
        if all(excess[name].max() <= 1 and wrong_pins[name].sum() <= 1 for name in excess):
            excess = {name: assessment.verified_excess(name) for name in excess}
            if all(by_interval.max() <= 1 for by_interval in excess.values()):
                return {}
        return {name: self._next_mesh(assessment, name, excess[name], wrong_pins[name]) for name in excess}

    def _next_mesh(self, assessment: Assessment, name: str, excess: np.ndarray, wrong_pins: np.ndarray) -> Mesh:
        gauge = assessment.gauges[name]
        mesh, release = gauge.path.mesh, wrong_pins.sum() > 1
        if release:
            excess = np.maximum(excess, 10.0 * (wrong_pins > 0.1 * wrong_pins.max()))
        elif excess.max() > 1:
            structure = read_structure(gauge, self.problem.linear_controls[name])
            if differs(structure, mesh) and self._structures[name] < _MOST_STRUCTURES:
                self._structures[name] += 1
                return mesh_with(structure, mesh, self.settings.intervals, self.settings.degree + 1)
            release = differs(structure, mesh) and len(mesh.arcs) > 1
        kinks = [
            at
            for _, slack, force in inequalities(gauge, assessment.solved.cost_size)
            for contact in contacts(mesh, slack, force)
            for at in (contact.entry, contact.exit)
        ]
        finer = refine(gauge, excess, assessment.estimates[name].series, np.unique(kinks), self.settings.tolerance)
        return released(finer) if release else finer
