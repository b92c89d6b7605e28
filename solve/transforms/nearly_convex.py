"""A Q that would be convex but for the rounding of its numbers, as a covariance matrix with six digits often is.

For l <= x <= u, adding s (x - l) (x - u) / 2 for each variable never raises the objective, and a small s makes it
convex. The optimum of that is a true bound, and lies close to the true optimum.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.model.tolerances import CONVEX_ROUNDING, NEARLY_CONVEX
from lpattr.solve.core.curvature import is_convex, shifts, with_diagonal
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation


def convex_from_below(problem: Problem) -> Problem | None:
    """None if Q is further from convex than six digits explain, or if a variable in a product has no bounds."""
    q = problem.quadratic
    if q is None or not is_convex(q, NEARLY_CONVEX):
        return None
    lb, ub = coupled_bounds(problem)
    if not np.isfinite(ub - lb).all():
        return None
    added = least_shifts(q)
    return replace(
        problem,
        quadratic=with_diagonal(q, added),
        cost=problem.cost - added * (lb + ub) / 2,
        offset=problem.offset + float(added @ (lb * ub)) / 2,
    )


def coupled_bounds(problem: Problem) -> tuple[Array, Array]:
    """Those that the rows imply for the variables in products, and 0 for the others."""
    assert problem.quadratic is not None
    propagation, coupled = Propagation(problem), problem.quadratic.col_counts > 1
    lb, ub = (problem.lb, problem.ub) if propagation.infeasible else propagation.bounds
    return np.where(coupled, lb, 0.0), np.where(coupled, ub, 0.0)


def least_shifts(q: Matrix) -> Array:
    """About the least diagonal that makes a nearly convex Q convex."""
    too_little, enough = CONVEX_ROUNDING, NEARLY_CONVEX
    while enough > 1.1 * too_little:
        middle = (too_little * enough) ** 0.5
        too_little, enough = (too_little, middle) if is_convex(q, middle) else (middle, enough)
    return (q.col_counts > 1) * shifts(q, enough)
