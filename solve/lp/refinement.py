"""Magnifying prices that are too small for the simplex method to see.

With duals y, the objective c'x is the same as d'x + y'Ax, where d = c - A'y. Hold every column and row whose price is
large and of the right sign. What is left has only small costs, which an engine gets scaled up. Its duals add to y.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.tolerances import PRICE_NOISE
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.prices import Prices

_LARGE = 1e5  # times the largest price that could gain


def magnified(problem: Problem, x: Array, duals: Array, tolerance: float) -> tuple[Problem, Array] | None:
    """That problem, and the part of the duals that it leaves out. None if no price is left to magnify."""
    prices, n = Prices(problem, x, duals, tolerance), problem.num_cols
    values, (low, high) = np.where(prices.shares() > PRICE_NOISE, prices.values, 0.0), problem.all_bounds()
    if not (could_gain := np.abs(values[prices.is_misplaced])).any():
        return None
    is_large = (np.abs(values) > _LARGE * could_gain.max()) & ~prices.is_misplaced
    held, side = is_large | (low == high), np.where(values > 0, low, high)
    low, high, small = np.where(held, side, low), np.where(held, side, high), np.where(held, 0.0, values)
    cost = np.where(held[:n], 0.0, small[:n] + problem.matrix.transposed_times(small[n:]))
    face = replace(problem, cost=cost, offset=0.0, lb=low[:n], ub=high[:n], row_lb=low[n:], row_ub=high[n:])
    return face, duals - small[n:]
