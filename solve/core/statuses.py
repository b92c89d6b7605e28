"""The statuses of a basis, fitted to a problem's bounds."""

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Problem


def at_existing_bounds(problem: Problem, basis: Array) -> Array:
    """Each non-basic status moved to a bound that the column or row has."""
    low, high = problem.all_bounds()
    upper = np.isfinite(high) & ((basis == AT_UPPER) | (low == -INF))
    return np.select([basis == BASIC, upper, np.isfinite(low)], [BASIC, AT_UPPER, AT_LOWER], SUPERBASIC).astype(np.int8)
