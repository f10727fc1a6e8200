"""The starting points that are tried, in turn, until one leads to a verified optimum."""

from collections.abc import Iterator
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
            if (outcome.assessment and outcome.last.converged and name != "start") or outcome.optimal:
                return
            if self.budget.remaining <= 0:
                return

    def attempt(self, name: str, iterate: Iterate, options: Options) -> Outcome:
        self.budget.strategy = name
        outcome = Adaptation(self.problem, iterate, self.budget, options, careful=name in _CAREFUL).run()
        if not outcome.assessment or not outcome.last.converged:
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
        if guess is not None:
            yield "guess", guess, _PATIENCE
            yield from self._remedies(guess)
        elif any(phase.guess for phase in problem.mission.phases.values()):
            return
        recipes = [Recipe(integrate_all=True), Recipe(ignore_guess=True, stretch=0.5)]
        # Once the limits are seen to conflict, other guesses are unlikely to help.
        recipes += [] if self.relaxation else [Recipe(stretch=3.0), *(Recipe(True, True, seed=n) for n in range(3))]
        for recipe in recipes:
            if other := self.usable(build_guess(problem, meshes, recipe)):
                yield "another guess", other, _OTHER_BARRIER

    def _remedies(self, guess: Iterate) -> Iterator[_Rung]:
        last = self.failures[-1].last
        if last.status != "Infeasible_Problem_Detected" and (again := self.usable(last.iterate.without_multipliers())):
            yield "rescaled", again, _OTHER_BARRIER
        if self.problem.mission.settings.mesh.refine:
            finer = {name: _finer(path.mesh) for name, path in guess.paths.items()}
            if guess_there := self.usable(build_guess(self.problem, finer)):
                yield "finer mesh", guess_there, _OTHER_BARRIER
        if last.status == "Diverging_Iterates":
            return
        self.budget.strategy = "relaxed limits"
        if relaxation := relax(self.problem, guess, last.cost_size, self.budget):
            self.relaxation = relaxation if relaxation.moves else None
            refine = self.problem.mission.settings.mesh.refine
            iterate = relaxation.iterate if refine else relaxation.iterate.on(self.problem.first_meshes())
            yield "relaxed limits", iterate, {"mu_init": 1e-3, **_OTHER_BARRIER}


def _finer(mesh: Mesh) -> Mesh:
    return Mesh.uniform(len(mesh.degrees) * 3, int(np.clip(mesh.degrees[0], 3, 4)))


def _rank(outcome: Outcome) -> tuple[bool, float]:
    assert outcome.assessment
    return (False, outcome.assessment.cost) if outcome.optimal else (True, outcome.assessment.mesh_error)
