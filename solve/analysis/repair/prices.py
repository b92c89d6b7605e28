"""What it costs to move each side by one unit. A side that may not move costs infinitely much."""

from typing import NamedTuple

import numpy as np

from lpattr.model.model import Model
from lpattr.model.numbers import HUGE, INF, Array
from lpattr.solve.analysis.iis.members import Members

SIDES = {"RowLB": "row_lb", "RowUB": "row_ub", "LB": "lb", "UB": "ub"}


class Prices(NamedTuple):
    row_lb: Array
    row_ub: Array
    lb: Array
    ub: Array

    @classmethod
    def of(cls, model: Model, rows: Array, variables: Array) -> "Prices":
        """From a weight for each row and variable. Only what asks for something can give way."""
        members = Members(model)
        _, lower, upper, *_ = members.split(members.existing)
        return cls(
            np.where(model.row_lb > -HUGE, rows, INF),
            np.where(model.row_ub < HUGE, rows, INF),
            np.where(lower & ~model.semi, variables, INF),
            np.where(upper & ~model.semi, variables, INF),
        )

    def relative_to(self, model: Model, of_zero: float) -> "Prices":
        """A move counts as a share of its side. A side of 0 has no share, and costs `of_zero` times its weight."""
        sizes = [np.abs(getattr(model, field)) for field in self._fields]
        shares = [np.where(size > 0, 1 / np.clip(size, np.finfo(float).tiny, HUGE), of_zero) for size in sizes]
        return Prices(*(price * share for price, share in zip(self, shares)))

    def movable(self, members: Members) -> Array:
        return members.join(np.minimum(self.row_lb, self.row_ub) < INF, self.lb < INF, self.ub < INF)

    def within(self, rows: Array, lower: Array, upper: Array) -> "Prices":
        """What the masks leave out may not move."""
        return Prices(*(np.where(mask, price, INF) for mask, price in zip((rows, rows, lower, upper), self)))

    def of_side(self, attribute: str) -> Array:
        prices: Array = getattr(self, SIDES[attribute])
        return prices
