"""General constraints that need no binary, because nothing gains from a result that is too large.

MAX, ABS and the norms are convex, so r >= f(x) is too. If r has no negative cost and no row or bound needs it to be
large, any solution of r >= f(x) stays one when r is lowered to f(x), and is no worse. MIN is the mirror image.
"""

import numpy as np

from lpattr.model.general import General
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.transforms.reformulations.general.norms import add_length
from lpattr.solve.transforms.reformulations.general.ranges import range_of

_SIGNS = {"MAX": 1.0, "ABS": 1.0, "NORM1": 1.0, "NORM2": 1.0, "NORMINF": 1.0, "MIN": -1.0}  # sign (r - f(x)) >= 0


def find(model: Model, problem: Problem) -> list[bool]:
    """For each general constraint. `problem` is the model with all its other parts."""
    a, n = problem.matrix, problem.num_cols
    uses = np.bincount([j for each in model.general for j in each.variables], minlength=n)
    is_plain = (uses == 1) & ~problem.integer
    is_plain[[*model.pwl, *np.flatnonzero(model.semi)]] = False
    if problem.quadratic is not None:
        is_plain &= problem.quadratic.col_counts == 0
    if problem.quadratic_rows:
        is_plain &= ~problem.quadratic_rows.variables
    has_low, has_high = np.isfinite(problem.row_lb)[a.row], np.isfinite(problem.row_ub)[a.row]
    is_held = {sign: a.col_sums(np.where(sign * a.value > 0, has_low, has_high)) > 0 for sign in (1.0, -1.0)}
    propagation = Propagation(problem)
    lb, ub = (problem.lb, problem.ub) if propagation.infeasible else propagation.bounds

    def is_one_sided(each: General) -> bool:
        r, sign = each.result, _SIGNS.get(each.kind)
        if sign is None or not is_plain[r] or is_held[sign][r] or sign * problem.cost[r] < 0:
            return False
        low, high = range_of(each, lb[each.operands], ub[each.operands])
        return bool(problem.lb[r] <= low if sign > 0 else problem.ub[r] >= high)

    return [is_one_sided(each) for each in model.general]


def add(builder: Builder, each: General) -> None:
    if each.kind == "NORM2":
        add_length(builder, each, sense="<")
        return
    sign, count = _SIGNS[each.kind], len(each.operands)
    above = builder.add_columns(count) if each.kind == "NORM1" else np.full(count, each.result)
    for direction in (1.0,) if each.kind in ("MIN", "MAX") else (1.0, -1.0):
        rows = builder.add_rows(count, 0.0, INF)
        builder.add_entries(rows, above, sign)
        builder.add_entries(rows, each.operands, -sign * direction)
    if each.kind == "NORM1" or (each.kind == "NORMINF" and not count):
        builder.add_entries(builder.add_row(each.result, 1.0, 0.0, INF), above, -1.0)
    if each.constant is not None:
        builder.add_row(each.result, sign, sign * each.constant, INF)


def settled(x: Array, constraints: tuple[General, ...]) -> Array:
    """x with each result at its function's value."""
    x = x.copy()
    for each in constraints:
        x[each.result] = each.piece_at(x).value(x) + 0.0
    return x
