"""A QP that is too large for the search in decimals, solved by it a few variables at a time.

It starts from a barrier's point, which is nearly right. Each round frees the variables whose prices are the most
misplaced, with some that lie between their bounds, and holds the others. Where Q has a low rank, as in a classifier,
a few variables can put every price right.
"""

from collections.abc import Callable, Iterator

import numpy as np

from lpattr.model.numbers import Array, finite_or_zero
from lpattr.model.result import Status
from lpattr.model.tolerances import PRICE_ROUNDING, Steering
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.prices import Prices
from lpattr.solve.runtime.engine import Claim

_COLUMNS, _MOST_ROWS = 24, 100
_MOST_ROUNDS, _PATIENCE = 200, 4  # it ends after so many rounds in which no fewer prices are misplaced
_AT_BOUND: Steering[float] = 1e-7  # of the largest value


def by_working_sets(problem: Problem, x: Array, tolerance: float, solve: Callable[[Problem], Claim]) -> Iterator[Claim]:
    """The claim of each round."""
    near = _AT_BOUND * np.abs(x).max()
    x = np.select([x - problem.lb <= near, problem.ub - x <= near], [problem.lb, problem.ub], x)
    urges, fewest, waited = np.zeros(problem.num_cols), problem.num_cols + 1, 0
    for _ in range(_MOST_ROUNDS):
        free = _chosen(problem, x, urges)
        if problem.matrix.rows_on(free).sum() > _MOST_ROWS or waited > _PATIENCE * problem.num_cols / _COLUMNS:
            return
        yield (claim := solve(problem.fixing(~free, x)))
        if claim.status is Status.OPTIMAL and claim.x is not None:
            x, prices = claim.x, Prices(problem, *claim.witnesses[0], tolerance)
            costs = np.where(prices.shares() > PRICE_ROUNDING, prices.values, 0.0)[: problem.num_cols]
        elif claim.status is Status.INFEASIBLE and claim.duals is not None:
            costs = -problem.matrix.transposed_times(claim.duals)
        else:
            return
        urges = np.abs(costs) * (x != np.where(costs > 0, problem.lb, problem.ub))
        if not (misplaced := int(np.count_nonzero(urges))):
            return
        fewest, waited = (misplaced, 0) if misplaced < fewest else (fewest, waited + 1)


def _chosen(problem: Problem, x: Array, urges: Array) -> Array:
    """Half by their prices, and the rest by their room to move."""
    free = np.zeros(problem.num_cols, bool)
    urgent = np.argsort(-urges, kind="stable")[: _COLUMNS // 2]
    free[urgent[urges[urgent] > 0]] = True
    room = np.minimum(x - problem.lb, problem.ub - x)
    room = np.where(np.isinf(room), finite_or_zero(room).max() + 1, room)
    order = np.lexsort((-room, urges > 0, room == 0, free | (problem.lb == problem.ub)))
    free[order[: _COLUMNS - free.sum()]] = True
    return free & (problem.lb < problem.ub)
