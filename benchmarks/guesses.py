"""How often Phasewright reaches the true optimum with no guess, and from guesses perturbed at random."""

import os
import sys
from argparse import ArgumentParser
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache
from itertools import repeat
from random import Random
from typing import Any

import phasewright
from harness.problems import PROBLEMS, add_problem_choice
from harness.runs import ONE_THREAD
from harness.tables import Target, conclude, for_all, header, row

SPREAD = 0.3
TOLERANCE = 2e-5

# The launch ships with a guess for its last phase alone, so every phase is given a rough one to perturb.
ROUGH_GUESSES = {
    "satellite_launch": {
        "six_boosters": "{t:[0,75],altitude:[0,20km],speed:[0,900m/s]}",
        "three_boosters": "{t:[75,150],altitude:[20km,70km],speed:[900m/s,2500m/s]}",
        "first_stage": "{t:[150,261],altitude:[70km,150km],speed:[2500m/s,5500m/s]}",
        "second_stage": "{t:[261,961],altitude:[150km,200km],speed:[5500m/s,10000m/s]}",
    }
}


@dataclass(frozen=True)
class Attempt:
    reached: bool
    outcome: str
    seconds: float


@cache
def load(name: str, overrides: tuple[str, ...]) -> Any:
    rough = (f"++mission.phases.{phase}.guess={guess}" for phase, guess in ROUGH_GUESSES.get(name, {}).items())
    return phasewright.load(PROBLEMS[name].mission, *rough, *overrides)


def without_guess(mission: Any) -> Any:
    phases = {name: replace(phase, guess={}) for name, phase in mission.phases.items()}
    return replace(mission, phases=phases, parameters=dict.fromkeys(mission.parameters))


def perturbed(mission: Any, seed: int) -> Any:
    """Each guessed number, and each guessed duration, times a random factor of its own."""
    random = Random(seed)

    def shake(value: float) -> float:
        return value * random.uniform(1 - SPREAD, 1 + SPREAD)

    def shake_all(name: str, values: tuple[float, ...]) -> tuple[float, ...]:
        return (values[0], values[0] + shake(values[1] - values[0])) if name == "t" else tuple(map(shake, values))

    phases = {
        name: replace(phase, guess={key: shake_all(key, values) for key, values in phase.guess.items()})
        for name, phase in mission.phases.items()
    }
    parameters = {name: guess and shake(guess) for name, guess in mission.parameters.items()}
    return replace(mission, phases=phases, parameters=parameters)


def attempt(name: str, overrides: tuple[str, ...], seed: int | None) -> Attempt:
    mission = load(name, overrides)
    solution = phasewright.solve(without_guess(mission) if seed is None else perturbed(mission, seed))
    error = PROBLEMS[name].error(solution.cost)
    reached = solution.status == "optimal" and abs(error) <= TOLERANCE
    return Attempt(reached, solution.strategy if reached else f"{solution.status} {error:+.0e}", solution.solve_s)


def targets(unguessed: Mapping[str, bool], shaken: list[bool]) -> list[Target]:
    def share(text: str, reached: list[bool], least: float) -> Target:
        fraction = sum(reached) / len(reached)
        return Target(f"{text}, at least {least:.0%}", fraction >= least, f"{sum(reached)} of {len(reached)}")

    shipped = {name: reached for name, reached in unguessed.items() if PROBLEMS[name].shipped}
    return [
        for_all("with no guess, every shipped mission reaches the optimum", shipped),
        share("of the whole set with no guess", list(unguessed.values()), 0.9),
        *([share(f"of the guesses perturbed by {SPREAD:.0%}", shaken, 0.95)] if shaken else []),
    ]


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", help="applied to every problem")
    add_problem_choice(parser)
    parser.add_argument("--seeds", type=int, default=20, help="perturbed guesses for each problem (%(default)s)")
    parser.add_argument("--cap", type=float, default=30, help="seconds for one solve (%(default)s)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="solves at once (%(default)s)")
    options = parser.parse_args()
    overrides = (f"solver.max_time={options.cap}", *options.overrides)

    os.environ.update(ONE_THREAD)
    print(header("Problem", "No guess", "Solve, s", "Started from", "Perturbed", "Misses, by seed"))
    unguessed, shaken = {}, []
    with ProcessPoolExecutor(options.jobs) as pool:
        seeds = [None, *range(options.seeds)]
        queued = {name: pool.map(attempt, repeat(name), repeat(overrides), seeds) for name in options.problems}
        for name, (bare, *others) in queued.items():
            unguessed[name] = bare.reached
            shaken += [each.reached for each in others]
            misses = [f"{seed}: {each.outcome}" for seed, each in enumerate(others) if not each.reached]
            first = ["reached" if bare.reached else "MISSED", f"{bare.seconds:.2f}", bare.outcome]
            print(row([name, *first, f"{len(others) - len(misses)} of {len(others)}", ", ".join(misses)]), flush=True)
    return conclude(targets(unguessed, shaken))


if __name__ == "__main__":
    sys.exit(main())
