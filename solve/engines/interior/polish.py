"""From an interior point to the exact optimum of its face, where zeros are zeros.

The bounds and rows whose price outweighs their distance are taken as equations. The optimum under equations solves
one linear system. If it leaves another bound, or a price has the wrong sign, the guess is mended and tried again.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.curvature import symmetric_lu
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.conditions import slope_sizes
from lpattr.solve.transforms.balancing import at_point
from lpattr.solve.transforms.scaling import Scaling

_MOST_GUESSES = 12
_MOST_REFINEMENTS = 30
_SMALL_TERMS = 1e-4  # in balanced units
_TOGETHER = 1000  # guesses that fail within this factor of the first are mended with it
# Damping makes the system regular, and keeps what it leaves undecided near the interior point. A factorisation that
# chooses its pivots bears less of it, and so suits a face that is badly conditioned, but it fills in far more.
_DAMPING, _PIVOTED_DAMPING, _MOST_PIVOTED = 1e-7, 1e-13, 60_000
_NOISE, _LEAST_SIZE = 1e-12, 1e-2  # a share of a value's or a price's terms, and the least of those, in balanced units
Point = tuple[Array, Array]  # x and the rows' duals


def polished(problem: Problem, units: Scaling, x: Array, duals: Array, must_stop: Callable[[], object]) -> Point | None:
    units = at_point(problem, units, x, duals)
    scaled, start = units.applied(problem), units.scaled(x, duals)
    low, high = scaled.all_bounds()
    values, prices = _values_and_prices(scaled, *start)
    weights = prices * _weights(scaled, *start)
    at_low, at_high = (weights > values - low) | (low == high), (-weights > high - values) & (low < high)
    at_low, at_high = at_low & ~(at_high & (prices < 0)), at_high & ~(at_low & (prices >= 0))
    margins, point = (np.maximum(0.0, values - low), np.maximum(0.0, high - values), np.abs(prices)), None
    for _ in range(_MOST_GUESSES):
        if must_stop() or not (point := on_face(scaled, at_low | at_high, np.where(at_low, low, high), *start)):
            return None
        values, prices = _values_and_prices(scaled, *point)
        slack, noise = (_NOISE * each for each in _sizes(scaled, *point))
        inside = ~at_low & ~at_high
        below, above = inside & (values < low - slack), inside & (values > high + slack)
        pulled_off = (low < high) & ((at_low & (prices < -noise)) | (at_high & (prices > noise)))
        wrong = below | above | pulled_off
        if not wrong.any():
            break
        # One wrong guess throws many others out. It is among the first that the way from the interior point meets.
        overshoot = np.select([below, above], [low - values, values - high], np.abs(prices))
        margin = np.select([below, above], margins[:2], margins[2])
        share = np.where(wrong, margin / (margin + overshoot), np.inf)
        first = share <= _TOGETHER * max(share.min(), 1e-300)
        below, above, pulled_off = below & first, above & first, pulled_off & first
        at_low, at_high = (at_low & ~pulled_off) | below, (at_high & ~pulled_off) | above
    assert point
    x, duals = (np.where(np.abs(each) < _NOISE / 100, 0.0, each) for each in point)
    return units.restored(np.clip(x, scaled.lb, scaled.ub), duals)


def _weights(problem: Problem, x: Array, duals: Array) -> Array:
    """A price among small terms counts for more."""
    a, columns = problem.matrix, 1 / np.clip(slope_sizes(problem, x, duals), _SMALL_TERMS, 1.0)
    rows = np.ones(problem.num_rows)
    np.maximum.at(rows, a.row, np.minimum(1.0, np.abs(a.value)) * columns[a.col])
    return np.append(columns, rows)


def _values_and_prices(problem: Problem, x: Array, duals: Array) -> tuple[Array, Array]:
    """Of the columns and then the rows."""
    reduced_costs = problem.gradient(x) - problem.matrix.transposed_times(duals)
    return np.append(x, problem.matrix.times(x)), np.append(reduced_costs, duals)


def on_face(problem: Problem, held: Array, sides: Array, x: Array, duals: Array) -> Point | None:
    """The stationary point nearest to x while the columns and rows that `held` marks are at `sides`."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    assert problem.quadratic is not None
    n = problem.num_cols
    free, rows = ~held[:n], held[n:]
    start, count = (np.where(free, x, sides[:n]), np.where(rows, duals, 0.0)), int(free.sum())
    if not count:
        return start
    a, q = problem.matrix.select(rows, free).to_scipy(), problem.quadratic.select(free, free).to_scipy()
    exact = sparse.bmat([[q, a.T], [a, None]], format="csc")
    signs = sparse.diags(np.repeat([1.0, -1.0], [count, a.shape[0]]), format="csc")
    point, error = _refined(problem, symmetric_lu(exact + _DAMPING * signs), held, sides, start)
    if error > _NOISE and exact.nnz + problem.matrix.row_counts.max(initial=0) ** 2 / 100 < _MOST_PIVOTED:
        with suppress(RuntimeError):
            other, less = _refined(problem, splu(exact + _PIVOTED_DAMPING * signs), held, sides, start)
            point, error = (other, less) if less < min(error, _NOISE) or point is None else (point, error)
    return point


def _refined(problem: Problem, lu: Any, held: Array, sides: Array, start: Point) -> tuple[Point | None, float]:
    """Steps of the damped system, while they bring the exact one's error down. Also returns that error."""
    n, (x, duals) = problem.num_cols, (each.copy() for each in start)
    free, rows, errors = ~held[:n], held[n:], [np.inf]
    best = None
    for _ in range(_MOST_REFINEMENTS if lu else 0):
        values, prices = _values_and_prices(problem, x, duals)
        residual = np.append(-prices[:n][free], (sides - values)[n:][rows])
        value_sizes, price_sizes = _sizes(problem, x, duals)
        error = float(np.abs(residual / np.append(price_sizes[:n][free], value_sizes[n:][rows])).max())
        if len(errors) > 2 and not error < 0.8 * min(errors):
            break
        if len(errors) > 1 or error < _NOISE:
            best = (x.copy(), duals.copy())
        errors.append(error if best else np.inf)
        step = lu.solve(residual)
        x[free] += step[: int(free.sum())]
        duals[rows] -= step[int(free.sum()) :]
    return (best, errors[-1]) if np.isfinite(errors[-1]) else (None, np.inf)


def _sizes(problem: Problem, x: Array, duals: Array) -> tuple[Array, Array]:
    """Of the terms of each value, and of each price."""
    values = np.append(np.abs(x), problem.matrix.row_sizes(x))
    return _LEAST_SIZE + values, _LEAST_SIZE + np.append(slope_sizes(problem, x, duals), np.abs(duals))
