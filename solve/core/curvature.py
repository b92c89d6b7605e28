"""Whether x'Qx is convex, decided on the sparse matrix; a direction that shows it is not; and its sum of squares.

Q is scaled to a unit diagonal first, so no answer depends on the units of the variables. It is convex if Q + shift I
then has a Cholesky factor, for a shift as small as rounding error.
"""

from typing import Any, NamedTuple

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.model.tolerances import CONVEX_ROUNDING, FLAT

_HALVINGS = 6
_REAL_SQUARE = 1e3  # times the shift
_DENSE_SIZE, _DENSE_SHARE = 150, 0.2  # a matrix this small or this full is factorised as a dense one


class _Factors(NamedTuple):
    """matrix[order][:, order] = lower diag(pivots) lower'."""

    lower: Any
    pivots: Array
    order: Array


def diagonal(q: Matrix) -> Array:
    return q.col_sums(np.where(q.row == q.col, q.value, 0.0))


def shifts(q: Matrix, share: float) -> Array:
    """What to add to Q's diagonal to make up for an error of this share in every entry."""
    scaled, size = _unit_diagonal(q)
    return share * scaled.col_sums(np.abs(scaled.value)) * size**2


def with_diagonal(q: Matrix, added: Array) -> Matrix:
    every = np.arange(q.shape[0])
    return Matrix.from_entries(q.shape, np.append(q.row, every), np.append(q.col, every), np.append(q.value, added))


def is_convex(q: Matrix | None, share: float = CONVEX_ROUNDING) -> bool:
    if q is None:
        return True
    if _plain_witness(q) is not None:
        return False
    scaled = _unit_diagonal(q)[0]
    if (scaled.col_sums(np.abs(scaled.value)) <= 2 + share).all():  # the diagonal dominates
        return True
    matrix = _shifted(scaled, share)
    if matrix.shape[0] > _DENSE_SIZE and matrix.nonzeros < _DENSE_SHARE * matrix.shape[0] ** 2:
        return (factors := _factorised(matrix)) is not None and bool((factors.pivots > 0).all())
    dense = np.zeros(matrix.shape)
    dense[matrix.row, matrix.col] = matrix.value
    try:
        np.linalg.cholesky(dense)
    except np.linalg.LinAlgError:
        return False
    return True


def culprits(q: Matrix) -> list[int]:
    """Variables of a direction in which a Q that is not convex bends down, those that move most first."""
    if (few := _plain_witness(q)) is not None:
        return few
    from scipy.sparse.linalg import spsolve_triangular

    scaled = _unit_diagonal(q)[0]
    strongest = int(np.argmax(np.abs(scaled.value) * (scaled.row != scaled.col)))
    used, factors = np.flatnonzero(q.col_counts), _factorised(_shifted(scaled, CONVEX_ROUNDING))
    if abs(scaled.value[strongest]) > 1 + 2 * CONVEX_ROUNDING or factors is None:
        return sorted((int(q.row[strongest]), int(q.col[strongest])))
    # With L'v = e_k, v'Qv is pivot k.
    unit = np.arange(len(used)) == np.argmax(factors.pivots <= 0)
    moves = np.abs(spsolve_triangular(factors.lower.T.tocsr(), unit.astype(float), lower=False))
    return list(used[factors.order[np.argsort(-moves, kind="stable")[: np.count_nonzero(moves > FLAT)]]].tolist())


def separable_part(q: Matrix) -> Array:
    """A diagonal that can be taken from a convex Q and leave it convex: one share of each entry, nearly the largest."""
    own, coupled = diagonal(q), q.col_counts > 1
    enough, too_much = 0.0, 1.0
    for _ in range(_HALVINGS if coupled.any() else 0):
        middle = (enough + too_much) / 2
        works = is_convex(with_diagonal(q, -middle * own))
        enough, too_much = (middle, too_much) if works else (enough, middle)
    return np.where(coupled, 0.99 * enough * own, own)


def squares(q: Matrix) -> Matrix:
    """R with x'Qx = |Rx|^2 up to rounding, for a convex Q. It is as sparse as Q's Cholesky factor."""
    if not q.nonzeros:
        return q.select(np.zeros(q.shape[0], bool), np.ones(q.shape[0], bool))
    scaled, size = _unit_diagonal(q)
    used = np.flatnonzero(q.col_counts)
    for share in (CONVEX_ROUNDING / 1e4, CONVEX_ROUNDING / 100, 2 * CONVEX_ROUNDING):
        if (factors := _factorised(_shifted(scaled, share))) is not None and (factors.pivots > 0).all():
            break
    assert factors is not None
    lower = factors.lower.tocoo()
    values = lower.data * np.sqrt(np.maximum(0.0, factors.pivots))[lower.col]
    is_real = np.bincount(lower.col, values**2) > _REAL_SQUARE * share  # the other squares are there only for the shift
    kept, columns = is_real[lower.col] & (np.abs(values) > CONVEX_ROUNDING / 100), used[factors.order[lower.row]]
    rows = (np.cumsum(is_real) - 1)[lower.col]
    return Matrix.from_entries(
        (int(is_real.sum()), q.shape[0]), rows[kept], columns[kept], (values * size[columns])[kept]
    )


def _plain_witness(q: Matrix) -> list[int] | None:
    """A negative square, or a product with a variable that has no square."""
    own = diagonal(q)
    if (own < 0).any():
        return [int(np.argmax(own < 0))]
    lacking = np.flatnonzero(own[q.col] == 0)
    return sorted((int(q.col[lacking[0]]), int(q.row[lacking[0]]))) if len(lacking) else None


def _unit_diagonal(q: Matrix) -> tuple[Matrix, Array]:
    own = np.abs(diagonal(q))
    size = np.sqrt(np.where(own > 0, own, 1.0))
    return Matrix(q.shape, q.row, q.col, q.value / size[q.row] / size[q.col]), size


def _shifted(scaled: Matrix, share: float) -> Matrix:
    """Of the variables that occur in it. Each has its entry on the diagonal."""
    added = np.where(scaled.row == scaled.col, share * scaled.col_sums(np.abs(scaled.value))[scaled.col], 0.0)
    used = scaled.col_counts > 0
    return Matrix(scaled.shape, scaled.row, scaled.col, scaled.value + added).select(used, used)


def symmetric_lu(matrix: Any) -> Any:
    """SuperLU with every pivot on the diagonal, which makes it L D L'. None if a pivot is 0."""
    from scipy.sparse.linalg import splu

    try:
        return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None


def _factorised(matrix: Matrix) -> _Factors | None:
    lu = symmetric_lu(matrix.to_scipy())
    if lu is None or (lu.perm_r != lu.perm_c).any():
        return None
    return _Factors(lu.L, lu.U.diagonal(), np.argsort(lu.perm_c))
