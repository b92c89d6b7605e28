"""With each |x_i| = p_i + n_i as for ABS, NORM 1 is their sum, and NORM infinity is the MAX of them.

NORM 2 is a quadratic row.
"""

import numpy as np

from lpattr.model.general import General
from lpattr.model.quadratic_rows import Products, single_row
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.reformulations.general.absolute import split
from lpattr.solve.transforms.reformulations.general.extremes import add_choice
from lpattr.solve.transforms.reformulations.general.ranges import Box


def add_sum(builder: Builder, each: General, box: Box) -> None:
    row = builder.add_row(each.result, 1.0, 0.0, 0.0)
    builder.add_entries(row, split(builder, each.operands, box).ravel(), -1.0)


def add_length(builder: Builder, each: General, box: Box | None = None, sense: str = "=") -> None:
    """A helper is the result, and is never negative. With the sense `<` the row is a cone."""
    length = builder.add_columns(1)
    builder.add_row(np.append(length, each.result), [1.0, -1.0], 0.0, 0.0)
    columns = np.append(each.operands, length).astype(int)
    squares = Products.of(0 * columns, columns, columns, np.where(columns == length, -1.0, 1.0))
    builder.quadratic_rows.append(single_row(each.name, squares, builder.num_cols, {}, sense))


def add_largest(builder: Builder, each: General, box: Box) -> None:
    if not each.operands:  # both norms of nothing are 0
        return add_sum(builder, each, box)
    parts, sizes = split(builder, each.operands, box), np.maximum(-box.lb[each.operands], box.ub[each.operands])
    rows = add_choice(builder, each.result, 1.0, np.zeros(len(sizes)), sizes, box.ub[each.result], [])
    builder.add_entries(rows, parts, -1.0)
    return None
