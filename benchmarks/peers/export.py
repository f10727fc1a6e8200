"""An inline mission, scaled by hand, in the neutral form."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf
from typing import Any

import casadi as ca

from peers.neutral import ARITHMETIC, FUNCTIONS, Phase, Range, Statement, Tape, Variable
from phasewright.mission import model

OPERATIONS = {getattr(ca, f"OP_{name.upper()}"): name for name in (*ARITHMETIC, *FUNCTIONS)}
FREE = (-inf, inf)


def record(inputs: Sequence[ca.SX], outputs: Sequence[Any]) -> Tape:
    function = ca.Function("tape", [ca.vertcat(*inputs)], [ca.cse(ca.densify(ca.SX(ca.vertcat(*outputs))))])
    tape = Tape(steps=[], outputs=[0] * len(outputs))
    step_in: dict[int, int] = {}  # CasADi reuses its registers
    for index in range(function.n_instructions()):
        code = function.instruction_id(index)
        taken, given = function.instruction_input(index), function.instruction_output(index)
        if code == ca.OP_OUTPUT:
            tape["outputs"][given[1]] = step_in[taken[0]]
            continue
        if code == ca.OP_INPUT:
            tape["steps"].append(("input", [taken[1]]))
        elif code == ca.OP_CONST:
            tape["steps"].append(("number", [function.instruction_constant(index)]))
        else:
            tape["steps"].append((OPERATIONS[code], [step_in[register] for register in taken]))
        step_in[given[0]] = len(tape["steps"]) - 1
    return tape


class Exporter:
    """Limits on variables become their bounds. Those left over become path constraints and events."""

    def __init__(self, mission: model.Mission, scales: Mapping[str, float]) -> None:
        self.mission = mission
        self.scales = scales
        # By phase for path limits, and under None for those over phase ends.
        self.limits: dict[str | None, dict[str, Range]] = defaultdict(dict)
        for limit in mission.limits:
            name, ranges = limit.subject.text, self.limits[limit.phase if limit.on_path else None]
            low, high = ranges.get(name, FREE)
            bound = limit.bound.value(mission.constants) / self.scale(name)
            ranges[name] = (low if limit.sense == "max" else bound, high if limit.sense == "min" else bound)

    def scale(self, name: str) -> float:
        last = name.rpartition(".")[2]
        return self.scales.get("t" if last == "duration" else last, 1)

    def statement(self) -> Statement:
        parameters = [
            Variable(
                name=name,
                bounds=self.limits[None].pop(name, FREE),
                initial=FREE,
                final=FREE,
                guess=[(guess or 0) / self.scale(name)],
            )
            for name, guess in self.mission.parameters.items()
        ]
        phases = [self._phase(phase) for phase in self.mission.phases.values()]
        symbols, scope = self._end_scope()
        cost = sum(term.weight(scope) * term.expression(scope) for term in self.mission.cost) / self.scale("cost")
        events = [(scope[name] / self.scale(name), span) for name, span in self.limits[None].items()]
        for link in self.mission.links:
            for name, jump in link.joins.items():
                gap = scope[f"{link.target}.initial.{name}"] - scope[f"{link.source}.final.{name}"]
                events.append(((gap - (jump(scope) if jump else 0)) / self.scale(name), (0, 0)))
        return Statement(
            parameters=parameters,
            phases=phases,
            events=[span for _, span in events],
            tape=record(symbols, [cost, *(event for event, _ in events)]),
            cost_scale=self.scale("cost"),
        )

    def _scope(self, names: Sequence[str]) -> tuple[list[ca.SX], dict[str, Any]]:
        """Scaled symbols for the parameters and these names, and what each name then stands for."""
        symbols = {name: ca.SX.sym(name) for name in (*self.mission.parameters, *names)}
        unscaled = {name: self.scale(name) * symbol for name, symbol in symbols.items()}
        return list(symbols.values()), {**self.mission.constants, **unscaled}

    def _end_scope(self) -> tuple[list[ca.SX], dict[str, Any]]:
        names = []
        for phase in self.mission.phases.values():
            names += [f"{phase.name}.{end}.{name}" for end in ("initial", "final") for name in ("t", *phase.states)]
            names += [f"{phase.name}.integral.{name}" for name in self._integrands(phase)]
        symbols, scope = self._scope(names)
        for phase in self.mission.phases.values():
            scope[f"{phase.name}.duration"] = scope[f"{phase.name}.final.t"] - scope[f"{phase.name}.initial.t"]
            for end in (f"{phase.name}.initial", f"{phase.name}.final"):
                there = {name: scope[f"{end}.{name}"] for name in ("t", *phase.states)}
                # The peers have no controls at the ends, so `record` refuses an event that uses one.
                controls = {name: ca.SX.sym(name) for name in phase.controls}
                along = phase.with_outputs(scope | there | controls)
                scope |= {f"{end}.{name}": along[name] for name in phase.outputs}
        return symbols, scope

    def _integrands(self, phase: model.Phase) -> list[str]:
        """Those that matter: the peers are spared an integral that is only reported."""
        used = {name for limit in self.mission.limits for name in limit.subject.names}
        used |= {name for term in self.mission.cost for name in term.expression.names}
        return [name for name in phase.integrands if f"{phase.name}.integral.{name}" in used]

    def _phase(self, phase: model.Phase) -> Phase:
        time = self._variable(phase, "t")
        states = [self._variable(phase, name) for name in phase.states]
        controls = [self._variable(phase, name) for name in phase.controls]
        symbols, scope = self._scope(["t", *phase.states, *phase.controls])
        scope = phase.with_outputs(scope)
        integrands = {name: phase.integrands[name] for name in self._integrands(phase)}
        rates = [
            rate(scope) * (self.scale("t") / self.scale(name))
            for name, rate in (*phase.rates.items(), *integrands.items())
        ]
        paths = self.limits[phase.name]
        return Phase(
            time=time,
            states=states,
            controls=controls,
            integrals=len(integrands),
            paths=list(paths.values()),
            tape=record(symbols, [*rates, *(scope[name] / self.scale(name) for name in paths)]),
        )

    def _variable(self, phase: model.Phase, name: str) -> Variable:
        """Where the mission has no guess for it, a line between its fixed ends, else the allowed value nearest 0."""
        bounds = self.limits[phase.name].pop(name, FREE)
        initial, final = (self.limits[None].pop(f"{phase.name}.{end}.{name}", FREE) for end in ("initial", "final"))
        guessed = [value / self.scale(name) for value in phase.guess.get(name, ())]
        fixed = [low for low, high in (initial, final) if low == high]
        guess = guessed or fixed or [min(max(0, bounds[0]), bounds[1])]
        return Variable(name=name, bounds=bounds, initial=initial, final=final, guess=guess)
