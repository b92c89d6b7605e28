"""From an interior point to the exact optimum of its face, where zeros are zeros.

The bounds and rows whose price outweighs their distance are taken as equations. The optimum under equations solves
one linear system. If it leaves another bound, or a price has the wrong sign, the guess is mended and tried again.
"""

from collections.abc import Callable

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.problem import Problem
from lpattr.solve.quadratic.curvature import symmetric_lu
from lpattr.solve.quadratic.scaling import balanced

_MOST_GUESSES = 12
_MOST_REFINEMENTS = 30
_DAMPING = 1e-9  # makes the system regular, and keeps what it leaves undecided near the interior point
_NOISE = 1e-12  # in balanced units
Point = tuple[Array, Array]  # x and the rows' duals


def polished(problem: Problem, x: Array, duals: Array, must_stop: Callable[[], object]) -> Point | None:
    units = balanced(problem, x)
    scaled, start = units.applied(problem), units.scaled(x, duals)
    low, high = scaled.all_bounds()
    values, prices = _values_and_prices(scaled, *start)
    at_low, at_high = (prices > values - low) | (low == high), (-prices > high - values) & (low < high)
    at_low, at_high = at_low & ~(at_high & (prices < 0)), at_high & ~(at_low & (prices >= 0))
    point = None
    for _ in range(_MOST_GUESSES):
        if must_stop() or not (point := on_face(scaled, at_low | at_high, np.where(at_low, low, high), *start)):
            return None
        values, prices = _values_and_prices(scaled, *point)
        slack = _NOISE * (1 + np.append(np.abs(point[0]), scaled.matrix.row_sizes(point[0])))
        noise = _NOISE * (1 + np.append(scaled.matrix.col_sizes(point[1]) + np.abs(scaled.cost), np.abs(point[1])))
        inside = ~at_low & ~at_high
        below, above = inside & (values < low - slack), inside & (values > high + slack)
        pulled_off = (low < high) & ((at_low & (prices < -noise)) | (at_high & (prices > noise)))
        if not (below | above | pulled_off).any():
            break
        at_low, at_high = (at_low & ~pulled_off) | below, (at_high & ~pulled_off) | above
    assert point
    x, duals = (np.where(np.abs(each) < _NOISE / 100, 0.0, each) for each in point)
    return units.restored(np.clip(x, scaled.lb, scaled.ub), duals)


def _values_and_prices(problem: Problem, x: Array, duals: Array) -> tuple[Array, Array]:
    """Of the columns and then the rows."""
    reduced_costs = problem.gradient(x) - problem.matrix.transposed_times(duals)
    return np.append(x, problem.matrix.times(x)), np.append(reduced_costs, duals)


def on_face(problem: Problem, held: Array, sides: Array, x: Array, duals: Array) -> Point | None:
    """The stationary point nearest to x while the columns and rows that `held` marks are at `sides`."""
    from scipy import sparse

    assert problem.quadratic is not None
    n = problem.num_cols
    free, rows = ~held[:n], held[n:]
    x, duals, count = np.where(free, x, sides[:n]), np.where(rows, duals, 0.0), int(free.sum())
    if not count:
        return x, duals
    a, q = problem.matrix.select(rows, free).to_scipy(), problem.quadratic.select(free, free).to_scipy()
    exact = sparse.bmat([[q, a.T], [a, None]], format="csc")
    lu = symmetric_lu(exact + sparse.diags(np.repeat([_DAMPING, -_DAMPING], [count, a.shape[0]]), format="csc"))
    if lu is None:
        return None
    best, least = None, np.inf
    for _ in range(_MOST_REFINEMENTS):
        values, prices = _values_and_prices(problem, x, duals)
        residual = np.append(-prices[:n][free], (sides - values)[n:][rows])
        if not (size := np.abs(residual).max()) < 0.9 * least:
            break
        best, least, step = (x.copy(), duals.copy()), size, lu.solve(residual)
        x[free] += step[:count]
        duals[rows] -= step[count:]
    return best
