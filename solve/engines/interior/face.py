"""The stationary point of a QP while some bounds and rows are equations: one linear system, solved by refinement.

Residuals in doubles bring it to about 15 digits. Exact residuals then bring it to nearly 30.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from lpattr.model.arithmetic import Precise, product, transposed_product, written
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import Steering
from lpattr.solve.core.curvature import symmetric_lu
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.prices import Witness
from lpattr.solve.transforms.balancing import slope_sizes
from lpattr.solve.transforms.scaling import Scaling

_MOST_REFINEMENTS = 30
_PROGRESS = 0.8  # a step must bring the error down to this share
# Damping makes the system regular, and keeps what it leaves undecided near the interior point. A factorisation that
# chooses its pivots bears less of it, and so suits a face that is badly conditioned, but it fills in far more.
_DAMPING: Steering[float] = 1e-7
_PIVOTED_DAMPING: Steering[float] = 1e-13
_MOST_PIVOTED = 60_000
# All in balanced units.
_NOISE: Steering[float] = 1e-12  # a share of a value's or a price's terms
_LEAST_SIZE = 1e-2  # of those terms
_SETTLED: Steering[float] = 1e-26  # an exact residual that needs no further step
_STALLED: Steering[float] = 1e-20  # one that stays above this is held there by the damping
_ZEROS: Steering[tuple[float, ...]] = (1e-18, 1e-13, 1e-10, 0.0)  # values and duals below each are tried as 0

Point = tuple[Array, Array]  # x and the rows' duals


class FaceOptimum:
    """`point` is the one nearest to `start`, or None if refinement fails. The problem is in balanced units."""

    def __init__(self, problem: Problem, at_low: Array, at_high: Array, start: Point) -> None:
        n, held = problem.num_cols, at_low | at_high
        self._problem, self._at_low = problem, at_low
        self._free = ~held[:n]
        self._rows = held[n:] & problem.matrix.rows_on(problem.lb < problem.ub)
        self._sides = np.where(at_low, *problem.all_bounds())
        start = np.where(self._free, start[0], self._sides[:n]), np.where(self._rows, start[1], 0.0)
        self.point: Point | None = None if self._free.any() else start
        self._lu: Any = None
        error = INF
        self._untried = self._factorisations()
        for lu in self._untried:
            point, reached = self._refined(lu, start)
            if reached < min(error, _NOISE) or self.point is None:
                self.point, self._lu, error = point, lu, reached
            if error <= _NOISE:
                break

    def witnesses(self, original: Problem, units: Scaling) -> list[Witness]:
        """For the problem in its own units, whose numbers are the decimals that were written."""
        assert self.point is not None
        start = units.restored(*self.point)
        (x, duals), error = self._exactly(self._lu, original, units, start)
        for lu in self._untried if error > _STALLED else ():
            if (sharper := self._exactly(lu, original, units, start))[1] < error:
                (x, duals), error = sharper
        sizes = np.abs(np.append(*units.scaled(x.high, duals.high)))
        sizes[: original.num_cols][~self._free] = INF
        masks = {(kept := sizes > zero).tobytes(): np.split(kept, [original.num_cols]) for zero in _ZEROS}
        return [Witness(x.scaled(columns), duals.scaled(rows)) for columns, rows in masks.values()]

    def _factorisations(self) -> Iterator[Any]:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        problem, free = self._problem, self._free
        assert problem.quadratic is not None
        if not free.any():
            return
        a, q = problem.matrix.select(self._rows, free).to_scipy(), problem.quadratic.select(free, free).to_scipy()
        exact = sparse.bmat([[q, a.T], [a, None]], format="csc")
        signs = sparse.diags(np.repeat([1.0, -1.0], [q.shape[0], a.shape[0]]), format="csc")
        if lu := symmetric_lu(exact + _DAMPING * signs):
            yield lu
        if exact.nnz + problem.matrix.row_counts.max(initial=0) ** 2 / 100 < _MOST_PIVOTED:
            with suppress(RuntimeError):
                yield splu(exact + _PIVOTED_DAMPING * signs)

    def _step(self, lu: Any, residual: Array) -> Point:
        step, count = lu.solve(residual), int(self._free.sum())
        x, duals = np.zeros(len(self._free)), np.zeros(len(self._rows))
        x[self._free], duals[self._rows] = step[:count], -step[count:]
        return x, duals

    def _refined(self, lu: Any, start: Point) -> tuple[Point | None, float]:
        """Steps of the damped system, while they bring the exact one's error down. Also returns that error."""
        problem, free, rows, n = self._problem, self._free, self._rows, len(self._free)
        (x, duals), best, least = start, None, INF
        for number in range(_MOST_REFINEMENTS):
            values, prices = values_and_prices(problem, x, duals)
            residual = np.append(-prices[:n][free], (self._sides - values)[n:][rows])
            slack, noise = noise_at(problem, x, duals)
            error = _NOISE * float(np.abs(residual / np.append(noise[:n][free], slack[n:][rows])).max())
            if number > 1 and not error < _PROGRESS * least:
                break
            if number or error < _NOISE:
                best, least = (x, duals), error
            step = self._step(lu, residual)
            x, duals = x + step[0], duals + step[1]
        return (best, least) if np.isfinite(least) else (None, INF)

    def _exactly(self, lu: Any, original: Problem, units: Scaling, start: Point) -> tuple[Witness, float]:
        """Also returns the residual that is left."""
        n, matrix = original.num_cols, original.matrix
        sides = written(np.where(self._at_low, *original.all_bounds()))
        best = found = Witness(Precise.of(start[0]).where(self._free, sides.at(slice(n))), Precise.of(start[1]))
        least = INF
        for _ in range(_MOST_REFINEMENTS if lu else 0):
            costs = original.precise_gradient(found.x).minus(transposed_product(matrix, found.duals)).high
            misses = sides.at(slice(n, None)).minus(product(matrix, found.x)).high
            residual = np.append(
                -(costs * units.columns * units.objective)[self._free], (misses * units.rows)[self._rows]
            )
            if not (error := float(np.abs(residual).max())) < _PROGRESS * least:
                break
            best, least = found, error
            if error <= _SETTLED:
                break
            x_step, dual_step = units.restored(*self._step(lu, residual))
            found = Witness(found.x.plus(Precise.of(x_step)), found.duals.plus(Precise.of(dual_step)))
        return best, least


def values_and_prices(problem: Problem, x: Array, duals: Array) -> tuple[Array, Array]:
    """Of the columns and then the rows."""
    reduced_costs = problem.gradient(x) - problem.matrix.transposed_times(duals)
    return np.append(x, problem.matrix.times(x)), np.append(reduced_costs, duals)


def noise_at(problem: Problem, x: Array, duals: Array) -> tuple[Array, Array]:
    """In each of the `values_and_prices`."""
    values = np.append(np.abs(x), problem.matrix.row_sizes(x))
    prices = np.append(slope_sizes(problem, x, duals), np.abs(duals))
    return _NOISE * (_LEAST_SIZE + values), _NOISE * (_LEAST_SIZE + prices)
