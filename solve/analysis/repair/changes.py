"""From a point to the changes that make it feasible, as short numbers."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import ARITHMETIC, REPAIR_FEASIBILITY, SUM_ROUNDING, Steering
from lpattr.solve.analysis.repair.prices import SIDES, Prices
from lpattr.solve.core.verifier.allowances import Rows, bound_misses, row_misses

# The repaired model is feasible only just. Tried in turn: the tolerance within which a miss is no change yet, and the
# room that is added to a change, as a multiple of its rounding error and as a tolerance.
MARGINS: Steering[tuple[tuple[float, int, float], ...]] = (
    (REPAIR_FEASIBILITY, 0, 0.0),
    (ARITHMETIC, 2, 0.0),
    (ARITHMETIC, 2, 1e-9),
    (ARITHMETIC, 2, 1e-7),
)
# Before its check, a new side is tidied by the rounding of its terms and by these shares of its step.
_SOLVER_NOISE: Steering[float] = 1e-11
MOST_TIDYING: Steering[float] = 1e-4


class Change(NamedTuple):
    attribute: str  # LB, UB, RowLB or RowUB
    element: int
    old: float
    new: float
    price: float  # of one unit

    @property
    def step(self) -> Fraction:
        """Between the numbers as they are written, so that 1800000000.1 less 1800000000 is 0.1."""
        return Fraction(repr(self.new)) - Fraction(repr(self.old))


def changes_for(model: Model, prices: Prices, x: Array, ignored: float, roundings: int, room: float) -> list[Change]:
    """Each side that x misses by more than the tolerance `ignored` moves to x, and by the margin further."""
    system = Rows(model.matrix, model.lb, model.ub, model.row_lb, model.row_ub, model.integer | model.binary)
    changes = []
    for names, misses, values, sizes in (
        (("RowLB", "RowUB"), row_misses, model.matrix.times(x), model.matrix.row_sizes(x)),
        (("LB", "UB"), bound_misses, x, np.abs(x)),
    ):
        is_missed = misses(system, x, ignored).excess > 1
        further = misses(system, x, room).allowed if room else np.zeros(len(values))
        for name, sign in zip(names, (-1.0, 1.0)):
            old, price = getattr(model, SIDES[name]), prices.of_side(name)
            for k in np.flatnonzero((price < INF) & is_missed & (sign * (values - old) > 0)).tolist():
                step = abs(values[k] - old[k])
                noise = min(SUM_ROUNDING * sizes[k] + _SOLVER_NOISE * step, MOST_TIDYING * step)
                rounding = max(noise, np.spacing(abs(values[k])))  # beside a big-M, a side has few digits left
                new = _shortest(float(values[k] + sign * (roundings * rounding + further[k])), noise)
                changes.append(Change(name, k, float(old[k]), new, float(price[k])))
    return changes


def _shortest(value: float, noise: float) -> float:
    """The number of the fewest digits within `noise` of the value: 3 for a solver's 2.999999999974."""
    candidates = (0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 18)))
    return next(each for each in candidates if abs(each - value) <= noise)


def changed(model: Model, changes: list[Change]) -> Model:
    sides = {field: getattr(model, field).copy() for field in SIDES.values()}
    for change in changes:
        sides[SIDES[change.attribute]][change.element] = change.new
    return replace(model, **sides)
