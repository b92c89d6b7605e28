"""The simplex tableau T = B^-1 N of a basis, where [A, -I] = [B, N]: a few rows or columns, or all of it in blocks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, diags

from lpattr.model.errors import NotAvailable
from lpattr.model.numbers import Array
from lpattr.model.tolerances import INVERSE_ZERO
from lpattr.solve.core.problem import BASIC, Problem
from lpattr.solve.lp.basis import factorise, full_matrix

_BLOCK_ENTRIES = 250_000  # of the tableau at a time: small enough to stay in the processor's cache
_LEAST_BLOCK = 8  # rows, so that a pass over N is shared among them
_MOST_PRODUCTS = 20_000_000  # for one step of inverting a factor, which bounds its memory too
_DENSE_SHARE = 0.15  # of nonzeros, beyond which a dense array is the quicker


class Block(NamedTuple):
    """`entries` is dense, or sparse by rows. Its rows and columns are named by their places in a basis."""

    basics: Array
    others: Array
    entries: Any


class Tableau:
    def __init__(self, problem: Problem, basis: Array) -> None:
        self.has_entries = problem.matrix.nonzeros > 0
        self._factors: Any = factorise(problem, basis) if self.has_entries else None
        if self.has_entries and self._factors is None:
            because = "the basis is numerically singular"
            remedy = "Make tiny coefficients 0 (`lpattr info` shows the least), or solve again with another Method."
            raise NotAvailable("cannot compute ranges", because, remedy)
        self._basics, self._others = np.flatnonzero(basis == BASIC), np.flatnonzero(basis != BASIC)
        self._outside = full_matrix(problem)[:, self._others]

    def lines(self, places: Array) -> Iterator[Block]:
        """The rows of basic places, or the columns of the others."""
        return self._rows(places) if places[0] in self._basics else self._columns(places)

    def _columns(self, others: Array) -> Iterator[Block]:
        """One solve with the basis for each."""
        for some in self._in_blocks(others):
            right_sides = self._outside[:, np.searchsorted(self._others, some)].toarray()
            yield Block(self._basics, some, self._factors.solve(right_sides))

    def _rows(self, basics: Array) -> Iterator[Block]:
        """One solve with the transposed basis for each."""
        outside = self._outside.tocsr()
        for some in self._in_blocks(basics):
            units = np.zeros((len(self._basics), len(some)), order="F")
            units[np.searchsorted(self._basics, some), np.arange(len(some))] = 1.0
            inverse = self._factors.solve(units, trans="T").T
            sizes = np.abs(inverse)
            kept = sizes > INVERSE_ZERO * sizes.max(axis=1, keepdims=True)
            if np.count_nonzero(kept) > _DENSE_SHARE * kept.size:
                yield Block(some, self._others, inverse @ outside)
            else:
                starts, places = np.append(0, np.cumsum(kept.sum(axis=1))), np.flatnonzero(kept) % kept.shape[1]
                yield Block(some, self._others, csr_matrix((inverse[kept], places, starts), kept.shape) @ outside)

    def whole(self) -> Iterator[Block]:
        """Most large bases have a sparse inverse. Then the work goes with its nonzeros, not with the rows squared."""
        factors, m = self._factors, len(self._basics)
        lower = _triangular_inverse(factors.L)
        upper = None if lower is None else _triangular_inverse(factors.U)
        if lower is None or upper is None or _products(upper, lower).sum() > m * m:
            yield from self._rows(self._basics)
            return
        # P B Q = L U, so T = Q U^-1 L^-1 P N.
        basics, outside = self._basics[np.argsort(factors.perm_c)], self._outside.tocsr()[np.argsort(factors.perm_r)]
        most_entries = np.minimum(_pattern(upper) @ _products(lower, outside), len(self._others))
        block_of_row = np.cumsum(most_entries) // max(_BLOCK_ENTRIES, _LEAST_BLOCK * len(self._others))
        starts = np.unique(block_of_row, return_index=True)[1].tolist()
        for first, last in zip(starts, [*starts[1:], m]):
            yield Block(basics[first:last], self._others, upper[first:last] @ lower @ outside)

    def _in_blocks(self, places: Array) -> Iterator[Array]:
        size = max(_LEAST_BLOCK, _BLOCK_ENTRIES // max(self._outside.shape))
        return (places[first : first + size] for first in range(0, len(places), size))


def _triangular_inverse(factor: Any) -> Any:
    """None if it is too full. Blocks on the diagonal are inverted in pairs, all pairs at once, doubling in size:

    the inverse of [[A, 0], [C, D]] is [[A^-1, 0], [-D^-1 C A^-1, D^-1]].
    """
    entries, inverse = factor.tocoo(), diags(1 / factor.diagonal(), format="csr")
    level = np.frexp(entries.row ^ entries.col)[1]  # an entry joins two blocks of the size 2^(level - 1)
    for each in np.unique(level[level > 0]).tolist():
        chosen = level == each
        corners = csr_matrix((entries.data[chosen], (entries.row[chosen], entries.col[chosen])), factor.shape)
        if _products(corners, inverse).sum() > _MOST_PRODUCTS:
            return None
        corners = corners @ inverse
        if _products(inverse, corners).sum() + inverse.nnz > _MOST_PRODUCTS:
            return None
        inverse = inverse - inverse @ corners
    return inverse


def _products(left: Any, right: Any) -> Array:
    """For each row of left @ right, the multiplications that it takes."""
    return _pattern(left) @ np.diff(right.indptr)


def _pattern(matrix: Any) -> Any:
    return csr_matrix((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
