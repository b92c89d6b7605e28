"""The ratio tests of a basis: how quickly each move uses up the room that it has.

With the tableau T, moving non-basic q up by d moves basic i by -T[i, q] d, and raising the cost of basic i by d lowers
the reduced cost of q by T[i, q] d. So a basic cost takes one row of T, and a non-basic value one column.

A row of one variable is only a multiple of that variable. It stays out of T, and shares the variable's row or column.
"""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.tolerances import TABLEAU_ZERO
from lpattr.solve.analysis.ranges.tableau import Block, Tableau
from lpattr.solve.core.problem import AT_LOWER, BASIC, Problem

_MOST_SINGLE_SOLVES = 200  # for more ranges than this, the whole tableau is the quicker way


class Ratios:
    """`tightness` is 1 / room to fall and 1 / room to rise: of each basic value, and of each non-basic price.

    A place is a column or a row. Its value is `factor` times that of its `leader`, which is a place of the tableau.
    """

    def __init__(self, problem: Problem, basis: Array, tightness: Array) -> None:
        matrix, n, self._is_basic = problem.matrix, problem.num_cols, basis == BASIC
        kept, alone = matrix.row_counts != 1, matrix.row_counts[matrix.row] == 1
        self._leader, factor = np.append(np.arange(n), n + np.cumsum(kept) - 1), np.ones(len(basis))
        self._leader[n + matrix.row[alone]], factor[n + matrix.row[alone]] = matrix.col[alone], matrix.value[alone]
        statuses = np.full(n + np.count_nonzero(kept), BASIC)
        statuses[self._leader[~self._is_basic]] = AT_LOWER
        self._tableau = Tableau(problem.part(kept, np.ones(n, bool)), statuses)
        self._known = np.zeros(len(statuses), bool)

        # What a unit of the leader is to each place: to a basic one of its value, and to any other of its price.
        self._factor = np.where(self._is_basic, factor, 1 / factor)
        self._is_like_leader = self._is_basic == (statuses == BASIC)[self._leader]
        tightness = _times(self._factor, tightness)
        self._tightness = self._largest_by_leader(tightness, self._is_like_leader)
        self._swapped = self._tightness[::-1].ravel()
        # A basic multiple of a non-basic leader meets nothing but that leader, in an entry of -1.
        self._rates = self._largest_by_leader(tightness, ~self._is_like_leader)

    def rates(self, places: Array) -> Array:
        """The largest share of some room that one unit down, and one unit up, uses: of a basic cost, or another value.

        The places are all basic, or none is.
        """
        leaders, is_like = self._leader[places], self._is_like_leader[places]
        self._compute(np.unique(leaders[is_like & ~self._known[leaders]]))
        rates = np.where(is_like, self._rates[:, leaders], self._tightness[:, leaders])
        return _times(self._factor[places], rates)

    def _largest_by_leader(self, pairs: Array, chosen: Array) -> Array:
        largest = np.zeros((2, len(self._known)))
        for into, values in zip(largest, pairs):
            np.maximum.at(into, self._leader[chosen], values[chosen])
        return largest

    def _compute(self, leaders: Array) -> None:
        if not len(leaders) or not self._tableau.has_entries:
            return
        if len(leaders) > _MOST_SINGLE_SOLVES:
            blocks, leaders = self._tableau.whole(), np.arange(len(self._known))
        else:
            blocks = self._tableau.lines(leaders)
        for block in blocks:
            (self._take_dense if isinstance(block.entries, np.ndarray) else self._take_sparse)(block)
        self._known[leaders] = True

    def _take_sparse(self, block: Block) -> None:
        """Up meets the room to fall at a positive entry, and the room to rise at a negative. Down is the reverse."""
        entries, (down, up) = block.entries, self._rates
        counts, sizes, is_negative = np.diff(entries.indptr), np.abs(entries.data), entries.data < 0
        sizes *= sizes > TABLEAU_ZERO
        filled, others = counts > 0, block.others.take(entries.indices)
        basics, starts = block.basics[filled], entries.indptr[:-1][filled]
        if not len(basics):
            return
        of_basics, of_others = np.repeat(block.basics, counts), others.copy()
        for places in (of_basics, of_others):
            places += len(down) * is_negative
        for rates, tightness in ((up, self._tightness.ravel()), (down, self._swapped)):
            np.maximum.at(rates, others, sizes * tightness.take(of_basics))
            rates[basics] = np.maximum(rates[basics], np.maximum.reduceat(sizes * tightness.take(of_others), starts))

    def _take_dense(self, block: Block) -> None:
        entries, (down, up) = np.ascontiguousarray(block.entries), self._rates
        entries *= np.abs(entries) > TABLEAU_ZERO
        rates = np.empty_like(entries)
        for axis, moved, limited in ((0, block.others, block.basics[:, None]), (1, block.basics, block.others)):
            for tightness, sign in zip(self._tightness, (1.0, -1.0)):
                np.multiply(entries, sign * tightness[limited], out=rates)
                up[moved] = np.maximum(up[moved], rates.max(axis=axis))
                down[moved] = np.maximum(down[moved], -rates.min(axis=axis))


def _times(factors: Array, pairs: Array) -> Array:
    """Rates down and up. A negative factor swaps them."""
    return np.abs(factors) * np.where(factors > 0, pairs, pairs[::-1])
