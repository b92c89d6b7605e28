"""The order of the reformulations, and the way back.

Each only adds helper columns and rows after the user's own. So an answer is carried back by cutting the helpers off,
and a start is carried forward by holding the user's variables and solving for the helpers. Maximising f is minimising
-f: the point is the same, and every price changes sign.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import UsageError
from lpattr.model.general import General
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import INF, UNDEFINED, Array, as_lower, as_upper
from lpattr.model.piecewise import reaches_past_end_jump
from lpattr.solve.core.problem import NO_GUARDS, Builder, Problem
from lpattr.solve.transforms.reformulations import indicators, piecewise, semi, sos


class Plain(NamedTuple):
    model: Model
    problem: Problem
    on_off: dict[int, int]  # helper binaries that say whether a variable may be nonzero, each with that variable
    one_sided: tuple[General, ...] = ()  # the general constraints that are held only as inequalities

    def solutions(self, points: list[Array]) -> list[Array]:
        """A pool in the user's variables, still best first."""
        restored = [self.restore(x) for x in points]
        if not self.one_sided:
            return restored
        from lpattr.solve.transforms.reformulations.general.one_sided import settled

        exact = [settled(x, self.one_sided) for x in restored]
        return sorted(exact, key=lambda x: self.model.sense * self.model.objective_value(x))

    def restore(self, x: Array) -> Array:
        return x[: self.model.num_vars]

    def extend(self, values: Array, fill: float = UNDEFINED) -> Array:
        """Values of the user's variables, with `fill` for the helpers."""
        return np.append(values, np.full(self.problem.num_cols - self.model.num_vars, fill))

    def switch_rows(self) -> Array:
        """The guarded rows that hold one semi-continuous variable or member of a set: bounds, to the user."""
        guards = self.problem.guards
        return guards.rows[np.isin(guards.switches, list(self.on_off))]

    def held_at(self, x: Array) -> Problem:
        """The continuous problem with the choices of x. Its `switch_rows` become bounds, whose prices are RC."""
        held, rows = self.problem.with_integers_at(x), self.switch_rows()
        entries = np.isin(held.matrix.row, rows)
        owners, columns = held.matrix.row[entries], held.matrix.col[entries]
        lb, ub, row_lb, row_ub = (each.copy() for each in (held.lb, held.ub, held.row_lb, held.row_ub))
        np.maximum.at(lb, columns, row_lb[owners])
        np.minimum.at(ub, columns, row_ub[owners])
        row_lb[rows], row_ub[rows] = -INF, INF
        return replace(held, lb=lb, ub=ub, row_lb=row_lb, row_ub=row_ub)

    def user_value(self, objective: float) -> float:
        return self.model.sense * objective + 0.0


def reformulate(model: Model, implied: bool = False, one_sided: bool = False) -> Plain:
    """With `implied`, the helpers of general constraints get the bounds that the model's rows and bounds imply.

    That makes the problem far quicker to solve, but it then stands only while none of those is loosened.
    With `one_sided`, general constraints lose their binaries where they can. It then stands only as it is, with its
    objective, and its points must go through `Plain.solutions`.
    """
    lb, ub = model.hull()
    for j, points in model.pwl.items():
        if reaches_past_end_jump(points, lb[j], ub[j]):
            because = "it jumps at an end point, and the bounds reach beyond that point"
            remedy = "Bound the variable there, or add a point."
            raise UsageError(f"invalid piecewise-linear objective of {model.var_names[j]}", because, remedy)
    cost, integer = model.obj if model.sense > 0 else -model.obj, model.integer | model.binary
    row_lb, row_ub = as_lower(model.row_lb), as_upper(model.row_ub)
    offset, q = model.sense * model.obj_con, model.quadratic
    q = q and Matrix(q.shape, q.row, q.col, model.sense * q.value)
    base = Problem(model.matrix, cost, lb, ub, row_lb, row_ub, integer, offset, NO_GUARDS, q, model.quadratic_rows)
    builder = Builder(base)
    on_off = semi.add(model, builder) | sos.add(model, builder)
    indicators.add(model, builder)
    piecewise.add(model, builder)
    inequalities = []
    if model.general:
        from lpattr.solve.transforms.reformulations import general

        inequalities = general.add(model, builder, implied, one_sided)
    return Plain(model, builder.build(), on_off, tuple(inequalities))
