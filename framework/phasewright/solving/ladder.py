"""The starting points that are tried, in turn, until one leads to a verified optimum."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from phasewright.collocation.guess import Recipe, build_guess
from phasewright.collocation.iterate import Iterate
from phasewright.collocation.mesh import Mesh
from phasewright.collocation.problem import Problem
from phasewright.solving.adapt import Adaptation, Manner, Outcome
from phasewright.solving.budget import Budget
from phasewright.solving.corners import lifted, lowered
from phasewright.solving.relax import Relaxation, relax
from phasewright.solving.scouting import scouted, with_waves
from phasewright.solving.undefined import find_undefined, nudged

FROM_GUESS = Manner({"max_iter": 200}, guarded=True)
FROM_NEIGHBOUR = Manner({"max_iter": 150})
_CAREFULLY = Manner({"mu_strategy": "monotone", "max_iter": 200}, careful=True)
_FROM_NEARBY = Manner({"mu_strategy": "monotone", "mu_init": 1e-3, "max_iter": 200})
_PATIENTLY = Manner({})
# In a flat, curved valley the line search crawls, and it is quicker to take the step that it doubts.
_PLAINLY = Manner({"accept_after_max_steps": 3, "max_iter": 300}, plain=True)
_LONG_SHOT = 0.2  # of the time that is left
_Rung = tuple[str, Iterate, Manner]  # its name, and where and how it starts


@dataclass
class Ladder:
    problem: Problem
    budget: Budget
    best: Outcome | None = None  # an optimum, else the most accurate solve that converged
    strategy: str = "guess"  # of the best
    failures: list[Outcome] = field(default_factory=list)
    relaxation: Relaxation | None = None  # if the limits were found to conflict
    undefined: str = ""  # what is not finite at the guess

    def climb(self, start: Iterate | None) -> None:
        for name, iterate, manner in self._rungs(start):
            outcome = self.attempt(name, iterate, manner)
            if outcome.optimal or (name == "guess" and self._lift_corners()):
                return
            # A cap on the mesh would stop the next rung just as it stopped this one.
            if outcome.assessment and not outcome.lost and name != "start":
                return
            if self.budget.remaining <= 0:
                return

    def attempt(self, name: str, iterate: Iterate, manner: Manner) -> Outcome:
        self.budget.strategy = name
        with self.budget.limited_to(_LONG_SHOT if manner.plain else 1):
            outcome = Adaptation(self.problem, iterate, self.budget, manner).run()
        if not outcome.assessment or outcome.lost:
            self.failures.append(outcome)
        if outcome.assessment and self.relaxation and 10 * outcome.assessment.mesh_error < self.relaxation.furthest:
            self.relaxation = None  # no error of the mesh can explain meeting those limits, so they do not conflict
        if outcome.assessment and (self.best is None or _rank(outcome) < _rank(self.best)):
            self.best, self.strategy = outcome, name
        return outcome

    def usable(self, iterate: Iterate) -> Iterate | None:
        """The iterate, or one close by, at which everything is finite."""
        if not find_undefined(self.problem, iterate):
            return iterate
        moved = nudged(self.problem, iterate)
        return None if find_undefined(self.problem, moved) else moved

    def _lift_corners(self) -> bool:
        """Whether that gave an optimum."""
        if not (mission := lifted(self.problem)):
            return False
        smooth, latest = Ladder(Problem(mission), self.budget), self.budget.latest
        try:
            for _, iterate, manner in islice(smooth._rungs(None), 2):
                with self.budget.limited_to(_LONG_SHOT):
                    outcome = smooth.attempt("lifted corners", iterate, manner)
                if outcome.assessment and outcome.optimal and (real := lowered(self.problem, outcome.assessment)):
                    self.best = Outcome(real.solved, real, stand_in=outcome.assessment)
                    self.strategy = smooth.strategy
                    return True
        finally:
            self.budget.latest = latest  # an interrupted solve must report a point of the real mission
        return False

    def _rungs(self, start: Iterate | None) -> Iterator[_Rung]:
        problem, meshes = self.problem, self.problem.first_meshes()
        if start is not None:
            self.budget.latest = start
            yield "start", start, FROM_NEIGHBOUR if start.has_multipliers else FROM_GUESS
            self.failures.clear()
        given = self.budget.latest = build_guess(problem, meshes)
        self.undefined = find_undefined(problem, given)
        guess = self.usable(given) if self.undefined else given
        if guess is None and any(phase.guess for phase in problem.mission.phases.values()):
            return
        if guess is not None:
            yield "guess", guess, FROM_GUESS
        yield from self._another(scouted(problem, meshes, self.budget))
        if guess is not None:
            if self.failures[0].lost or self.failures[0].last.status == "Maximum_Iterations_Exceeded":
                yield "plain refinement", guess, _PLAINLY
            yield from self._rescaled()
            yield from self._finer_mesh(meshes)
            yield from self._relaxed(guess)
        # Limits can seem to conflict only because the guess is too brief, or too symmetric.
        yield from self._stretched(meshes, given, 6.0)
        yield from self._another(with_waves(problem, given, np.random.default_rng(0)))
        yield from self._stretched(meshes, given, 40.0)
        if not self.relaxation:
            yield from self._stretched(meshes, given, 0.2)
            yield from self._another(build_guess(problem, meshes, Recipe(integrate_all=True)))

    def _rescaled(self) -> Iterator[_Rung]:
        first = self.failures[0]
        hopeless = first.last.status == "Infeasible_Problem_Detected" or first.lost
        if not hopeless and (again := self.usable(first.last.iterate.without_multipliers())):
            yield "rescaled", again, _PATIENTLY

    def _another(self, guess: Iterate, manner: Manner = _CAREFULLY) -> Iterator[_Rung]:
        if usable := self.usable(guess):
            yield "another guess", usable, manner

    def _stretched(self, meshes: Mapping[str, Mesh], given: Iterate, stretch: float) -> Iterator[_Rung]:
        guess = build_guess(self.problem, meshes, Recipe(stretch=stretch))
        # Limits on the durations may leave the guess much as it was.
        pairs = zip(guess.paths.values(), given.paths.values(), strict=True)
        if any(abs(new.duration - old.duration) > 0.6 * old.duration for new, old in pairs):
            yield from self._another(guess, replace(_CAREFULLY, guarded=stretch > 1))

    def _finer_mesh(self, meshes: Mapping[str, Mesh]) -> Iterator[_Rung]:
        finer = {name: _finer(mesh) for name, mesh in meshes.items()}
        if self.problem.mission.settings.mesh.refine and (guess := self.usable(build_guess(self.problem, finer))):
            yield "finer mesh", guess, _CAREFULLY

    def _relaxed(self, guess: Iterate) -> Iterator[_Rung]:
        if self.failures[0].last.status == "Diverging_Iterates":
            return
        self.budget.strategy = "relaxed limits"
        if relaxation := relax(self.problem, guess, self.failures[0].last.cost_size, self.budget):
            self.relaxation = relaxation if relaxation.moves else None
            refine = self.problem.mission.settings.mesh.refine
            iterate = relaxation.iterate if refine else relaxation.iterate.on(self.problem.first_meshes())
            yield "relaxed limits", iterate, _FROM_NEARBY


def _finer(mesh: Mesh) -> Mesh:
    return Mesh.uniform(len(mesh.degrees) * 3, int(np.clip(mesh.degrees[0], 3, 4)))


def _rank(outcome: Outcome) -> tuple[bool, float]:
    assert outcome.assessment
    return (False, outcome.assessment.cost) if outcome.optimal else (True, outcome.assessment.mesh_error)
