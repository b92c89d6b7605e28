"""A Q that would be convex but for the rounding of its numbers, as a covariance matrix with six digits often is.

For l <= x <= u, adding s (x - l) (x - u) / 2 for each variable never raises the objective, and a small s makes it
convex. The optimum of that is a true bound, and lies close to the true optimum.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.tolerances import CONVEX_ROUNDING
from lpattr.solve.core.curvature import is_convex, shifts, with_diagonal
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation

_MOST_ERROR = 5e-6  # of each entry: the rounding of six digits


def convex_from_below(problem: Problem) -> Problem | None:
    """None if Q is further from convex than that, or if a variable in a product has no bounds."""
    q = problem.quadratic
    if q is None or not is_convex(q, _MOST_ERROR):
        return None
    propagation, coupled = Propagation(problem), q.col_counts > 1
    bounds = (problem.lb, problem.ub) if propagation.infeasible else propagation.bounds
    lb, ub = (np.where(coupled, side, 0.0) for side in bounds)
    if not np.isfinite(ub - lb).all():
        return None
    too_little, enough = CONVEX_ROUNDING, _MOST_ERROR
    while enough > 1.1 * too_little:
        middle = (too_little * enough) ** 0.5
        too_little, enough = (too_little, middle) if is_convex(q, middle) else (middle, enough)
    added = coupled * shifts(q, enough)
    return replace(
        problem,
        quadratic=with_diagonal(q, added),
        cost=problem.cost - added * (lb + ub) / 2,
        offset=problem.offset + float(added @ (lb * ub)) / 2,
    )
