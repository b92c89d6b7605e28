"""A QP in units in which its numbers are near 1. All factors are powers of 2, so nothing is rounded."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array, finite_or_zero
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.conditions import slope_sizes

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


def by_means(problem: Problem) -> Units:
    """The geometric mean of each row's and column's coefficients becomes 1. That undoes any change of units."""
    a, columns, rows = problem.matrix, np.zeros(problem.num_cols), np.zeros(problem.num_rows)
    logs = np.log2(np.abs(a.value))
    for _ in range(_ROUNDS):
        rows = -a.row_sums(logs + columns[a.col]) / np.maximum(1, a.row_counts)
        columns = -a.col_sums(logs + rows[a.row]) / np.maximum(1, a.col_counts)
    return _sized(problem, columns, rows)


def by_largest(problem: Problem) -> Units:
    """The largest entry of each row and column, Q's among them, becomes 1. Tiny coefficients do not mislead that."""
    a, q = problem.matrix, problem.quadratic
    assert q is not None
    logs, q_logs, (m, n) = np.log2(np.abs(a.value)), np.log2(np.abs(q.value)), a.shape
    q_logs -= q_logs.max()
    columns, rows, owners = np.zeros(n), -_largest(a.row, logs, m), np.append(a.col, q.col)
    for _ in range(_ROUNDS):
        entries = logs + rows[a.row] + columns[a.col]
        rows = rows - _largest(a.row, entries, m) / 2
        columns = columns - _largest(owners, np.append(entries, q_logs + columns[q.row] + columns[q.col]), n) / 2
    return _sized(problem, columns, rows)


def at_point(problem: Problem, units: Units, x: Array, duals: Array) -> Units:
    """The same balance, with the point's leading values and prices near 1."""
    size = _leading(np.abs(x) / units.columns)
    columns = units.columns * size
    return Units(columns, units.rows / size, 1 / _leading(slope_sizes(problem, x, duals) * columns))


def _largest(owners: Array, logs: Array, count: int) -> Array:
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, owners, logs)
    return finite_or_zero(largest)


def _sized(problem: Problem, column_logs: Array, row_logs: Array) -> Units:
    """With one more factor for all, so that a typical side or bound is 1, and then a typical slope."""
    columns, rows, q = np.exp2(np.round(column_logs)), np.exp2(np.round(row_logs)), problem.quadratic
    sides = [problem.row_lb * rows, problem.row_ub * rows, problem.lb / columns, problem.ub / columns]
    size = _typical(np.abs(finite_or_zero(np.concatenate(sides))))
    slopes = np.abs(problem.cost) + (0.0 if q is None else q.row_sizes(columns * size))
    return Units(columns * size, rows / size, 1 / _typical(slopes * columns * size))


def _typical(sizes: Array) -> float:
    return float(_power_of_two(np.median(sizes[sizes > 0]))) if sizes.any() else 1.0


def _leading(sizes: Array) -> float:
    """Most values of an interior point are nearly 0, and say nothing about the scale."""
    return _typical(sizes[sizes > 1e-6 * sizes.max(initial=0.0)])


def _power_of_two(value: float) -> float:
    return float(np.exp2(np.round(np.log2(value))))
