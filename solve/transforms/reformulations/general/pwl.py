"""y = PWL(x). Each piece of the graph has a binary z, and exactly one is chosen.

With a a finite end of the piece and d the step from it, which is 0 while z is: x = sum(a z + d) and
y = sum(f(a) z + slope d). Pieces are closed, so at a jump y may take either value.
"""

import numpy as np

from lpattr.model.errors import UsageError
from lpattr.model.general import General, graph
from lpattr.model.model import Model
from lpattr.model.piecewise import reaches_past_end_jump
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.reformulations.general.ranges import Box
from lpattr.solve.transforms.shifting import common_origin


def add(builder: Builder, each: General, box: Box) -> None:
    pieces, (operand,) = graph(each.points), each.operands
    lows, highs, x0, y0, slopes = np.array(pieces).T
    ends = np.asarray(np.where(np.isfinite(lows), lows, x0))
    back, ahead = np.maximum(lows, box.lb[operand]) - ends, np.minimum(highs, box.ub[operand]) - ends
    chosen = builder.add_binaries(len(pieces))
    steps = builder.add_columns(len(pieces), np.minimum(back, 0.0), np.maximum(ahead, 0.0))
    builder.add_row(chosen, 1.0, 1.0, 1.0)
    values = y0 + slopes * (ends - x0)
    for column, at_ends, per_step in ((operand, ends, np.ones(len(pieces))), (each.result, values, slopes)):
        origin = common_origin(at_ends)  # one piece is chosen, so no binary need carry a timestamp
        builder.add_row([*chosen, *steps, column], [*(at_ends - origin), *per_step, -1.0], -origin, -origin)
    builder.zero_unless(steps, chosen)


def refuse_end_jumps(model: Model) -> None:
    """Beyond a jump at an end point there is no segment to continue, so the function has no value."""
    lb, ub = model.hull()
    for each in model.general:
        if each.kind == "PWL" and reaches_past_end_jump(each.points, lb[each.operands[0]], ub[each.operands[0]]):
            because = f"it jumps at an end point, and the bounds of {model.var_names[each.operands[0]]} reach beyond it"
            raise UsageError(
                f"invalid PWL constraint {each.name}", because, "Bound the variable there, or add a point."
            )
