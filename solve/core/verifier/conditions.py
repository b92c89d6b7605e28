"""The optimality conditions of a QP. For a convex one they prove the optimum.

With prices y on the rows, the reduced costs are c + Qx - A'y. A positive price needs its row or column at the lower
bound, and a negative one at the upper. A price that is not so placed is set to 0, and what that leaves is the error.
"""

from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero, snapped
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.points import feasible_point

_NOISE = 1e-7  # of the largest value and price: every reduced cost is taken to have terms this large at least
_NO_BOUND = 1e9  # a bound this far away holds no price
_CANCELLED = 1e-6  # an objective whose terms cancel is taken to be this share of them at least


class Checked(NamedTuple):
    """`error` is the larger share: of a misplaced reduced cost in its terms, or of the gap in the objective."""

    outcome: Outcome
    error: float


def slope_sizes(problem: Problem, x: Array, duals: Array) -> Array:
    """The sum of the magnitudes of the terms of each reduced cost."""
    q, sizes = problem.quadratic, np.abs(problem.cost)
    sizes = sizes + problem.matrix.col_sizes(np.abs(duals) + _NOISE * np.abs(duals).max(initial=0.0))
    return sizes if q is None else sizes + q.row_sizes(np.abs(x) + _NOISE * np.abs(x).max(initial=0.0))


def distances(problem: Problem, x: Array, tolerance: float) -> tuple[Array, Array, Array]:
    """How far each column and then each row is above its lower bound and below its upper, and what counts as at it."""
    values, (low, high) = np.append(x, problem.matrix.times(x)), problem.all_bounds()
    sizes = np.abs(x) + min(1.0, float(np.abs(x).max(initial=0.0)))
    return values - low, high - values, tolerance * np.append(sizes, problem.matrix.row_sizes(sizes))


def checked(
    problem: Problem, x: Array | None, duals: Array | None, request: Request, inside: bool = False
) -> Checked | None:
    """None if x is not even feasible. A point `inside` its bounds may keep prices on them, which count in the gap."""
    x = feasible_point(problem, x, request)
    if x is None or duals is None or not np.isfinite(duals).all():
        return None
    n, (above, below, near) = problem.num_cols, distances(problem, x, request.tolerances.feasibility)
    reach = np.full(len(near), _NO_BOUND) if inside else near
    duals = np.where(np.where(duals > 0, above[n:], below[n:]) <= reach[n:], duals, 0.0)
    costs, sizes = problem.gradient(x) - problem.matrix.transposed_times(duals), slope_sizes(problem, x, duals)
    costs[np.abs(costs) <= 1e-14 * sizes] = 0.0
    prices = np.append(costs, duals)
    distance = np.abs(np.where(prices > 0, above, below))
    misplaced = (distance[:n] > reach[:n]) & (costs != 0)
    # The gap is each price times its distance. Without a bound near, a value is taken to be wrong by its own size.
    distance[:n][misplaced] = np.minimum(distance[:n], near[:n] / request.tolerances.feasibility)[misplaced]
    gap, value = float(np.abs(prices) @ finite_or_zero(distance)), problem.value(x)
    size = max(abs(value), _CANCELLED * float((sizes - problem.matrix.col_sizes(duals)) @ np.abs(x)))
    least = min(1.0, float(sizes.max(initial=0.0))) if inside else 0.0  # as for an LP
    error = float((np.abs(costs[misplaced]) / np.maximum(least, sizes[misplaced])).max(initial=0.0))
    error = max(error, 0.0 if gap == 0 else gap / size if size > 0 else INF)
    duals, costs = (np.where(np.abs(p) > 1e-6, snapped(p), p) + 0.0 for p in (duals, np.where(misplaced, 0.0, costs)))
    return Checked(Outcome(Status.OPTIMAL, x, value, value, duals, costs), error)
