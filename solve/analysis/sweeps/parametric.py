"""A problem whose costs, or whose bounds and sides, move in a straight line with one number t."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.solve.core.problem import Builder, Problem

_CANCELLED = 1e-14  # a sum this small beside its terms is rounding error, and stands for 0


class Line(NamedTuple):
    """`base` is the problem at t = 0. The rates are changes for one unit of t; `low` and `high` are in basis order."""

    base: Problem
    cost: Array
    low: Array
    high: Array

    @property
    def moves_costs(self) -> bool:
        return bool(self.cost.any())

    def at(self, t: float) -> Problem:
        base, n = self.base, self.base.num_cols
        low, high = (_moved(sides, rates, t) for sides, rates in zip(base.all_bounds(), (self.low, self.high)))
        cost = _moved(base.cost, self.cost, t)
        return replace(base, cost=cost, lb=low[:n], ub=high[:n], row_lb=low[n:], row_ub=high[n:])

    def with_t_as_column(self, first: float, last: float, cost: float) -> Problem:
        """For moving bounds and sides: t is a last column. A side s + r t of a'x becomes the side s of a'x - r t."""
        base, n, matrix = self.base, self.base.num_cols, self.base.matrix
        low, high = base.all_bounds()
        still_low, still_high = np.where(self.low != 0, -INF, low), np.where(self.high != 0, INF, high)
        builder = Builder(
            replace(base, lb=still_low[:n], ub=still_high[:n], row_lb=still_low[n:], row_ub=still_high[n:])
        )
        t = builder.add_columns(1, first, last, cost)
        for rates, lows, highs in ((self.low, low, np.full(len(low), INF)), (self.high, np.full(len(low), -INF), high)):
            moving = np.flatnonzero(rates)
            new_row = np.full(len(low), -1)
            new_row[moving] = builder.add_rows(len(moving), lows[moving], highs[moving])
            builder.add_entries(new_row[moving], t, -rates[moving])
            builder.add_entries(new_row[moving[moving < n]], moving[moving < n], 1.0)
            copied = new_row[n + matrix.row] >= 0
            builder.add_entries(new_row[n + matrix.row[copied]], matrix.col[copied], matrix.value[copied])
        return builder.build()


def line_through(first: float, last: float, problems: list[Problem]) -> Line | None:
    """From the problems at `first`, halfway and `last`. None unless they lie on a line that moves one kind of number.

    What bends a line is a clipped bound. That is convex or concave in t, so it would miss the chord halfway.
    """
    start, middle, end = problems
    for other in (middle, end):
        same_entries = all(
            np.array_equal(getattr(start.matrix, part), getattr(other.matrix, part)) for part in ("row", "col", "value")
        )
        if not same_entries or (start.num_rows, start.num_cols, start.offset) != (
            other.num_rows,
            other.num_cols,
            other.offset,
        ):
            return None
    origins, rates = [], []
    for at_first, halfway, at_last in zip(*((each.cost, *each.all_bounds()) for each in problems)):
        moving = (at_first != at_last) | (at_first != halfway)
        a, m, b = at_first[moving], halfway[moving], at_last[moving]
        if not np.isfinite([a, m, b]).all() or (np.abs(a + b - 2 * m) > 1e-12 * (np.abs(a) + np.abs(b))).any():
            return None
        rate = np.zeros(len(moving))
        rate[moving] = [float(f"{each:.14g}") for each in ((b - a) / (last - first)).tolist()]
        nearer, t = (at_first, first) if abs(first) <= abs(last) else (at_last, last)
        origins.append(_moved(nearer, rate, -t))
        rates.append(rate)
    if rates[0].any() and (rates[1].any() or rates[2].any()):
        return None
    (cost, low, high), n = origins, start.num_cols
    return Line(replace(start, cost=cost, lb=low[:n], ub=high[:n], row_lb=low[n:], row_ub=high[n:]), *rates)


def _moved(values: Array, rates: Array, t: float) -> Array:
    moved = values + t * rates
    return np.where(np.abs(moved) <= _CANCELLED * np.abs(finite_or_zero(values)), 0.0, moved)
