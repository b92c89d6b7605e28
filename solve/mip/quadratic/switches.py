"""Variables that are 0 while a binary is: semi-continuous ones, and those with a row such as x <= 10 z."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.transforms.products import binaries


def switches_of(problem: Problem) -> Array:
    """For each column such a binary, or -1."""
    a, binary, found = problem.matrix, binaries(problem), np.full(problem.num_cols, -1)
    guards, (order, start) = problem.guards, a.by_row
    always = problem.with_guards_on(False)
    pairs = np.flatnonzero(a.row_counts == 2)
    for own, other in ((0, 1), (1, 0)):
        entries, z = order[start[pairs] + own], a.col[order[start[pairs] + other]]
        x = a.col[entries]
        caps = np.where(a.value[entries] > 0, always.row_ub[pairs], always.row_lb[pairs]) == 0  # x <= 0 at z = 0
        chosen = caps & (problem.lb[x] == 0) & binary[z] & ~problem.integer[x]
        found[x[chosen]] = z[chosen]
    rows = guards.rows
    zero = (a.row_counts[rows] == 1) & (problem.row_lb[rows] == 0) & (problem.row_ub[rows] == 0) & (guards.values == 0)
    found[a.col[order[start[rows[zero]]]]] = guards.switches[zero]
    return found
