"""r = ABS(x). With x = p - n and p, n >= 0, it is r = p + n, if a binary z holds n at 0 while it is 1, and else p."""

import numpy as np

from lpattr.model.general import General
from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.reformulations.general.ranges import Box


def add(builder: Builder, each: General, box: Box) -> None:
    builder.add_row([each.result, *split(builder, each.operands, box).ravel()], [1.0, -1.0, -1.0], 0.0, 0.0)


def split(builder: Builder, operands: list[int], box: Box) -> Array:
    """Returns the columns p, and under them the columns n."""
    count = len(operands)
    positive = builder.add_columns(count, 0.0, np.maximum(0.0, box.ub[operands]))
    negative = builder.add_columns(count, 0.0, np.maximum(0.0, -box.lb[operands]))
    rows, is_positive = builder.add_rows(count, 0.0, 0.0), builder.add_binaries(count)
    for columns, sign in ((operands, 1.0), (positive, -1.0), (negative, 1.0)):
        builder.add_entries(rows, columns, sign)
    builder.zero_unless(positive, is_positive)
    zero_while(builder, negative, is_positive, 1)
    return np.array([positive, negative])


def zero_while(builder: Builder, columns: Array, switches: Array, value: int) -> None:
    rows = builder.add_rows(len(columns), 0.0, 0.0)
    builder.add_entries(rows, columns, 1.0)
    builder.guard(rows, switches, value)
