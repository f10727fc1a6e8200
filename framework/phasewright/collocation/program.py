"""A nonlinear program made of kernels, with its exact sparse derivatives.

    [cost, constraints] = linear @ w + scatter @ kernels(gather @ w)

All three matrices are constant, so each nonzero of a derivative is a fixed combination of the kernels' own.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from phasewright.collocation.kernel import Kernel, evaluate
from phasewright.collocation.sparse import Entries


@dataclass(frozen=True, eq=False)
class Block:
    """A kernel at `count` points. Its inputs, and likewise its outputs, are numbered point by point."""

    kernel: Kernel
    count: int
    gather: Entries  # input, variable
    scatter: Entries  # row, output; row 0 is the cost

    @property
    def inputs(self) -> int:
        return self.kernel.inputs.numel()

    @property
    def outputs(self) -> int:
        return self.kernel.outputs.numel()

    def points(self, variables: np.ndarray) -> np.ndarray:
        return self.gather.apply(variables, self.inputs * self.count).reshape(self.count, -1).T

    def weights(self, multipliers: np.ndarray) -> np.ndarray:
        """What each output counts for in a weighted sum of the rows."""
        return self.scatter.transposed().apply(multipliers, self.outputs * self.count).reshape(self.count, -1).T

    def places(self, derivative: ca.Function) -> Entries:
        """Where the nonzeros of a derivative at every point lie, on a block diagonal."""
        rows, columns = (np.array(part, dtype=int) for part in derivative.sparsity_out(0).get_triplet())
        point = np.arange(self.count)[:, None]
        return Entries.at(point * derivative.size1_out(0) + rows, point * self.inputs + columns)

    def gradient(self, variables: np.ndarray, multipliers: np.ndarray) -> np.ndarray:
        """Of its part in a weighted sum of the rows."""
        places = self.places(self.kernel.jacobian)
        weights = self.weights(multipliers).T.ravel()[places.rows]
        slopes = evaluate(self.kernel.jacobian, self.points(variables)).T.ravel()
        by_input = np.bincount(places.columns, np.where(weights, weights * slopes, 0), self.inputs * self.count)
        return self.gather.transposed().apply(by_input, len(variables))


class Program:
    """In scaled terms: each variable and row is divided by its size."""

    def __init__(
        self, blocks: list[Block], linear: Entries, variable_sizes: np.ndarray, row_sizes: np.ndarray, free: np.ndarray
    ) -> None:
        """Derivatives are left out for variables that are not `free`: a fixed start may well be a singular point."""
        self._blocks, self._width, self._height = blocks, len(variable_sizes), len(row_sizes)
        self._inputs = np.cumsum([0] + [block.inputs * block.count for block in blocks]).tolist()
        self._outputs = np.cumsum([0] + [block.outputs * block.count for block in blocks]).tolist()
        gather = Entries.join([b.gather.shifted(rows=at) for b, at in zip(blocks, self._inputs, strict=False)])
        scatter = Entries.join([b.scatter.shifted(columns=at) for b, at in zip(blocks, self._outputs, strict=False)])
        self._gather = gather.times(variable_sizes[gather.columns])
        self._scatter = scatter.times(1 / row_sizes[scatter.rows])
        self._linear = linear.times(variable_sizes[linear.columns] / row_sizes[linear.rows])
        self._moving, self._free = self._gather[free[gather.columns]], free

        self._w, self._p = ca.MX.sym("w", self._width), ca.MX.sym("p", 0)
        inputs = ca.vertsplit(ca.mtimes(self._gather.matrix(self._inputs[-1], self._width), self._w), self._inputs)
        self._points = [ca.reshape(part, block.inputs, block.count) for part, block in zip(inputs, blocks, strict=True)]
        self._outputs_at_w = self._mapped([block.kernel.function for block in blocks], self._points)
        self.cost, self.constraints = self._rows(0, 1), self._rows(1, self._height)

    def arguments(self) -> tuple[dict[str, ca.MX], dict[str, ca.Function]]:
        """The problem and the derivative options that `nlpsol` takes."""
        w, p = self._w, self._p
        gradient, jacobian = self._first_derivatives()
        cost_weight, multipliers = ca.MX.sym("lam_f"), ca.MX.sym("lam_g", self._height - 1)
        hessian = self._hessian(ca.vertcat(cost_weight, multipliers))
        return {"x": w, "p": p, "f": self.cost, "g": self.constraints}, {
            "grad_f": ca.Function("grad_f", [w, p], [self.cost, ca.densify(gradient.T)]),
            "jac_g": ca.Function("jac_g", [w, p], [self.constraints, jacobian]),
            "hess_lag": ca.Function("hess_lag", [w, p, cost_weight, multipliers], [hessian]),
        }

    def _mapped(self, functions: list[ca.Function], *arguments: list[ca.MX]) -> ca.MX:
        """The nonzeros of each block's function at all its points, in one column."""
        results = [f.map(b.count)(*given) for f, b, *given in zip(functions, self._blocks, *arguments, strict=True)]
        return ca.vertcat(*(ca.sparsity_cast(result, ca.Sparsity.dense(result.nnz())) for result in results))

    def _rows(self, first: int, stop: int) -> ca.MX:
        linear, scatter = (_between(entries, first, stop) for entries in (self._linear, self._scatter))
        return ca.densify(
            ca.mtimes(linear.matrix(stop - first, self._width), self._w)
            + ca.mtimes(scatter.matrix(stop - first, self._outputs[-1]), self._outputs_at_w)
        )

    def _places(self, derivatives: list[ca.Function], row_offsets: list[int]) -> Entries:
        parts = zip(self._blocks, derivatives, row_offsets, self._inputs, strict=False)
        return Entries.join(
            [block.places(derivative).shifted(down, across) for block, derivative, down, across in parts]
        )

    def _first_derivatives(self) -> tuple[ca.MX, ca.MX]:
        functions = [block.kernel.jacobian for block in self._blocks]
        places = self._places(functions, self._outputs)
        source, entries = _product(self._scatter.transposed(), places, self._moving)
        # The linear part rides along as multiples of one more nonzero, which is always 1.
        nonzeros = ca.vertcat(self._mapped(functions, self._points), 1)
        linear = self._linear[self._free[self._linear.columns]]
        source, entries = np.r_[source, np.full(len(linear.rows), len(places.rows))], Entries.join([entries, linear])
        in_cost = entries.rows == 0
        return (
            _combine(entries[in_cost], source[in_cost], nonzeros, 1, self._width),
            _combine(entries[~in_cost].shifted(rows=-1), source[~in_cost], nonzeros, self._height - 1, self._width),
        )

    def _hessian(self, multipliers: ca.MX) -> ca.MX:
        functions = [block.kernel.hessian for block in self._blocks]
        by_output = ca.mtimes(self._scatter.transposed().matrix(self._outputs[-1], self._height), multipliers)
        parts = zip(ca.vertsplit(ca.densify(by_output), self._outputs), self._blocks, strict=True)
        nonzeros = self._mapped(functions, self._points, [ca.reshape(part, b.outputs, b.count) for part, b in parts])
        places = self._places(functions, self._inputs)
        source, full = _product(self._moving, places, self._moving)
        # Fold into the upper triangle. A kernel's entry off its diagonal stands for two, and one on it for one.
        share = np.where(places.rows == places.columns, 0.5, 1.0)[source] * np.where(full.rows == full.columns, 2, 1)
        upper = Entries(np.minimum(full.rows, full.columns), np.maximum(full.rows, full.columns), full.values * share)
        return _combine(upper, source, nonzeros, self._width, self._width)


def _between(entries: Entries, first: int, stop: int) -> Entries:
    return entries[(entries.rows >= first) & (entries.rows < stop)].shifted(rows=-first)


def _product(left: Entries, middle: Entries, right: Entries) -> tuple[np.ndarray, Entries]:
    """The terms of leftᵀ · middle · right, each with the index of the middle entry that it multiplies."""
    source, lefts = left.in_rows(middle.rows)
    term, rights = right.in_rows(middle.columns[source])
    return source[term], Entries(lefts.columns[term], rights.columns, lefts.values[term] * rights.values)


def _combine(terms: Entries, source: np.ndarray, nonzeros: ca.MX, height: int, width: int) -> ca.MX:
    pattern, place = terms.pattern(height, width)
    mixing = Entries(place, source, terms.values).matrix(pattern.nnz(), nonzeros.numel())
    return ca.sparsity_cast(ca.densify(ca.mtimes(mixing, nonzeros)), pattern) if pattern.nnz() else ca.MX(height, width)
