"""A mission compiled to small differentiated functions, once, for every mesh that follows."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from weakref import WeakKeyDictionary

import casadi as ca
import numpy as np

from phasewright.collocation.ends import ENDS, Ends
from phasewright.collocation.iterate import Iterate
from phasewright.collocation.kernel import Kernel
from phasewright.collocation.mesh import Mesh
from phasewright.collocation.phase_model import PhaseModel, Symbols
from phasewright.mission.formula import Formula
from phasewright.mission.model import Mission


class Problem:
    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self.symbols = Symbols(mission)
        on_path = defaultdict(list)
        for limit in mission.limits:
            if limit.on_path:
                on_path[limit.phase].append(limit)
        self.models = {name: PhaseModel(phase, on_path[name], self.symbols) for name, phase in mission.phases.items()}
        self.ends = Ends(mission, self.models, self.symbols)
        self._end_values: WeakKeyDictionary[Iterate, dict[str, float]] = WeakKeyDictionary()

    def integrals(self, phase: str) -> list[str]:
        """Those of a phase's integrals that are variables of the problem."""
        return [name for name in self.models[phase].integrands if f"{phase}.integral.{name}" in self.ends.integrals]

    @cached_property
    def nodes(self) -> Mapping[str, Kernel]:
        """By phase: the running cost, the rates and the integrands, each times the step; then the limited rows."""
        kernels = {}
        for name, model in self.models.items():
            weights = (self.ends.added.get(f"{name}.integral.{integral}", 0) for integral in model.integrands)
            running = sum((w * value for w, value in zip(weights, model.integrands.values(), strict=True)), ca.SX(0))
            flows = [running, *model.rates, *(model.integrands[integral] for integral in self.integrals(name))]
            kernels[name] = model.kernel([*(model.step * flow for flow in flows), *(r.expression for r in model.rows)])
        return kernels

    @cached_property
    def linear_controls(self) -> Mapping[str, list[int]]:
        """By phase: the controls that enter linearly, and so have bang or singular arcs."""
        linear = {}
        for name, model in self.models.items():
            kernel = self.nodes[name]
            curved = kernel.hessian.sparsity_out(0)
            inputs = enumerate(range(model.controls.start, model.controls.stop))
            linear[name] = [
                k for k, index in inputs if kernel.depends[:, index].any() and not curved.has_nz(index, index)
            ]
        return linear

    def first_meshes(self) -> dict[str, Mesh]:
        settings = self.mission.settings.mesh
        return {
            name: Mesh.uniform(phase.intervals or settings.intervals, phase.degree or settings.degree)
            for name, phase in self.mission.phases.items()
        }

    def end_values(self, iterate: Iterate) -> Mapping[str, float]:
        """Every value at a phase end that is not a function of others, by its name in the mission."""
        if iterate in self._end_values:
            return self._end_values[iterate]
        values = self._end_values[iterate] = dict(
            zip(self.mission.parameters, iterate.parameters.tolist(), strict=True)
        )
        for name, model in self.models.items():
            path = iterate.paths[name]
            inputs = model.at_nodes(path, iterate.parameters)
            own = (*model.phase.states, *model.phase.controls)
            for end, point in ENDS.items():
                values[f"{name}.{end}.t"] = inputs[0, point]
                values |= {f"{name}.{end}.{n}": v for n, v in zip(own, inputs[2:, point], strict=False)}
            values[f"{name}.duration"] = path.duration
            values |= {f"{name}.integral.{n}": v for n, v in model.integrals(path, iterate.parameters).items()}
        return values

    def end_inputs(self, iterate: Iterate) -> np.ndarray:
        """The one column that the kernel of the ends takes."""
        values = self.end_values(iterate)
        return np.array([[values[name]] for name in self.ends.names])

    def at_ends(self, formula: Formula, iterate: Iterate) -> float:
        """The value of a formula over phase ends."""
        values = self.mission.constants
        if not set(formula.names) <= values.keys():
            formula, values = Formula.trace("", formula(self.ends.scope)), {**values, **self.end_values(iterate)}
        return formula.value(values)

    def cost_terms(self, iterate: Iterate) -> dict[str, float]:
        values = self.end_values(iterate)
        terms = self._cost_terms(np.array([[values[name]] for name in (*self.ends.names, *self.ends.added)]))
        return dict(zip(self.ends.cost_terms, terms[:, 0].tolist(), strict=True))

    @cached_property
    def _cost_terms(self) -> Kernel:
        inputs = ca.vertcat(self.ends.kernel.inputs, *(self.ends.scope[name] for name in self.ends.added))
        return self.symbols.kernel(inputs, list(self.ends.cost_terms.values()))
