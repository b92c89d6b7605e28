"""Dust: a few tiny numbers among ordinary ones, such as the sun's 4e-17 at dusk.

They say nothing about units, so a scaling is chosen as if they were 0. The engine and the check still get them.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.units import ORDINARY_LEAST
from lpattr.solve.transforms.scaling import Scaling, to_even_entries

_LEAST_NONZEROS = 2000  # a smaller model is quick in any units, and keeps the more careful ones
_MOST_SHARE = 0.2  # of the entries, or of the sides and bounds. More are no accident, but the model's units
_DWARFED = 2.0**20  # times, by the largest entry of its row


def without_dust(problem: Problem) -> Problem:
    """For the units of a first try. Only a large LP loses its dust: its certificate shows whether that mattered."""
    matrix = problem.matrix
    if matrix.nonzeros < _LEAST_NONZEROS or problem.is_mip or problem.quadratic is not None or problem.is_ordinary:
        return problem
    # The column must have a cost. Or else the tiny entry could be all of its price, which an engine would overlook
    # however far the variable can go.
    entries = _stray_entries(matrix) & (np.abs(problem.cost) >= ORDINARY_LEAST)[matrix.col]
    if 0 < entries.sum() <= _MOST_SHARE * matrix.nonzeros:
        problem = _without_entries(problem, entries)
    sides = np.array(problem.all_bounds())
    if 0 < _is_tiny(sides).sum() <= _MOST_SHARE * np.count_nonzero(finite_or_zero(sides)):
        (low, high), n = np.where(_is_tiny(sides), 0.0, sides), problem.num_cols
        problem = replace(problem, lb=low[:n], ub=high[:n], row_lb=low[n:], row_ub=high[n:])
    return problem


def without_sides_that_dust_lifts(problem: Problem) -> Problem | None:
    """A relaxation in which to seek a proof of infeasibility. None if there are no such sides.

    Enough panels would light the dusk, so no proof rests on sun <= 4e-17 panels unless the panels have a limit. An
    engine drops that entry, and its multipliers then fail the check.
    """
    matrix = problem.matrix
    if matrix.nonzeros < _LEAST_NONZEROS:
        return None
    is_dust = _stray_entries(matrix) & (_DWARFED * np.abs(matrix.value) < matrix.largest_in_rows()[matrix.row])
    rows, columns = matrix.row[is_dust], matrix.col[is_dust]
    reach = np.sign(matrix.value[is_dust]) * np.array([problem.lb[columns], problem.ub[columns]])
    low, high = problem.row_lb.copy(), problem.row_ub.copy()
    low[rows[(reach == INF).any(axis=0)]], high[rows[(reach == -INF).any(axis=0)]] = -INF, INF
    is_same = (low == problem.row_lb).all() and (high == problem.row_ub).all()
    return None if is_same else replace(problem, row_lb=low, row_ub=high)


def to_even_entries_past_dust(problem: Problem) -> Scaling:
    """A tiny entry that even units leave dwarfed is no matter of units, and has pulled its row's half way to itself.

    Real entries of a tableau would then pass for rounding error, so the units are chosen again without the tiny ones.
    """
    scaling, entries = to_even_entries(problem), _stray_entries(problem.matrix)
    even = scaling.applied(problem).matrix
    is_dwarfed = _DWARFED * np.abs(even.value) < even.largest_in_rows()[even.row]
    return to_even_entries(_without_entries(problem, entries)) if (entries & is_dwarfed).any() else scaling


def _stray_entries(matrix: Matrix) -> Array:
    """The tiny ones whose row and column both have an ordinary entry too."""
    is_tiny = _is_tiny(matrix.value)
    return is_tiny & (matrix.row_sums(~is_tiny) > 0)[matrix.row] & (matrix.col_sums(~is_tiny) > 0)[matrix.col]


def _without_entries(problem: Problem, entries: Array) -> Problem:
    matrix, kept = problem.matrix, ~entries
    return replace(problem, matrix=Matrix(matrix.shape, matrix.row[kept], matrix.col[kept], matrix.value[kept]))


def _is_tiny(values: Array) -> Array:
    return (values != 0) & (np.abs(values) < ORDINARY_LEAST)
