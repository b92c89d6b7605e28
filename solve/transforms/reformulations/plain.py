"""The order of the reformulations, and the way back.

Each only adds helper columns and rows after the user's own. So an answer is carried back by cutting the helpers off,
and a start is carried forward by holding the user's variables and solving for the helpers. Maximising f is minimising
-f: the point is the same, and every price changes sign.
"""

from typing import NamedTuple

import numpy as np

from lpattr.model.errors import UsageError
from lpattr.model.general import General
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import UNDEFINED, Array, as_lower, as_upper
from lpattr.model.piecewise import reaches_past_end_jump
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.transforms.reformulations import indicators, piecewise, semi, sos


class Plain(NamedTuple):
    model: Model
    problem: Problem
    on_off: dict[int, int]  # helper binaries that say whether a variable may be nonzero, each with that variable
    eased: tuple[General, ...] = ()  # the general constraints that are held only as inequalities

    def solutions(self, points: list[Array]) -> list[Array]:
        """A pool in the user's variables, still best first."""
        restored = [self.restore(x) for x in points]
        if not self.eased:
            return restored
        from lpattr.solve.transforms.reformulations.general import one_sided

        settled = [one_sided.settled(x, self.eased) for x in restored]
        return sorted(settled, key=lambda x: self.model.sense * self.model.objective_value(x))

    def restore(self, x: Array) -> Array:
        return x[: self.model.num_vars]

    def extend(self, values: Array, fill: float = UNDEFINED) -> Array:
        """Values of the user's variables, with `fill` for the helpers."""
        return np.append(values, np.full(self.problem.num_cols - self.model.num_vars, fill))

    def user_value(self, objective: float) -> float:
        return self.model.sense * objective + 0.0


def reformulate(model: Model, implied: bool = False, ease: bool = False) -> Plain:
    """With `implied`, the helpers of general constraints get the bounds that the model's rows and bounds imply.

    That makes the problem far quicker to solve, but it then stands only while none of those is loosened.
    With `ease`, general constraints lose their binaries where they can. It then stands only as it is, with its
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
    builder = Builder(Problem(model.matrix, cost, lb, ub, row_lb, row_ub, integer, offset, quadratic=q))
    on_off = semi.add(model, builder) | sos.add(model, builder)
    indicators.add(model, builder)
    piecewise.add(model, builder)
    eased = []
    if model.general:
        from lpattr.solve.transforms.reformulations import general

        eased = general.add(model, builder, implied, ease)
    return Plain(model, builder.build(), on_off, tuple(eased))
