"""x = C x', and each row times its entry of R, so that values and coefficients come near 1. A' = R A C.

The factors are powers of two, so no digit changes. Integers keep their scale. Duals are y = R y' and d = d' / C.
Every range here is of base-2 exponents.
"""

import math
from dataclasses import replace

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.transforms.big_m import dwarfing_entries, row_maxima

_VALUES = (0, 7)  # where scaling puts each variable's likely size
_LARGEST_ENTRIES = (-3, 10)  # and each row's largest coefficient
_LEAST_ENTRY, _MOST_ENTRY = -20, 20  # a row is lifted for its smallest coefficient, as far as its largest allows
# Engines scale a little themselves. Within these, a problem is left as its writer tuned it.
_BEARABLE_VALUES, _BEARABLE_ENTRIES = (-10, 24), (-12, 24)


def exponents(problem: Problem) -> tuple[Array, Array]:
    """Of C and of R."""
    unscaled = np.zeros(problem.num_cols), np.zeros(problem.num_rows)
    if problem.is_ordinary or not problem.matrix.nonzeros:
        return unscaled
    matrix, sizes = problem.matrix, problem.log_sizes
    entries = np.log2(np.abs(matrix.value))
    entries[dwarfing_entries(problem, np.exp2(sizes))] = np.nan  # a big-M is replaced later
    largest = row_maxima(problem, np.nan_to_num(entries, nan=-np.inf))
    if _within(sizes, _BEARABLE_VALUES) and _within(largest, _BEARABLE_ENTRIES) and not (entries < _LEAST_ENTRY).any():
        return unscaled
    columns = np.round(sizes - np.clip(sizes, *_VALUES))
    entries += columns[matrix.col]
    largest, smallest = (sign * row_maxima(problem, np.nan_to_num(sign * entries, nan=-np.inf)) for sign in (1, -1))
    rows = np.clip(largest, *_LARGEST_ENTRIES) - largest
    return columns, np.round(np.maximum(rows, np.minimum(_LEAST_ENTRY - smallest, _MOST_ENTRY - largest)))


def _within(values: Array, ends: tuple[int, int]) -> bool:
    return bool(((values >= ends[0]) & (values <= ends[1])).all())


def scaled(problem: Problem, columns: Array, rows: Array) -> Problem:
    """`columns` and `rows` are the factors themselves."""
    if (columns == 1).all() and (rows == 1).all():
        return problem
    matrix = problem.matrix
    return replace(
        problem,
        matrix=Matrix(matrix.shape, matrix.row, matrix.col, matrix.value * rows[matrix.row] * columns[matrix.col]),
        cost=problem.cost * columns,
        lb=problem.lb / columns,
        ub=problem.ub / columns,
        row_lb=problem.row_lb * rows,
        row_ub=problem.row_ub * rows,
    )


# Base-2 exponents. Engines overlook a reduced cost under 1e-7, and their arithmetic on costs over 1e9 is no better.
_LEAST_COST, _MOST_COST = -10, 30


_MOST_LIFTED_COST = 20  # small costs are lifted only until the largest is this


_MOST_SCALE = 500


def objective_scale(problem: Problem) -> float:
    costs = np.abs(problem.cost[problem.cost != 0])
    if not len(costs):
        return 1.0
    smallest, largest = math.floor(math.log2(costs.min())), math.log2(costs.max())
    if largest > _MOST_COST:
        return 2.0 ** (_MOST_COST - math.ceil(largest))
    for_largest = -math.floor(largest) if largest < -1 else 0
    for_smallest = min(_LEAST_COST - smallest, _MOST_LIFTED_COST - math.ceil(largest))
    return 2.0 ** min(_MOST_SCALE, max(for_largest, for_smallest))
