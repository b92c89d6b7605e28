"""Sensitivity ranges from one sparse factorisation of the basis, a block of rows of its inverse at a time.

With [A, -I] = [B, N] and T = B^-1 N, moving non-basic q up by d moves basic i by -T[i, q] d, and raising the cost of
basic i by d lowers the reduced cost of q by T[i, q] d. Each range ends where the first value or price hits its limit.
"""

from typing import Any

import numpy as np

from lpattr.model.errors import NotAvailable
from lpattr.model.numbers import INF, Array
from lpattr.solve.linear.basis import factorise, full_matrix
from lpattr.solve.problem import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Problem

_BLOCK_ENTRIES = 250_000
_ZERO = 1e-11


def ranges(problem: Problem, x: Array, prices: Array, basis: Array, upper_is_rhs: Array) -> dict[str, Array]:
    """By attribute name, for the minimising problem. `prices` are the reduced costs and then the duals."""
    n, (low, high) = problem.num_cols, problem.all_bounds()
    values = np.clip(np.append(x, problem.matrix.times(x)), low, high)
    basic, fixed = basis == BASIC, low == high
    at_lower, at_upper = basis == AT_LOWER, basis == AT_UPPER
    values = np.select([at_lower, at_upper], [low, high], values)
    down, up, cheaper, dearer = _steps(problem, values, prices, basis)
    cost = np.append(problem.cost, np.zeros(problem.num_rows))
    cases = [basic, fixed, at_lower, at_upper]
    found = {
        "SAObjLow": np.select(cases, [cost - cheaper, -INF, cost - prices, -INF], cost),
        "SAObjUp": np.select(cases, [cost + dearer, INF, INF, cost - prices], cost),
        "SALBLow": np.select(cases, [-INF, values, values - down, -INF], -INF),
        "SALBUp": np.select(cases, [values, values, np.minimum(high, values + up), values], INF),
        "SAUBLow": np.select(cases, [values, values, values, np.maximum(low, values - down)], -INF),
        "SAUBUp": np.select(cases, [INF, values, INF, values + up], INF),
    }
    found = {name: each[:n] for name, each in found.items()}
    # An equation's two sides move together. Otherwise the range is that of the active side, or of RHS if none is.
    cases = [basic & fixed, basic & np.append(np.zeros(n, bool), upper_is_rhs), basic, fixed, at_lower]
    least, most = np.maximum(low, values - down), np.minimum(high, values + up)
    found["SARHSLow"] = np.select(cases, [values, values, -INF, values - down, values - down], least)[n:]
    found["SARHSUp"] = np.select(cases, [values, INF, values, values + up, most], values + up)[n:]
    return found


def _steps(problem: Problem, values: Array, prices: Array, basis: Array) -> tuple[Array, Array, Array, Array]:
    """How far each non-basic value can move down and up, and how far each basic cost can."""
    from scipy.sparse import csr_matrix

    down, up, cheaper, dearer = np.full((4, len(basis)), INF)
    m, (low, high) = problem.num_rows, problem.all_bounds()
    if m == 0:
        return down, up, cheaper, dearer
    factors = factorise(problem, basis)
    if factors is None:
        raise NotAvailable("cannot compute ranges", "the basis is numerically singular", "Solve again with Presolve=0.")
    basics, others = np.flatnonzero(basis == BASIC), np.flatnonzero(basis != BASIC)
    outside: Any = full_matrix(problem)[:, others].tocsr()
    above, below = values - low, high - values
    # The room of a reduced cost before it has the wrong sign: when it falls, and when it rises.
    free, movable = basis == SUPERBASIC, low < high
    falls = np.where(movable & ((basis == AT_LOWER) | free), np.maximum(prices, 0), INF)
    rises = np.where(movable & ((basis == AT_UPPER) | free), np.maximum(-prices, 0), INF)
    size = max(8, _BLOCK_ENTRIES // max(m, len(others) // 4))
    for first in range(0, m, size):
        count = min(size, m - first)
        units = np.zeros((m, count), order="F")
        units[first + np.arange(count), np.arange(count)] = 1.0
        inverse = factors.solve(units, trans="T").T
        inverse[np.abs(inverse) < 1e-15] = 0.0
        tableau = (csr_matrix(inverse) @ outside).tocoo()
        kept = np.abs(tableau.data) > _ZERO
        i, q, entry = basics[first + tableau.row[kept]], others[tableau.col[kept]], tableau.data[kept]
        positive, magnitude = entry > 0, np.abs(entry)
        np.minimum.at(up, q, np.where(positive, above[i], below[i]) / magnitude)
        np.minimum.at(down, q, np.where(positive, below[i], above[i]) / magnitude)
        np.minimum.at(dearer, i, np.where(positive, falls[q], rises[q]) / magnitude)
        np.minimum.at(cheaper, i, np.where(positive, rises[q], falls[q]) / magnitude)
    return down, up, cheaper, dearer
