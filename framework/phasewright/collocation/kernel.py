"""A small function, differentiated once and then evaluated at many points."""

from functools import cached_property

import casadi as ca
import numpy as np


def column(items: "list[ca.SX] | tuple[ca.SX, ...]") -> ca.SX:
    """A dense column, which may be empty."""
    return ca.densify(ca.vertcat(ca.SX(0, 1), *items))


def evaluate(function: ca.Function, *arguments: np.ndarray) -> np.ndarray:
    """The nonzeros of a function's first result, with a column for each column of the arguments."""
    count = arguments[0].shape[1]
    result = np.empty((count, function.nnz_out(0)))
    if result.size:
        # Buffers spare the element-by-element copies to and from CasADi's own matrices.
        buffer, run = (function.map(count) if count > 1 else function).buffer()
        held = [np.ascontiguousarray(argument.T, dtype=float) for argument in arguments]
        for index, argument in enumerate(held):
            if argument.size:
                buffer.set_arg(index, argument.data)
        buffer.set_res(0, result.data)
        run()
    return result.T


class Kernel:
    def __init__(self, inputs: ca.SX, outputs: ca.SX, constants: ca.SX, values: np.ndarray) -> None:
        self.inputs, self._general, self._constants, self._values = inputs, outputs, constants, values
        self.outputs = ca.cse(ca.substitute(outputs, constants, ca.SX(ca.DM(values))))
        self.function = ca.Function("values", [inputs], [self.outputs])
        self._weights = ca.SX.sym("weight", outputs.numel())

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return evaluate(self.function, points)

    @cached_property
    def depends(self) -> np.ndarray:
        """Whether each output is a function of each input."""
        pattern = np.zeros((self.outputs.numel(), self.inputs.numel()), dtype=bool)
        pattern[tuple(ca.jacobian_sparsity(self.outputs, self.inputs).get_triplet())] = True
        return pattern

    @cached_property
    def jacobian(self) -> ca.Function:
        return ca.Function("jacobian", [self.inputs], [ca.cse(ca.jacobian(self.outputs, self.inputs))])

    @cached_property
    def hessian(self) -> ca.Function:
        """Of the weighted sum of the outputs; the upper triangle."""
        hessian, _ = ca.hessian(ca.dot(self._weights, self.outputs), self.inputs)
        return ca.Function("hessian", [self.inputs, self._weights], [ca.cse(ca.triu(hessian))])

    def slopes(self, points: np.ndarray) -> np.ndarray:
        """The Jacobian as a dense array: output, input, point."""
        dense = np.zeros((*self.jacobian.size_out(0), points.shape[1]))
        dense[tuple(self.jacobian.sparsity_out(0).get_triplet())] = evaluate(self.jacobian, points)
        return dense

    def constant_gradient(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of the weighted sum of the outputs over all points, with respect to the mission's constants."""
        if not len(self._values):
            return np.zeros(0)
        gradient = ca.densify(ca.gradient(ca.dot(self._weights, self._general), self._constants))
        function = ca.Function("gradient", [self.inputs, self._weights, self._constants], [gradient])
        return evaluate(function, points, weights, np.tile(self._values[:, None], points.shape[1])).sum(axis=1)
