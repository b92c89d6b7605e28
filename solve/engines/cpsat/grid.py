"""A problem in whole numbers alone, as CP-SAT takes it.

Each row is multiplied by the least power of ten that makes it whole. If there is none, it is rounded finely, and its
sides are widened by the most that this can matter. So no point of the grid is lost, and a bound on the grid is sound.
"""

from typing import NamedTuple

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.model.tolerances import ARITHMETIC, Steering
from lpattr.solve.core.problem import Problem
from lpattr.solve.engines.cpsat.whole_numbers import implied_bounds, whole_box

_MOST_DECIMALS = 6
_NEARLY_WHOLE: Steering[float] = 1e-13  # as a share of the number; what is left over widens the sides all the same
_FINEST_ENTRY, _LARGEST_SUM = 2.0**30, 2.0**52
_GUESSED_BOUND = 1e7  # for a variable that has none, when only points are sought


class Grid(NamedTuple):
    """The variables are the problem's, in units of `step`. The objective is the last row."""

    lb: Array
    ub: Array
    step: Array
    matrix: Matrix
    row_lb: Array
    row_ub: Array
    cost_scale: float
    cost_error: float  # the most by which rounding changes the scaled objective
    holds_an_optimum: bool


def on_grid(problem: Problem, tolerance: float, cutoff: float, continuous_step: float = 1.0) -> Grid:
    """With a step below 1, rows also allow for the rounding of their continuous variables to that step."""
    step, box = np.ones(problem.num_cols), whole_box(problem)
    if box is None:
        step[~problem.integer] = continuous_step
    lb, ub = box or _guessed_box(problem, step)
    sizes = np.maximum(np.abs(lb), np.abs(ub))
    whole = problem.with_row(problem.cost, -np.inf, cutoff - problem.offset)
    matrix = Matrix(whole.matrix.shape, whole.matrix.row, whole.matrix.col, whole.matrix.value * step[whole.matrix.col])
    scales = _row_scales(matrix, sizes)
    scaled = matrix.value * scales[matrix.row]
    rounded = Matrix(matrix.shape, matrix.row, matrix.col, np.round(scaled))
    errors = matrix.row_sums(np.abs(scaled - rounded.value) * sizes[matrix.col])
    room = errors + tolerance * scales + matrix.row_sums(np.abs(scaled) * (step[matrix.col] < 1)) / 2
    low, high = whole.row_lb * scales, whole.row_ub * scales
    beyond = rounded.row_sizes(sizes) + 1  # no activity reaches it
    row_lb = np.clip(np.ceil(low - room - ARITHMETIC * np.abs(np.clip(low, -beyond, beyond))), -beyond, beyond)
    row_ub = np.clip(np.floor(high + room + ARITHMETIC * np.abs(np.clip(high, -beyond, beyond))), -beyond, beyond)
    return Grid(lb, ub, step, rounded, row_lb, row_ub, float(scales[-1]), float(errors[-1]), box is not None)


def _guessed_box(problem: Problem, step: Array) -> tuple[Array, Array]:
    lb, ub = implied_bounds(problem)
    centre = np.clip(0.0, lb, ub)
    lb, ub = np.maximum(lb, centre - _GUESSED_BOUND), np.minimum(ub, centre + _GUESSED_BOUND)
    return np.floor(lb / step), np.ceil(ub / step)


def _row_scales(matrix: Matrix, sizes: Array) -> Array:
    with np.errstate(divide="ignore"):
        most = _LARGEST_SUM / matrix.row_sizes(np.maximum(1.0, sizes))
        finest = np.minimum(most, _FINEST_ENTRY / matrix.largest_in_rows())
    scales = 2.0 ** np.floor(np.log2(np.where(matrix.row_counts > 0, finest, 1.0)))
    for power in 10.0 ** np.arange(_MOST_DECIMALS, -1, -1):
        scaled = matrix.value * power
        is_whole = matrix.row_sums(np.abs(scaled - np.round(scaled)) > _NEARLY_WHOLE * np.abs(scaled)) == 0
        scales[is_whole & (power <= most)] = power
    return scales
