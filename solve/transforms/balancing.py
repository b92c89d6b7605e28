"""The scalings that suit a QP: its values and slopes come near 1, too."""

import numpy as np

from lpattr.model.numbers import Array, finite_or_zero
from lpattr.model.tolerances import Steering
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.prices import price_terms
from lpattr.solve.transforms.scaling import Scaling, to_even_entries

_ROUNDS = 6
_SPREAD: Steering[float] = 1e-7  # of the largest value and dual: each is taken to be this large at least
_LEADING: Steering[float] = 1e-6  # of the largest size


def as_given(problem: Problem) -> Scaling:
    """Only an objective that is small throughout is scaled, since solvers have absolute tolerances too."""
    q = problem.quadratic
    largest = max(np.abs(problem.cost).max(initial=0.0), 0.0 if q is None else np.abs(q.value).max())
    factor = float(_power_of_two(1 / largest)) if 0 < largest < 1 else 1.0
    return Scaling(np.ones(problem.num_cols), np.ones(problem.num_rows), factor)


def by_means(problem: Problem) -> Scaling:
    return _sized(problem, to_even_entries(problem))


def by_largest(problem: Problem) -> Scaling:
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
    return _sized(problem, Scaling.from_exponents(columns, rows))


def at_point(problem: Problem, units: Scaling, x: Array, duals: Array) -> Scaling:
    """The same balance, with the point's leading values and prices near 1."""
    size = _leading(np.abs(x) / units.columns)
    columns = units.columns * size
    return Scaling(columns, units.rows / size, 1 / _leading(slope_sizes(problem, x, duals) * columns))


def slope_sizes(problem: Problem, x: Array, duals: Array) -> Array:
    """The terms of each reduced cost, and something where they are all 0."""
    x, duals = (np.abs(each) + _SPREAD * np.abs(each).max(initial=0.0) for each in (x, duals))
    return price_terms(problem, x, duals)


def _largest(owners: Array, logs: Array, count: int) -> Array:
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, owners, logs)
    return finite_or_zero(largest)


def _sized(problem: Problem, scaling: Scaling) -> Scaling:
    """With one more factor for all, so that a typical side or bound is 1, and then a typical slope."""
    columns, rows, q = scaling.columns, scaling.rows, problem.quadratic
    sides = [problem.row_lb * rows, problem.row_ub * rows, problem.lb / columns, problem.ub / columns]
    size = _typical(np.abs(finite_or_zero(np.concatenate(sides))))
    slopes = np.abs(problem.cost) + (0.0 if q is None else q.row_sizes(columns * size))
    return Scaling(columns * size, rows / size, 1 / _typical(slopes * columns * size))


def _typical(sizes: Array) -> float:
    return float(_power_of_two(np.median(sizes[sizes > 0]))) if sizes.any() else 1.0


def _leading(sizes: Array) -> float:
    """Most values of an interior point are nearly 0, and say nothing about the scale."""
    return _typical(sizes[sizes > _LEADING * sizes.max(initial=0.0)])


def _power_of_two(value: float) -> float:
    return float(np.exp2(np.round(np.log2(value))))
