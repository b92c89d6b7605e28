"""A semi-continuous x is 0 or in [l, u]. With a binary z: x = 0 while z = 0, and l <= x <= u while z = 1.

The column's own bounds are the hull of both. If [l, u] is empty or holds 0, the hull says it all.
"""

import numpy as np

from lpattr.model.model import Model
from lpattr.solve.core.problem import Builder


def add(model: Model, builder: Builder) -> dict[int, int]:
    columns = np.flatnonzero(model.semi & (model.lb <= model.ub) & ((model.lb > 0) | (model.ub < 0)))
    if not len(columns):
        return {}
    switches = builder.add_binaries(len(columns))
    builder.zero_unless(columns, switches)
    rows = builder.add_rows(len(columns), model.lb[columns], model.ub[columns])
    builder.add_entries(rows, columns, 1.0)
    builder.guard(rows, switches, 1)
    return dict(zip(switches.tolist(), columns.tolist()))
