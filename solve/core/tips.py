"""Where a quadratic row has no slope. A cone that was moved from 0 has linear terms, and its tip is there."""

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.names import Names
from lpattr.model.numbers import Array
from lpattr.model.quadratic_rows import Products, QuadraticRows
from lpattr.model.tolerances import ARITHMETIC, CONIC_NOISE, SUM_ROUNDING

_MOST_VARIABLES = 300  # of a row, since its matrix is dense here
_REFINEMENTS = 3


def tip_of(rows: QuadraticRows, index: int) -> tuple[Array, Array, float] | None:
    """The row's variables, their values at such a point, and the slack there. A slack that is only rounding is 0."""
    (columns, slopes), own = rows.linear.row_terms(index), rows.products.of_row(index)
    used = np.unique(np.append(own.first, own.second))
    if len(used) > _MOST_VARIABLES or not np.isin(columns, used).all():
        return None
    first, second, places = (np.searchsorted(used, each) for each in (own.first, own.second, columns))
    linear, products = Matrix((1, len(used)), 0 * places, places, slopes), Products(0 * first, first, second, own.value)
    row = QuadraticRows(Names.of([""]), linear, products, rows.sense[[index]], rows.rhs[[index]])
    q = np.zeros((len(used), len(used)))
    q[first, second] = own.value
    q += q.T
    sizes = np.sqrt(np.where(q.diagonal() != 0, np.abs(q.diagonal()), np.abs(q).max(axis=0)))
    inverse, x = np.linalg.pinv(q / np.outer(sizes, sizes), CONIC_NOISE, hermitian=True), np.zeros(len(used))
    for _ in range(_REFINEMENTS):
        x = x - inverse @ (row.slopes(x).dense_row(0) / sizes) / sizes
    if (np.abs(row.slopes(x).dense_row(0)) > ARITHMETIC * (np.abs(q) @ np.abs(x))).any():
        return None
    slack = float(row.slack(x)[0])
    is_rounding = abs(slack) <= min(SUM_ROUNDING * row.sizes(x)[0], CONIC_NOISE * np.abs(own.value).max())
    return used, x, 0.0 if is_rounding else slack
