"""The starting points that are tried, in turn, until one leads to a verified optimum."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from phasewright.collocation.guess import Recipe, build_guess
from phasewright.collocation.iterate import Iterate
from phasewright.collocation.mesh import Mesh
from phasewright.collocation.problem import Problem
from phasewright.solving.adapt import Adaptation, Outcome
from phasewright.solving.budget import Budget
from phasewright.solving.ipopt import Options
from phasewright.solving.relax import Relaxation, relax
from phasewright.solving.undefined import find_undefined, nudged

_PATIENCE = {"max_iter": 300}
_OTHER_BARRIER = {"mu_strategy": "monotone", **_PATIENCE}
_CAREFUL = ("finer mesh", "another guess")
_NEIGHBOUR = {"mu_init": 1e-4, "max_iter": 150}
_Rung = tuple[str, Iterate, Options]  # its name, where it starts, and its IPOPT options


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
        for name, iterate, options in self._rungs(start):
            outcome = self.attempt(name, iterate, options)
            # A cap on the mesh would stop the next rung just as it stopped this one.
            if (outcome.assessment and not outcome.lost and name != "start") or outcome.optimal:
                return
            if self.budget.remaining <= 0:
                return

    def attempt(self, name: str, iterate: Iterate, options: Options) -> Outcome:
        self.budget.strategy = name
        outcome = Adaptation(self.problem, iterate, self.budget, options, careful=name in _CAREFUL).run()
        if not outcome.assessment or outcome.lost:
            self.failures.append(outcome)
        if outcome.assessment and (self.best is None or _rank(outcome) < _rank(self.best)):
            self.best, self.strategy = outcome, name
        return outcome

    def usable(self, iterate: Iterate) -> Iterate | None:
        """The iterate, or one close by, at which everything is finite."""
        if not find_undefined(self.problem, iterate):
            return iterate
        moved = nudged(self.problem, iterate)
        return None if find_undefined(self.problem, moved) else moved

    def _rungs(self, start: Iterate | None) -> Iterator[_Rung]:
        problem, meshes = self.problem, self.problem.first_meshes()
        if start is not None:
            yield "start", start, _NEIGHBOUR if start.has_multipliers else _PATIENCE
            self.failures.clear()
        guess: Iterate | None = build_guess(problem, meshes)
        self.budget.latest = guess
        self.undefined = find_undefined(problem, guess)
        guess = self.usable(guess) if self.undefined else guess
        if guess is None and any(phase.guess for phase in problem.mission.phases.values()):
            return
        if guess is not None:
            yield "guess", guess, _PATIENCE
            yield from self._rescaled()
        yield from self._other_guesses(meshes, Recipe(integrate_all=True, ignore_guess=True))
        if guess is not None:
            yield from self._finer_mesh(meshes)
            yield from self._relaxed(guess)
        # Once the limits are seen to conflict, more guesses are unlikely to help.
        if not self.relaxation:
            drawn = [Recipe(integrate_all=True, ignore_guess=True, seed=seed) for seed in range(2)]
            yield from self._other_guesses(meshes, Recipe(stretch=0.4), Recipe(stretch=3.0), *drawn)

    def _rescaled(self) -> Iterator[_Rung]:
        last = self.failures[-1].last
        hopeless = last.status == "Infeasible_Problem_Detected" or self.failures[-1].lost
        if not hopeless and (again := self.usable(last.iterate.without_multipliers())):
            yield "rescaled", again, _OTHER_BARRIER

    def _other_guesses(self, meshes: Mapping[str, Mesh], *recipes: Recipe) -> Iterator[_Rung]:
        for recipe in recipes:
            if guess := self.usable(build_guess(self.problem, meshes, recipe)):
                yield "another guess", guess, _OTHER_BARRIER

    def _finer_mesh(self, meshes: Mapping[str, Mesh]) -> Iterator[_Rung]:
        finer = {name: _finer(mesh) for name, mesh in meshes.items()}
        if self.problem.mission.settings.mesh.refine and (guess := self.usable(build_guess(self.problem, finer))):
            yield "finer mesh", guess, _OTHER_BARRIER

    def _relaxed(self, guess: Iterate) -> Iterator[_Rung]:
        if any(outcome.last.status == "Diverging_Iterates" for outcome in self.failures[:1]):
            return
        self.budget.strategy = "relaxed limits"
        if relaxation := relax(self.problem, guess, self.failures[0].last.cost_size, self.budget):
            self.relaxation = relaxation if relaxation.moves else None
            refine = self.problem.mission.settings.mesh.refine
            iterate = relaxation.iterate if refine else relaxation.iterate.on(self.problem.first_meshes())
            yield "relaxed limits", iterate, {"mu_init": 1e-3, **_OTHER_BARRIER}


def _finer(mesh: Mesh) -> Mesh:
    return Mesh.uniform(len(mesh.degrees) * 3, int(np.clip(mesh.degrees[0], 3, 4)))


def _rank(outcome: Outcome) -> tuple[bool, float]:
    assert outcome.assessment
    return (False, outcome.assessment.cost) if outcome.optimal else (True, outcome.assessment.mesh_error)
