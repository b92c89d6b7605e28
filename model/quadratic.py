"""The quadratic part of an objective, x'Qx / 2, held as the whole symmetric matrix Q."""

from typing import Any

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array


def from_terms(num_vars: int, first: Any, second: Any, coefficients: Any) -> Matrix | None:
    """The Q of the sum of coefficient * x[first] * x[second], or None if that is 0. Repeated terms add up."""
    shape = (num_vars, num_vars)
    upper = Matrix.from_entries(shape, np.minimum(first, second), np.maximum(first, second), coefficients)
    if not upper.nonzeros:
        return None
    row, col = np.append(upper.row, upper.col), np.append(upper.col, upper.row)
    return Matrix.from_entries(shape, row, col, np.tile(upper.value, 2))


def terms(q: Matrix) -> tuple[Array, Array, Array]:
    """The reverse of `from_terms`: each pair once, with first <= second, in the order of first and then second."""
    once = q.col <= q.row
    first, second = q.col[once], q.row[once]
    return first, second, np.where(first == second, q.value[once] / 2, q.value[once])


def value(q: Matrix, x: Array) -> float:
    return float(x @ q.times(x)) / 2


def among(q: Matrix | None, kept: Array) -> Matrix | None:
    """The terms in the variables that a mask marks, which are numbered anew."""
    part = None if q is None else q.select(kept, kept)
    return part if part is not None and part.nonzeros else None
