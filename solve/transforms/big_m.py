"""Finding the big-Ms: integers' coefficients that dwarf the rest of a one-sided row, and only switch it on and off."""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.solve.core.problem import Problem

DWARFING = 2.0**14  # times the row's other terms, at their likely sizes
# Engines take an integer within 1e-7 as whole, which lets 1e-7 M through. Up to here that is too little to matter.
HARMLESS = 1e5


def one_sided_signs(problem: Problem) -> Array:
    """1 for a row with only an upper side, -1 with only a lower side, and 0 for the others and for guarded rows."""
    signs = np.isfinite(problem.row_ub).astype(float) - np.isfinite(problem.row_lb)
    signs[problem.guards.rows] = 0.0
    return signs


def dwarfing_entries(problem: Problem, sizes: Array) -> Array:
    """A mask of the entries. `sizes` are the variables' likely sizes."""
    matrix, signs = problem.matrix, one_sided_signs(problem)
    pushing = signs[matrix.row] * matrix.value
    tightest = np.where(pushing > 0, problem.ub[matrix.col], problem.lb[matrix.col])
    terms = np.abs(matrix.value) * sizes[matrix.col]
    can_switch = problem.integer[matrix.col] & (pushing != 0) & np.isfinite(tightest)
    largest = row_maxima(problem, np.where(can_switch, terms, 0.0))
    dwarfing = can_switch & (terms * DWARFING > largest[matrix.row])
    rest = row_maxima(problem, np.where(dwarfing, 0.0, terms))
    # With its switches at their tightest, a big-M row is an ordinary one: the Ms have cancelled or are times 0.
    side = np.where(signs > 0, problem.row_ub, problem.row_lb)
    left = side - matrix.row_sums(matrix.value * np.where(dwarfing, finite_or_zero(tightest), 0.0))
    is_switched = (rest > 0) & (DWARFING * np.maximum(rest, np.abs(left)) <= largest)
    return dwarfing & is_switched[matrix.row]


def harmful_entries(problem: Problem) -> Array:
    """The big-Ms of a scaled problem that an engine must not see as they are."""
    matrix = problem.matrix
    large = (np.abs(matrix.value) > HARMLESS) & problem.integer[matrix.col]
    if not large.any():
        return large
    dwarfing = dwarfing_entries(problem, np.exp2(problem.log_sizes))
    return dwarfing & (matrix.row_sums(dwarfing & large) > 0)[matrix.row]


def with_switching_range(problem: Problem) -> Problem | None:
    """The part of the problem in which its other huge coefficients are big-Ms too. None if it has no such coefficient.

    In `sold <= 1e10 trucks`, that is trucks >= 0. Below that the row forces its other terms to be huge.
    """
    matrix = problem.matrix
    sizes, pushing = np.abs(matrix.value), one_sided_signs(problem)[matrix.row] * matrix.value
    is_large = (sizes > HARMLESS) & problem.integer[matrix.col]
    if not is_large.any():
        return None
    rest = row_maxima(problem, np.where(is_large, 0.0, sizes))[matrix.row]
    sides = finite_or_zero(np.where(np.isfinite(problem.row_ub), problem.row_ub, problem.row_lb))[matrix.row]
    tightest = np.round(sides / matrix.value)
    is_alone = is_large & (matrix.row_sums(is_large) == 1)[matrix.row] & (rest > 0) & (sizes > HARMLESS * rest)
    switches = is_alone & (DWARFING * np.abs(sides - matrix.value * tightest) <= sizes)
    lb, ub = problem.lb.copy(), problem.ub.copy()
    np.maximum.at(lb, matrix.col[switches & (pushing < 0)], tightest[switches & (pushing < 0)])
    np.minimum.at(ub, matrix.col[switches & (pushing > 0)], tightest[switches & (pushing > 0)])
    lb, ub = np.where(lb <= ub, (lb, ub), (problem.lb, problem.ub))
    return None if (lb == problem.lb).all() and (ub == problem.ub).all() else replace(problem, lb=lb, ub=ub)


def row_maxima(problem: Problem, per_entry: Array, empty: float = 0.0) -> Array:
    """The largest of each row."""
    largest = np.full(problem.num_rows, -INF)
    np.maximum.at(largest, problem.matrix.row, per_entry)
    return np.where(largest > -INF, largest, empty)
