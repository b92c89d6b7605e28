"""A QP in units in which its numbers are near 1. All factors are powers of 2, so nothing is rounded."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array, finite_or_zero
from lpattr.solve.problem import Problem

_ROUNDS = 6


class Units(NamedTuple):
    """x = columns * scaled x. Each row and the objective are multiplied by their factor."""

    columns: Array
    rows: Array
    objective: float

    def applied(self, problem: Problem) -> Problem:
        (columns, rows, objective), a, q = self, problem.matrix, problem.quadratic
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


def as_given(problem: Problem) -> Units:
    """Only an objective that is small throughout is scaled, since solvers have absolute tolerances too."""
    q = problem.quadratic
    largest = max(np.abs(problem.cost).max(initial=0.0), 0.0 if q is None else np.abs(q.value).max())
    factor = float(_power_of_two(1 / largest)) if 0 < largest < 1 else 1.0
    return Units(np.ones(problem.num_cols), np.ones(problem.num_rows), factor)


def balanced(problem: Problem, x: Array | None = None) -> Units:
    """Rows and columns by their geometric means; then a typical value, and a typical slope at it, become 1.

    The values are those of x, or else of the sides and bounds.
    """
    a, q = problem.matrix, problem.quadratic
    logs, columns, rows = np.log2(np.abs(a.value)), np.zeros(problem.num_cols), np.zeros(problem.num_rows)
    for _ in range(_ROUNDS):
        rows = -a.row_sums(logs + columns[a.col]) / np.maximum(1, a.row_counts)
        columns = -a.col_sums(logs + rows[a.row]) / np.maximum(1, a.col_counts)
    columns, rows = np.exp2(np.round(columns)), np.exp2(np.round(rows))
    if x is None:
        sides = [problem.row_lb * rows, problem.row_ub * rows, problem.lb / columns, problem.ub / columns]
        size = _typical(np.abs(finite_or_zero(np.concatenate(sides))))
    else:
        size = _leading(np.abs(x) / columns)
    columns, rows = columns * size, rows / size
    slopes = np.abs(problem.cost) + (0.0 if q is None else q.row_sizes(columns))
    return Units(columns, rows, 1 / _typical(slopes * columns))


def _typical(sizes: Array) -> float:
    return float(_power_of_two(np.median(sizes[sizes > 0]))) if sizes.any() else 1.0


def _leading(sizes: Array) -> float:
    """Most values of an interior point are nearly 0, and say nothing about the scale."""
    return _typical(sizes[sizes > 1e-6 * sizes.max(initial=0.0)])


def _power_of_two(value: float) -> float:
    return float(np.exp2(np.round(np.log2(value))))
