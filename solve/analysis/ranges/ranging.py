"""Sensitivity ranges, each computed when it is first asked for.

Each ends where the first basic value or non-basic price hits its limit. So the range of a basic variable's cost takes a
ratio test, as does that of an active bound or side, and the others take nothing.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from lpattr.model.lazy import cached_property
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import LEAST_ROOM, NO_ROOM_RATE
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Problem
from lpattr.solve.transforms.dust import to_even_entries_past_dust

if TYPE_CHECKING:
    from lpattr.solve.analysis.ranges.ratios import Ratios

NAMES = tuple(f"SA{of}{end}" for of in ("Obj", "LB", "UB", "RHS") for end in ("Low", "Up"))


class Ranging:
    """For the minimising problem. `prices` are the reduced costs and then the duals."""

    def __init__(self, problem: Problem, x: Array, prices: Array, basis: Array, upper_is_rhs: Array) -> None:
        scaling = to_even_entries_past_dust(problem)
        problem, self._units = scaling.applied(problem), scaling.units
        x, prices = x / self._units[: len(x)], prices * self._units
        self._problem, self._prices, self._basis, self._upper_is_rhs = problem, prices, basis, upper_is_rhs
        self._low, self._high = low, high = problem.all_bounds()
        values = np.clip(np.append(x, problem.matrix.times(x)), low, high)
        self._values = values = np.select([basis == AT_LOWER, basis == AT_UPPER], [low, high], values)
        # A basic value has room within its bounds, and a non-basic price until it has the wrong sign.
        basic, free, movable = basis == BASIC, basis == SUPERBASIC, low < high
        to_fall = np.where(movable & ((basis == AT_LOWER) | free), prices, INF)
        to_rise = np.where(movable & ((basis == AT_UPPER) | free), -prices, INF)
        rooms = np.where(basic, [values - low, high - values], [to_fall, to_rise])
        self._tightness = 1 / np.maximum(rooms, LEAST_ROOM)

    def values(self, name: str, elements: Array) -> Array:
        """One of `NAMES`, for these columns, or rows."""
        places = elements + (self._problem.num_cols if "RHS" in name else 0)
        is_basic = self._basis[places] == BASIC
        tested, rates = places[is_basic if "Obj" in name else ~is_basic], np.zeros((2, len(self._basis)))
        if len(tested):
            rates[:, tested] = self._ratios.rates(tested)
        with np.errstate(divide="ignore"):
            down, up = np.where(rates > NO_ROOM_RATE, 0.0, 1 / np.abs(rates))
        ends, units = self._ends(name, down, up)[places], self._units[places]
        return ends / units if "Obj" in name else ends * units

    def _ends(self, name: str, down: Array, up: Array) -> Array:
        basis, values, low, high, problem = self._basis, self._values, self._low, self._high, self._problem
        basic, fixed, at_lower = basis == BASIC, low == high, basis == AT_LOWER
        least, most = np.maximum(low, values - down), np.minimum(high, values + up)
        cost, cases = np.append(problem.cost, np.zeros(problem.num_rows)), [basic, fixed, at_lower, basis == AT_UPPER]
        if "RHS" in name:
            # An equation's sides move together. Otherwise the range is that of the active side, or of RHS if none is.
            upper_is_rhs = np.append(np.zeros(problem.num_cols, bool), self._upper_is_rhs)
            cases = [basic & fixed, basic & upper_is_rhs, basic, fixed, at_lower]
        ends: dict[str, tuple[Any, ...]] = {
            "SAObjLow": (cost - down, -INF, cost - self._prices, -INF, cost),
            "SAObjUp": (cost + up, INF, INF, cost - self._prices, cost),
            "SALBLow": (-INF, values, values - down, -INF, -INF),
            "SALBUp": (values, values, most, values, INF),
            "SAUBLow": (values, values, values, least, -INF),
            "SAUBUp": (INF, values, INF, values + up, INF),
            "SARHSLow": (values, values, -INF, values - down, values - down, least),
            "SARHSUp": (values, INF, values, values + up, most, values + up),
        }
        *choices, otherwise = ends[name]
        return np.select(cases, choices, otherwise)

    @cached_property
    def _ratios(self) -> "Ratios":
        from lpattr.solve.analysis.ranges.ratios import Ratios

        return Ratios(self._problem, self._basis, self._tightness)
