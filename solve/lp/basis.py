"""Bases: factorising one, checking one that the user set, and deriving one from start vectors.

The system is `A x - r = 0`, where r are the rows' activities, so the matrix is [A, -I].
"""

from typing import Any

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import SINGULAR_PIVOT, Steering
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, Problem
from lpattr.solve.core.statuses import at_existing_bounds
from lpattr.solve.lp.matching import matched_columns
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.rows_as_bounds import rows_as_bounds

_DENSE_ENTRIES = 40_000_000
_BLOCK = 64
_AS_ZERO: Steering[float] = 1e-9  # a price, or a distance from a bound, under this share of its terms
# The least pivots of a column that must be basic, and of one that need not and so must not spoil the conditioning.
_NEEDED_PIVOT: Steering[float] = 1e-9
_OPTIONAL_PIVOT: Steering[float] = 1e-5


def full_matrix(problem: Problem) -> Any:
    from scipy.sparse import hstack, identity

    return hstack([problem.matrix.to_scipy(), -identity(problem.num_rows, format="csc")], format="csc")


def factorise(problem: Problem, basis: Array) -> Any:
    """The sparse LU of the basic columns; None if they are singular."""
    from scipy.sparse.linalg import splu

    columns = full_matrix(problem)[:, np.flatnonzero(basis == BASIC)]
    if columns.shape[0] != columns.shape[1]:
        return None
    try:
        factors = splu(columns)
    except RuntimeError:
        return None
    sizes = abs(columns).max(axis=0).toarray().ravel()
    return factors if (np.abs(factors.U.diagonal())[factors.perm_c] > SINGULAR_PIVOT * sizes).all() else None


def duals_of(problem: Problem, basis: Array) -> Array | None:
    """y with B'y = the basic costs."""
    factors = factorise(problem, basis)
    costs = np.append(problem.cost, np.zeros(problem.num_rows))[basis == BASIC]
    return None if factors is None else factors.solve(costs, trans="T")


def fault_of(problem: Problem, basis: Array) -> str:
    """Why it is no basis; empty if it is one."""
    from lpattr.solve.engines.highs.resident import is_singular

    if (count := np.count_nonzero(basis == BASIC)) != problem.num_rows:
        return f"it has {count} basic variables and rows, and needs one for each of the {problem.num_rows} rows"
    if problem.matrix.nonzeros and is_singular(problem, basis):
        return "it is singular: its basic columns depend on one another"
    return ""


def from_vectors(problem: Problem, x: Array | None, y: Array | None, run: Run) -> Array | None:
    """A basis near a primal and a dual point, or either alone. None if the run must stop first.

    What lies between its bounds must be basic. What has no price may be, and rows come first among those. The basis is
    filled in that order with columns that keep it regular.
    """
    if bounded := rows_as_bounds(problem):
        near = from_vectors(bounded.problem, x, None if y is None else bounded.duals_forward(y), run)
        return None if near is None else bounded.basis_back(near)
    (low, high), matrix = problem.all_bounds(), problem.matrix
    rank, at_upper = np.append(np.full(problem.num_cols, 2.0), np.full(problem.num_rows, 1.0)), np.zeros(len(low), bool)
    if y is not None:
        prices = np.append(problem.cost - matrix.transposed_times(y), y)
        sizes = np.append(np.abs(problem.cost) + matrix.col_sizes(y), np.zeros(problem.num_rows))
        relative = np.abs(prices) / np.maximum(1.0, sizes)
        rank, at_upper = np.where(relative > _AS_ZERO, 3 + relative, rank), prices < 0
    if x is not None:
        values = np.append(x, matrix.times(x))
        near = _AS_ZERO * np.maximum(1.0, np.append(np.abs(x), matrix.row_sizes(x)))
        rank = np.where((values > low + near) & (values < high - near), 0.0, rank)
        at_upper = high - values < values - low
    else:
        rank = np.where((low == -INF) & (high == INF), 0.0, np.where(low == high, rank + 1.5, rank))
    basis = np.where(at_upper, AT_UPPER, AT_LOWER)
    if (chosen := _independent(problem, rank, run)) is None:
        return None
    basis[chosen] = BASIC
    return at_existing_bounds(problem, basis)


def _independent(problem: Problem, rank: Array, run: Run) -> Array | None:
    """As many independent columns of [A, -I] as there are rows, the low ranks first."""
    n = problem.num_cols
    taken_rows = rank[n:] == 0
    columns = full_matrix(problem).tocsr()[np.flatnonzero(~taken_rows)].tocsc()
    order = np.argsort(rank, kind="stable")
    order = order[np.diff(columns.indptr)[order] > 0]
    order = order[(rank[order] < 3) | (order >= n)]  # priced columns are of no use: the rows can always complete it
    columns, chosen = columns[:, order], list(n + np.flatnonzero(taken_rows))
    if columns.shape[0] * columns.shape[1] > _DENSE_ENTRIES:
        # Too large to eliminate: a matching is regular in its structure, and the solver mends the rest.
        matched = matched_columns(columns, np.minimum(rank[order], 3), run)
        return None if matched is None else np.append(chosen, order[matched]).astype(int)
    if not columns.shape[0]:
        return np.array(chosen, int)
    table = columns.T.toarray(order="C")
    table /= np.abs(table).max(axis=1, initial=np.finfo(float).tiny)[:, None]
    for first in range(0, len(table), _BLOCK):
        if run.stop():
            return None
        block, pivots, rows = table[first : first + _BLOCK], [], []
        for k, column in enumerate(block):
            pivot = int(np.argmax(np.abs(column)))
            if abs(column[pivot]) > (_NEEDED_PIVOT if rank[order[first + k]] == 0 else _OPTIONAL_PIVOT):
                column /= column[pivot]
                others = np.flatnonzero(block[:, pivot])
                others = others[others != k]
                block[others] -= np.outer(block[others, pivot], column)
                pivots.append(pivot)
                rows.append(k)
        chosen += order[first + np.array(rows, int)].tolist()
        if len(chosen) >= problem.num_rows:
            break
        later = table[first + _BLOCK :]  # these are brought up to date a block at a time
        touched = np.flatnonzero(later[:, pivots].any(axis=1))
        later[touched] -= later[touched][:, pivots] @ block[rows]
    return np.array(chosen, int)
