"""A problem whose costs, or whose bounds and sides, move in a straight line with one number t."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.model.tolerances import ARITHMETIC, SUM_ROUNDING
from lpattr.solve.core.problem import Builder, Problem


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
        low, high = self.base.all_bounds()
        cost = _moved(self.base.cost, self.cost, t)
        return _with_vectors(self.base, cost, _moved(low, self.low, t), _moved(high, self.high, t))

    def with_t_as_column(self, first: float, last: float, cost: float) -> Problem:
        """For moving bounds and sides: t is a last column. A side s + r t of a'x becomes the side s of a'x - r t."""
        base, n, matrix = self.base, self.base.num_cols, self.base.matrix
        low, high = base.all_bounds()
        still_low, still_high = np.where(self.low != 0, -INF, low), np.where(self.high != 0, INF, high)
        builder = Builder(_with_vectors(base, base.cost, still_low, still_high))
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


def line_through(first: float, last: float, problem_at: Callable[[float], Problem]) -> Line | None:
    """None unless the problems from `first` to `last` lie on a line that moves one kind of number.

    The line is anchored as near to t = 0 as the range comes, so that a far end costs no digits.
    """
    nearest = min(max(0.0, first), last)
    problems = {t: problem_at(t) for t in {first, (first + last) / 2, last, nearest}}
    anchor = problems[nearest]
    if not all(_differ_only_in_vectors(anchor, each) for each in problems.values()):
        return None
    origins, rates = [], []
    for vectors in zip(*((each.cost, *each.all_bounds()) for each in problems.values())):
        at = dict(zip(problems, vectors))
        moving = (np.array(vectors) != at[nearest]).any(axis=0)
        start, halfway, end = (at[t][moving] for t in (first, (first + last) / 2, last))
        if not np.isfinite([start, halfway, end]).all():
            return None
        if (np.abs(start + end - 2 * halfway) > ARITHMETIC * (np.abs(start) + np.abs(end))).any():
            return None
        rate = np.zeros(len(moving))
        rate[moving] = [float(f"{each:.15g}") for each in ((end - start) / (last - first)).tolist()]
        origins.append(_moved(at[nearest], rate, -nearest))
        rates.append(rate)
    if rates[0].any() and (rates[1].any() or rates[2].any()):
        return None
    return Line(_with_vectors(anchor, *origins), *rates)


def _differ_only_in_vectors(one: Problem, other: Problem) -> bool:
    entries = (
        np.array_equal(getattr(one.matrix, part), getattr(other.matrix, part)) for part in ("row", "col", "value")
    )
    return one.matrix.shape == other.matrix.shape and one.offset == other.offset and all(entries)


def _with_vectors(problem: Problem, cost: Array, low: Array, high: Array) -> Problem:
    n = problem.num_cols
    return replace(problem, cost=cost, lb=low[:n], ub=high[:n], row_lb=low[n:], row_ub=high[n:])


def _moved(values: Array, rates: Array, t: float) -> Array:
    """A sum that is only the rounding of its terms stands for 0."""
    moved = values + t * rates
    return np.where(np.abs(moved) <= SUM_ROUNDING * np.abs(finite_or_zero(values)), 0.0, moved)
