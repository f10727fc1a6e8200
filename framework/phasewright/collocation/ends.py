"""The cost and every condition on phase ends, as one function of the values at those ends."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import casadi as ca

from phasewright.collocation.conditions import Condition, conditions_of, merge, wrap
from phasewright.collocation.kernel import column
from phasewright.collocation.phase_model import PhaseModel, Symbols
from phasewright.mission.model import Limit, Link, Mission

ENDS = {"initial": 0, "final": -1}


class Ends:
    """Inputs are named as missions name them: `entry.final.speed`, `entry.duration`, a parameter."""

    def __init__(self, mission: Mission, models: Mapping[str, PhaseModel], symbols: Symbols) -> None:
        self._mission, self._models, self._symbols = mission, models, symbols
        self.scope = dict(symbols.scope)
        names = [*mission.parameters, *(name for model in models.values() for name in self._declare(model))]
        self.cost_terms = {term.key: term.weight(self.scope) * term.expression(self.scope) for term in mission.cost}
        cost = sum(self.cost_terms.values(), ca.SX(0))
        self.conditions = [*self._limits(), *(c for link in mission.links for c in self._joins(link))]

        limited = _names_in([condition.expression for condition in self.conditions])
        # An integral that is only added to the cost needs no variable: its quadrature goes straight in.
        self.added = {name: weight for name, weight in self._added_integrals(cost) if name not in limited}
        used = (limited | _names_in([cost])) - self.added.keys()
        self.integrals = {name for name in used if ".integral." in name}
        self.with_final_controls = {
            model.name
            for model in models.values()
            if any(f"{model.name}.final.{control}" in used for control in model.phase.controls)
        }
        for model in models.values():
            self.conditions += [*self._clock(model.name), *self._path_conditions(model)]

        self.names = [name for name in names if self._is_input(name)]
        self.index = {name: index for index, name in enumerate(self.names)}
        inputs = column([self.scope[name] for name in self.names])
        self.bounds, self.rows = merge(inputs, self.conditions)
        # Equalities that the mission asks to reach, rather than starts from.
        stated = [row.is_equality and row.floor and not row.floor.point and row.floor.limit for row in self.rows]
        self.goals = [index for index, limit in enumerate(stated) if limit and ".initial." not in limit.key]
        added = column([self.scope[name] for name in self.added])
        rest = ca.substitute(cost, added, ca.SX.zeros(added.shape))
        self.kernel = symbols.kernel(inputs, [rest, *(row.expression for row in self.rows)])

    def _declare(self, model: PhaseModel) -> list[str]:
        """Put a phase's ends in scope, and return those that are not functions of others."""
        phase, own = model.phase, ("t", *model.phase.states, *model.phase.controls)
        names = [f"{phase.name}.{end}.{name}" for end in ENDS for name in own]
        names += [f"{phase.name}.duration", *(f"{phase.name}.integral.{name}" for name in phase.integrands)]
        self.scope |= {name: ca.SX.sym(name) for name in names}
        for end in ENDS:
            outputs = self._at_end(model, end, [model.scope[name] for name in phase.outputs])
            self.scope |= {f"{phase.name}.{end}.{n}": value for n, value in zip(phase.outputs, outputs, strict=True)}
        return names

    def _at_end(self, model: PhaseModel, end: str, expressions: list[ca.SX]) -> list[ca.SX]:
        own = ("t", *model.phase.states, *model.phase.controls)
        old, new = [model.scope[name] for name in own], [self.scope[f"{model.name}.{end}.{name}"] for name in own]
        return ca.substitute(column(expressions), column(old), column(new)).elements()

    def _is_input(self, name: str) -> bool:
        phase, kind, own = _split(name)
        if kind == "final" and own in self._mission.phases[phase].controls:
            return phase in self.with_final_controls
        return kind != "integral" or name in self.integrals

    def _wraps(self, name: str) -> bool:
        phase, kind, own = _split(name)
        return kind in ENDS and own in self._mission.phases[phase].wrapping

    def _limits(self) -> Iterator[Condition]:
        by_place: dict[str, list[Limit]] = defaultdict(list)
        for limit in self._mission.limits:
            if not limit.on_path:
                by_place[limit.key.removesuffix(f".{limit.sense}")].append(limit)
        linked = {f"{link.target}.initial.{name}" for link in self._mission.links for name in link.joins}
        for limits in by_place.values():
            formula, subject = limits[0].subject, limits[0].subject(self.scope)
            name = next((name for name in formula.names if ca.is_equal(subject, self.scope[name])), "")
            # Where a state starts afresh, the turn it starts on can be taken as written.
            afresh = subject.is_symbolic() and ".initial." in name and name not in linked
            wraps = self._wraps(name) and not afresh
            for condition in conditions_of(limits, subject, self.scope, self._symbols.values, wraps):
                yield from self._by_components(name, condition)

    def _by_components(self, name: str, condition: Condition) -> list[Condition]:
        """A magnitude fixed at zero, as its components fixed at zero."""
        phase, kind, own = _split(name)
        components = self._mission.phases[phase].zero_when.get(own, ()) if kind in ENDS else ()
        if not (components and condition.in_value and condition.sense != "min" and condition.value == 0):
            return [condition]
        return [
            Condition(f"{condition.key}.{part}", self.scope[f"{phase}.{kind}.{part}"], "equals") for part in components
        ]

    def _joins(self, link: Link) -> Iterator[Condition]:
        for name, jump in link.joins.items():
            before, after = f"{link.source}.final.{name}", f"{link.target}.initial.{name}"
            gap = self.scope[after] - self.scope[before] - (jump(self.scope) if jump else 0)
            # Two states can stay on the same turn; an output has a seam of its own.
            has_seam = any(self._wraps(side) and not self.scope[side].is_symbolic() for side in (before, after))
            key = f"links.{link.name}.{'jump' if jump else 'continuous'}.{name}"
            yield Condition(key, wrap(gap) if has_seam else gap, "equals")

    def _added_integrals(self, cost: ca.SX) -> Iterator[tuple[str, ca.SX]]:
        for symbol in ca.symvar(cost):
            if ".integral." in symbol.name():
                weight = ca.gradient(cost, symbol)
                if ca.is_linear(cost, symbol) and _names_in([weight]) <= self._symbols.values.keys():
                    yield symbol.name(), weight

    def _clock(self, phase: str) -> list[Condition]:
        start, duration, end = (self.scope[f"{phase}.{name}"] for name in ("initial.t", "duration", "final.t"))
        return [
            Condition(f"{phase}.clock", start + duration - end, "equals"),
            Condition(f"{phase}.forward", duration, "min"),
        ]

    def _path_conditions(self, model: PhaseModel) -> Iterator[Condition]:
        """Path conditions hold at the ends too, where they can merge with what else is said of the same value."""
        for end, point in ENDS.items():
            moved = self._at_end(model, end, [row.expression for row in (*model.bounds, *model.rows)])
            for row, expression in zip((*model.bounds, *model.rows), moved, strict=True):
                # The final control is no node but an extrapolation, which can be kept in bounds but not pinned.
                extrapolated = end == "final" and model.uses_controls(row.expression)
                if not extrapolated or (model.name in self.with_final_controls and not row.is_equality):
                    yield from (replace(c, expression=expression, point=(model.name, point)) for c in row.conditions)


def _split(name: str) -> tuple[str, str, str]:
    phase, _, rest = name.partition(".")
    kind, _, own = rest.partition(".")
    return phase, kind, own


def _names_in(expressions: list[ca.SX]) -> set[str]:
    return {symbol.name() for symbol in ca.symvar(column(expressions))}
