"""A scalar function of named values: what expressions and plugins both become."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import casadi as ca


@dataclass(frozen=True, eq=False)
class Formula:
    text: str  # as the user wrote it, or the plugin it came from
    names: tuple[str, ...]
    function: ca.Function  # one scalar argument for each name

    @classmethod
    def trace(cls, text: str, expression: Any) -> "Formula":
        """From a number or a CasADi expression whose symbols carry the mission's names, one symbol to a name."""
        expression = ca.SX(expression)
        symbols = ca.symvar(expression)
        return cls(text, tuple(symbol.name() for symbol in symbols), ca.Function("formula", symbols, [expression]))

    @classmethod
    def of_name(cls, name: str) -> "Formula":
        return cls.trace(name, ca.SX.sym(name))

    def __call__(self, scope: Mapping[str, Any]) -> ca.SX:
        return ca.SX(self.function.call([ca.SX(scope[name]) for name in self.names], True, False)[0])

    def value(self, scope: Mapping[str, float]) -> float:
        return float(self.function.call([ca.DM(scope[name]) for name in self.names])[0])
