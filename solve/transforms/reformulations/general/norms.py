"""With each |x_i| = p_i + n_i as for ABS, NORM 1 is their sum, and NORM infinity is the MAX of them."""

import numpy as np

from lpattr.model.general import General
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.reformulations.general.absolute import split
from lpattr.solve.transforms.reformulations.general.extremes import add_choice
from lpattr.solve.transforms.reformulations.general.ranges import Box


def add_sum(builder: Builder, each: General, box: Box) -> None:
    row = builder.add_row(each.result, 1.0, 0.0, 0.0)
    builder.add_entries(row, split(builder, each.operands, box).ravel(), -1.0)


def add_largest(builder: Builder, each: General, box: Box) -> None:
    if not each.operands:  # both norms of nothing are 0
        return add_sum(builder, each, box)
    parts, sizes = split(builder, each.operands, box), np.maximum(-box.lb[each.operands], box.ub[each.operands])
    rows = add_choice(builder, each.result, 1.0, np.zeros(len(sizes)), sizes, box.ub[each.result], [])
    builder.add_entries(rows, parts, -1.0)
    return None
