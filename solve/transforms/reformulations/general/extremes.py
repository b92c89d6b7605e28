"""r = MAX(x_1, ..., x_k, c). Each operand has a shortfall s_i = r - x_i >= 0 and a binary z_i.

Exactly one z_i is 1, and s_i = 0 while it is. The constant is an operand like the others. r = MIN(x) is -r = MAX(-x).
"""

import numpy as np

from lpattr.model.general import General
from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.reformulations.general.absolute import zero_while
from lpattr.solve.transforms.reformulations.general.ranges import Box


def add_maximum(builder: Builder, each: General, box: Box) -> None:
    _add(builder, each, 1.0, box.lb, box.ub)


def add_minimum(builder: Builder, each: General, box: Box) -> None:
    _add(builder, each, -1.0, box.ub, box.lb)


def _add(builder: Builder, each: General, sign: float, near: Array, far: Array) -> None:
    constants = [] if each.constant is None else [each.constant]
    low, high = (sign * np.append(side[each.operands], constants) for side in (near, far))
    rows = add_choice(builder, each.result, sign, low, high, sign * far[each.result], constants)
    builder.add_entries(rows[: len(each.operands)], each.operands, -sign)


def add_choice(
    builder: Builder, result: int, sign: float, low: Array, high: Array, most: float, constants: list[float]
) -> Array:
    """Returns the rows `sign r - s_i = 0`, for the caller to subtract each operand. The last ones are the constants'.

    The operands lie between `low` and `high`, and sign r is at most `most`.
    """
    count, rising = len(low), np.sort(np.append(high, -INF))
    best_other = np.where(high == rising[-1], rising[-2] if count else -INF, rising[-1])
    with np.errstate(invalid="ignore"):
        room = np.fmax(0.0, np.minimum(best_other, most) - low)
    sides = sign * np.append(np.zeros(count - len(constants)), constants)
    rows, shortfalls = builder.add_rows(count, sides, sides), builder.add_columns(count, 0.0, room)
    builder.add_entries(rows, result, sign)
    builder.add_entries(rows, shortfalls, -1.0)
    chosen = builder.add_binaries(count)
    builder.add_row(chosen, 1.0, 1.0, 1.0)
    zero_while(builder, shortfalls, chosen, 1)
    return rows
