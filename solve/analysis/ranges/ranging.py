"""Sensitivity ranges, each computed when it is first asked for.

With the tableau T, moving non-basic q up by d moves basic i by -T[i, q] d, and raising the cost of basic i by d lowers
the reduced cost of q by T[i, q] d. Each range ends where the first value or price hits its limit. So the range of a
basic variable's cost takes one row of T, that of an active bound or side one column, and the others nothing.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from lpattr.model.lazy import cached_property
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import LEAST_ROOM, TABLEAU_ZERO
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Problem
from lpattr.solve.transforms.scaling import to_even_entries

if TYPE_CHECKING:
    from lpattr.solve.analysis.ranges.tableau import Block, Tableau

NAMES = tuple(f"SA{of}{end}" for of in ("Obj", "LB", "UB", "RHS") for end in ("Low", "Up"))
_MOST_SINGLE_SOLVES = 200  # for more ranges than this, the whole tableau is the quicker way


class Ranging:
    """For the minimising problem. `prices` are the reduced costs and then the duals."""

    def __init__(self, problem: Problem, x: Array, prices: Array, basis: Array, upper_is_rhs: Array) -> None:
        scaling = to_even_entries(problem)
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
        self._falling = 1 / np.maximum(np.where(basic, values - low, to_fall), LEAST_ROOM)
        self._rising = 1 / np.maximum(np.where(basic, high - values, to_rise), LEAST_ROOM)
        # The largest share of some room that is used up by one unit down, or up: of a basic cost, or a non-basic value.
        self._down, self._up = np.zeros((2, len(basis)))
        self._known = np.full(len(basis), problem.num_rows == 0 or problem.num_cols == 0)

    def values(self, name: str, elements: Array) -> Array:
        """One of `NAMES`, for these columns, or rows."""
        places = elements + (self._problem.num_cols if "RHS" in name else 0)
        is_basic = self._basis[places] == BASIC
        self._compute(places[(is_basic if "Obj" in name else ~is_basic) & ~self._known[places]])
        with np.errstate(divide="ignore"):
            down, up = (
                np.where(rate > TABLEAU_ZERO / LEAST_ROOM, 0.0, 1 / np.abs(rate)) for rate in (self._down, self._up)
            )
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
    def _tableau(self) -> "Tableau":
        from lpattr.solve.analysis.ranges.tableau import Tableau

        return Tableau(self._problem, self._basis)

    def _compute(self, places: Array) -> None:
        """The places are all basic, or none is."""
        if not len(places):
            return
        if len(places) > _MOST_SINGLE_SOLVES:
            blocks, places = self._tableau.whole(), np.arange(len(self._basis))
        elif self._basis[places[0]] == BASIC:
            blocks = self._tableau.rows(places)
        else:
            blocks = self._tableau.columns(places)
        for block in blocks:
            (self._take_dense if isinstance(block.entries, np.ndarray) else self._take_sparse)(block)
        self._known[places] = True

    def _take_sparse(self, block: "Block") -> None:
        entries = block.entries.tocoo()
        for kept, with_it, against_it in (
            (np.flatnonzero(entries.data > TABLEAU_ZERO), self._falling, self._rising),
            (np.flatnonzero(entries.data < -TABLEAU_ZERO), self._rising, self._falling),
        ):
            i, q, size = block.basics[entries.row[kept]], block.others[entries.col[kept]], np.abs(entries.data[kept])
            for moved, limited in ((q, i), (i, q)):
                np.maximum.at(self._up, moved, size * with_it[limited])
                np.maximum.at(self._down, moved, size * against_it[limited])

    def _take_dense(self, block: "Block") -> None:
        entries = np.ascontiguousarray(block.entries)
        entries *= np.abs(entries) > TABLEAU_ZERO
        rates = np.empty_like(entries)
        for axis, moved, limited in ((0, block.others, block.basics[:, None]), (1, block.basics, block.others)):
            for room, sign in ((self._falling, 1.0), (self._rising, -1.0)):
                np.multiply(entries, sign * room[limited], out=rates)
                self._up[moved] = np.maximum(self._up[moved], rates.max(axis=axis))
                self._down[moved] = np.maximum(self._down[moved], -rates.min(axis=axis))
