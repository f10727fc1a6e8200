"""A scaled problem as plain data, which each peer rebuilds from its own kind of symbol.

The peers get the very expressions that a user would have typed, so none pays for a wrapper.
"""

import operator
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any, TypedDict

import numpy as np

Range = tuple[float, float]


class Tape(TypedDict):
    """Straight-line code. A step is an operation and the earlier steps that it takes, or an input, or a number."""

    steps: list[tuple[str, list[Any]]]
    outputs: list[int]


class Variable(TypedDict):
    name: str
    bounds: Range
    initial: Range
    final: Range
    guess: list[float]  # spread evenly over the phase


class Phase(TypedDict):
    time: Variable
    states: list[Variable]
    controls: list[Variable]
    integrals: int
    paths: list[Range]
    tape: Tape  # parameters, time, states, controls -> rates, integrands, paths


class Statement(TypedDict):
    parameters: list[Variable]
    phases: list[Phase]
    events: list[Range]
    tape: Tape  # parameters, then each phase's first time and states, last ones, and integrals -> cost, events
    cost_scale: float


ARITHMETIC: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
    "pow": operator.pow,
    "constpow": operator.pow,
    "sq": lambda x: x**2,
    "inv": lambda x: 1 / x,
    "twice": lambda x: 2 * x,
}
FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt")} | {
    name: f"arc{name[1:]}" for name in ("asin", "acos", "atan", "atan2")
}


def replay(tape: Tape, inputs: Sequence[Any], library: ModuleType) -> list[Any]:
    values: list[Any] = []
    for operation, arguments in tape["steps"]:
        if operation == "input":
            values.append(inputs[arguments[0]])
        elif operation == "number":
            values.append(arguments[0])
        else:
            apply = ARITHMETIC.get(operation) or getattr(library, FUNCTIONS[operation])
            values.append(apply(*(values[step] for step in arguments)))
    return [values[step] for step in tape["outputs"]]


def split(phase: Phase, outputs: list[Any]) -> tuple[list[Any], list[Any], list[Any]]:
    """The rates, integrands and paths among the outputs of a phase's tape."""
    first, second = len(phase["states"]), len(phase["states"]) + phase["integrals"]
    return outputs[:first], outputs[first:second], outputs[second:]


def guess_at(variables: Sequence[Variable], fractions: np.ndarray) -> np.ndarray:
    rows = [np.interp(fractions, np.linspace(0, 1, len(each["guess"])), each["guess"]) for each in variables]
    return np.reshape(rows, (len(variables), len(fractions)))
