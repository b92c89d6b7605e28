"""Whether a problem has an optimum in whole numbers within a known box. Only then do CP-SAT's bounds hold for it.

Continuous variables are whole at every vertex if their part of the matrix is totally unimodular, and all else in their
rows is whole (Hoffman and Kruskal). That is so for the start times of a schedule, and for the flows in a network.
"""

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation

LARGEST_VALUE = 2.0**31  # CP-SAT's sums must fit 64 bits
_PEELINGS = 10


def whole_box(problem: Problem) -> tuple[Array, Array] | None:
    """Whole bounds within which some optimum is whole. None if that cannot be shown."""
    continuous = ~problem.integer
    if continuous.any() and not _has_whole_vertices(problem):
        return None
    lb, ub = implied_bounds(problem)
    if not np.isfinite(ub - lb)[problem.integer].all():
        return None
    may_fall_for_ever = ((ub == INF) & (problem.cost < 0)) | ((lb == -INF) & (problem.cost > 0))
    if may_fall_for_ever.any():
        return None
    if np.isinf(ub - lb).any():
        reach = _largest_at_a_vertex(problem, np.where(continuous, 0.0, np.maximum(-lb, ub)))
        lb, ub = np.where(lb == -INF, -reach, lb), np.where(ub == INF, reach, ub)
    return (np.floor(lb), np.ceil(ub)) if np.maximum(-lb, ub).max() <= LARGEST_VALUE else None


def implied_bounds(problem: Problem) -> tuple[Array, Array]:
    """The problem's own, and where it has none that CP-SAT can take, what the rows imply."""
    lb, ub = problem.lb, problem.ub
    if np.maximum(-lb, ub).max() <= LARGEST_VALUE or (propagation := Propagation(problem)).infeasible:
        return lb, ub
    low, high = propagation.bounds
    return np.where(lb < -LARGEST_VALUE, np.floor(low), lb), np.where(ub > LARGEST_VALUE, np.ceil(high), ub)


def _row_units(problem: Problem) -> Array:
    """The size of each row's largest continuous entry, or 0."""
    matrix, units = problem.matrix, np.zeros(problem.num_rows)
    np.maximum.at(units, matrix.row, np.abs(matrix.value) * ~problem.integer[matrix.col])
    return units


def _has_whole_vertices(problem: Problem) -> bool:
    matrix, continuous, units = problem.matrix, ~problem.integer, _row_units(problem)
    rows, entries = units > 0, units[matrix.row] > 0
    sides = [finite_or_zero(side[rows]) for side in (problem.row_lb, problem.row_ub)]
    bounds = [finite_or_zero(bound[continuous]) for bound in (problem.lb, problem.ub)]
    multiples = [(matrix.value[entries], units[matrix.row[entries]]), *((side, units[rows]) for side in sides)]
    if any(np.fmod(values, unit).any() for values, unit in multiples) or np.fmod(bounds, 1.0).any():
        return False
    own = continuous[matrix.col]
    return _is_unimodular(matrix.row[own], matrix.col[own], np.sign(matrix.value[own]))


def _is_unimodular(row: Array, col: Array, sign: Array) -> bool:
    """Rows and columns of one entry make no difference. The rest must be a directed graph's arcs, either way round."""
    for _ in range(_PEELINGS):
        if not len(row) or _are_arcs(row, sign) or _are_arcs(col, sign):
            return True
        kept = (np.bincount(row)[row] > 1) & (np.bincount(col)[col] > 1)
        if kept.all():
            break
        row, col, sign = row[kept], col[kept], sign[kept]
    return False


def _are_arcs(line: Array, sign: Array) -> bool:
    return bool(max(np.bincount(line, sign > 0).max(), np.bincount(line, sign < 0).max()) <= 1)


def _largest_at_a_vertex(problem: Problem, integer_sizes: Array) -> float:
    """The inverse of a basis has entries of 0, 1 and -1, so a value is at most the sum of all sides and bounds."""
    units, continuous = _row_units(problem), ~problem.integer
    sides = np.abs(finite_or_zero(np.array([problem.row_lb, problem.row_ub]))).max(axis=0)
    bounds = np.abs(finite_or_zero(np.array([problem.lb, problem.ub]))).max(axis=0)
    moved_sides = (sides + problem.matrix.row_sizes(integer_sizes))[units > 0] / units[units > 0]
    return float(moved_sides.sum() + bounds[continuous].sum())
