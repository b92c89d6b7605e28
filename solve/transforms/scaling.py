"""x = C x', and each row times its entry of R, and the objective times a factor. So A' = R A C.

The factors are powers of two, so no digit changes. Each function that returns a `Scaling` is one way to choose them.
Every range here is of base-2 exponents.
"""

import math
from dataclasses import replace
from typing import NamedTuple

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


_MOST_PASSES = 20
_SETTLED = 0.5  # no column's factor moved by more than this


class Scaling(NamedTuple):
    columns: Array
    rows: Array
    objective: float = 1.0

    @classmethod
    def none(cls, problem: Problem) -> "Scaling":
        return cls(np.ones(problem.num_cols), np.ones(problem.num_rows))

    @classmethod
    def from_exponents(cls, columns: Array, rows: Array) -> "Scaling":
        return cls(np.exp2(np.round(columns)), np.exp2(np.round(rows)))

    @property
    def units(self) -> Array:
        """Of each column and then each row: a value is its unit times the scaled one."""
        return np.append(self.columns, 1 / self.rows)

    def applied(self, problem: Problem) -> Problem:
        (columns, rows, objective), a, q = self, problem.matrix, problem.quadratic
        if objective == 1 and (columns == 1).all() and (rows == 1).all():
            return problem
        return replace(
            problem,
            matrix=Matrix(a.shape, a.row, a.col, a.value * rows[a.row] * columns[a.col]),
            quadratic=q and Matrix(q.shape, q.row, q.col, q.value * columns[q.row] * columns[q.col] * objective),
            cost=problem.cost * columns * objective,
            offset=problem.offset * objective,
            lb=problem.lb / columns,
            ub=problem.ub / columns,
            row_lb=problem.row_lb * rows,
            row_ub=problem.row_ub * rows,
        )

    def scaled(self, x: Array, duals: Array) -> tuple[Array, Array]:
        return x / self.columns, duals / self.rows * self.objective

    def restored(self, x: Array, duals: Array) -> tuple[Array, Array]:
        return x * self.columns, duals * self.rows / self.objective


def to_even_entries(problem: Problem) -> Scaling:
    """The geometric mean of each row's and column's entries becomes about 1. That undoes any change of units."""
    matrix, columns = problem.matrix, np.zeros(problem.num_cols)
    logs = np.log2(np.abs(matrix.value))
    for _ in range(_MOST_PASSES):
        rows = -matrix.row_sums(logs + columns[matrix.col]) / np.maximum(1, matrix.row_counts)
        before, columns = columns, -matrix.col_sums(logs + rows[matrix.row]) / np.maximum(1, matrix.col_counts)
        if np.abs(columns - before).max(initial=0.0) < _SETTLED:
            break
    return Scaling.from_exponents(columns, rows)


def to_likely_sizes(problem: Problem) -> Scaling:
    """Values and coefficients come into the range that engines are made for. Integers keep their scale."""
    unscaled = Scaling.none(problem)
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
    lifted = np.minimum(_LEAST_ENTRY - smallest, _MOST_ENTRY - largest)
    return Scaling.from_exponents(columns, np.maximum(rows, lifted))


def _within(values: Array, ends: tuple[int, int]) -> bool:
    return bool(((values >= ends[0]) & (values <= ends[1])).all())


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
