"""What is left of a problem when most variables are held. An engine's presolve would find it too, but far slower."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation

_ROUNDS = 2


def held_at(problem: Problem, free: Array, x: Array) -> tuple[Problem, Array, Array] | None:
    """The part, the numbers of its columns, and the values of all other columns. None if it is plainly infeasible."""
    part, columns, x = problem.part(problem.matrix.rows_on(free), free, x), np.flatnonzero(free), x.copy()
    if (propagation := Propagation(part, rounds=_ROUNDS)).infeasible:
        return None
    low, high = propagation.bounds
    settled = part.integer & (low == high)
    lb, ub = np.where(settled, low, part.lb), np.where(settled, high, part.ub)
    matrix = part.matrix
    least, most = matrix.least_activity(lb, ub), matrix.most_activity(lb, ub)
    binding = (least < part.row_lb) | (most > part.row_ub)
    # A variable in no row that can bind goes to its cheapest bound.
    cheapest = np.select([part.cost > 0, part.cost < 0], [lb, ub], np.clip(x[columns], lb, ub))
    settled |= ~matrix.columns_in(binding) & np.isfinite(cheapest)
    x[columns[settled]] = cheapest[settled]
    return part.part(binding, ~settled, x[columns]), columns[~settled], x
