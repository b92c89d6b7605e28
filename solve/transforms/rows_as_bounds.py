"""A row of one variable, l <= a x <= u, as that variable's bounds. Modelling frameworks write every bound so.

Each new bound has one source: the variable's own bound, or else the first row that is as tight. Whatever rests on the
bound goes back to its source, be it a price, a multiplier or a non-basic status. The other rows are basic and unpriced.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import HUGE, Array
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.statuses import at_existing_bounds
from lpattr.solve.core.verifier.rays import farkas_margin
from lpattr.solve.transforms.transform import Transform

# Fewer rows cost an engine little, and it then chooses among equal optima on the model as it was written.
_LEAST_ROWS, _LEAST_SHARE = 200, 0.1
_OWN = -1  # the source of a bound that no row tightens


def rows_as_bounds(problem: Problem) -> "RowsAsBounds | None":
    """None unless it removes a worthwhile number of rows."""
    least = max(_LEAST_ROWS, _LEAST_SHARE * problem.num_rows)
    if np.count_nonzero(problem.matrix.row_counts == 1) < least:
        return None
    bounded = RowsAsBounds(problem)
    return bounded if problem.num_rows - bounded.problem.num_rows >= least else None


class RowsAsBounds(Transform):
    """Of an LP with no guards. A variable whose bounds would cross keeps its rows, so that they can be blamed."""

    def __init__(self, original: Problem) -> None:
        matrix = original.matrix
        alone = matrix.row_counts[matrix.row] == 1
        rows, columns, entries = matrix.row[alone], matrix.col[alone], matrix.value[alone]
        sides = np.array([original.row_lb[rows], original.row_ub[rows]])
        with np.errstate(over="ignore"):
            ends = sides / entries + 0.0
        low, high = np.where(entries > 0, ends, ends[::-1])
        lb, ub = original.lb.copy(), original.ub.copy()
        np.maximum.at(lb, columns, low)
        np.minimum.at(ub, columns, high)
        stays = (lb > ub) | np.isinf(np.clip(0.0, lb, ub))
        stays[columns[(np.isfinite(sides) & (np.abs(ends) >= HUGE)).any(axis=0)]] = True  # that would be no bound
        lb, ub, goes = np.where(stays, original.lb, lb), np.where(stays, original.ub, ub), ~stays[columns]

        self._rows, self._columns = rows[goes], columns[goes]
        self._kept, self._entry = np.ones(original.num_rows, bool), np.zeros(original.num_rows)
        self._kept[self._rows], self._entry[self._rows] = False, entries[goes]
        self._lower = self._sources(low[goes], lb, original.lb)
        self._upper = self._sources(high[goes], ub, original.ub)
        part = original.part(self._kept, np.ones(original.num_cols, bool))
        super().__init__(original, replace(part, lb=lb, ub=ub, offset=original.offset))

    def _sources(self, implied: Array, bounds: Array, own: Array) -> Array:
        tightest = np.flatnonzero((implied == bounds[self._columns]) & (bounds != own)[self._columns])
        columns, first = np.unique(self._columns[tightest], return_index=True)
        sources = np.full(len(own), _OWN)
        sources[columns] = self._rows[tightest[first]]
        return sources

    @property
    def from_rows(self) -> Array:
        """Marks the lower and then the upper bounds that stand for a row."""
        return np.append(self._lower, self._upper) != _OWN

    def forward(self, x: Array) -> Array:
        return x

    def back(self, x: Array) -> Array:
        return x

    def duals_forward(self, duals: Array) -> Array:
        return duals[self._kept]

    def duals_back(self, duals: Array) -> Array:
        return self.prices_back(duals, self.problem.cost - self.problem.matrix.transposed_times(duals))[0]

    def prices_back(self, on_rows: Array, on_columns: Array) -> tuple[Array, Array]:
        """Duals and reduced costs, or the y and z of a conflict. A price d on a bound is d / a on its row."""
        sources = np.where(on_columns > 0, self._lower, self._upper)
        moves, whole = (sources != _OWN) & (on_columns != 0), np.zeros(len(self._kept))
        whole[self._kept] = on_rows
        whole[sources[moves]] = on_columns[moves] / self._entry[sources[moves]]
        return whole, np.where(moves, 0.0, on_columns)

    def basis_back(self, basis: Array) -> Array:
        """A variable that rests on a row's bound is basic, and that row is not."""
        columns, rows = basis[: self.problem.num_cols].copy(), np.full(len(self._kept), BASIC, np.int8)
        rows[self._kept] = basis[self.problem.num_cols :]
        sources = np.select([columns == AT_LOWER, columns == AT_UPPER], [self._lower, self._upper], _OWN)
        resting = np.flatnonzero(sources != _OWN)
        rows[sources[resting]] = self._across(columns[resting], sources[resting])
        columns[resting] = BASIC
        return np.append(columns, rows)

    def basis_forward(self, basis: Array) -> Array | None:
        """None if it is singular, with a variable that rests on two of its rows and bounds at once."""
        columns, rows = basis[: self.problem.num_cols].copy(), basis[self.problem.num_cols :]
        tight = rows[self._rows] != BASIC
        columns[self._columns[tight]] = self._across(rows[self._rows[tight]], self._rows[tight])
        statuses = np.append(columns, rows[self._kept])
        if np.count_nonzero(statuses == BASIC) != self.problem.num_rows:
            return None
        return at_existing_bounds(self.problem, statuses)

    def _across(self, statuses: Array, rows: Array) -> Array:
        """From a variable's side to its row's, or back. A negative entry swaps them."""
        return np.where((statuses == AT_UPPER) == (self._entry[rows] > 0), AT_UPPER, AT_LOWER)

    def request(self, request: Request) -> Request:
        basis = request.advice.basis
        return super().request(request).with_advice(basis=None if basis is None else self.basis_forward(basis))

    def outcome(self, found: Outcome) -> Outcome:
        outcome = super().outcome(replace(found, duals=None, farkas=None))
        if found.duals is not None and found.reduced_costs is not None:
            outcome.duals, outcome.reduced_costs = self.prices_back(found.duals, found.reduced_costs)
        if found.basis is not None:
            outcome.basis = self.basis_back(found.basis)
        if found.farkas is not None:
            _, y, z = farkas_margin(self.problem, found.farkas)
            outcome.farkas = self.prices_back(y, z)[0]
        return outcome
