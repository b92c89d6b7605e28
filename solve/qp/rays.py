"""When a convex QP is unbounded: along a feasible direction d with Qd = 0 and c . d < 0, and in no other way."""

from dataclasses import replace

import numpy as np

from lpattr.solve.core.problem import Builder, Problem


def flat_directions(problem: Problem) -> Problem:
    """The LP with the further rows Qx = 0, which has the same rays as the QP."""
    q, builder = problem.quadratic, Builder(replace(problem, quadratic=None))
    if q is not None:
        used = q.col_counts > 0
        rows = builder.add_rows(int(used.sum()), 0.0, 0.0)[(np.cumsum(used) - 1)[q.row]]
        builder.add_entries(rows, q.col, q.value / q.largest_in_rows()[q.row])
    return builder.build()
