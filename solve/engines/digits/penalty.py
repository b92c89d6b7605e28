"""A convex QP as one strictly convex function without constraints, in numbers of many digits.

    x'Qx / 2 + c . x + damping |x|^2 / 2 + penalty * sum(miss_k^2) / 2,

where miss_k is by how much x misses row or bound k. With a huge penalty and a tiny damping, its least point is the
optimum of least norm, and -penalty * miss are the duals of least norm. The function is quadratic while the same rows
are missed. So Newton's method with an exact line search ends after finitely many steps. Each change of those rows
updates the inverse of the Hessian by one outer product.
"""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np

from lpattr.model.numbers import Array

DIGITS = 300  # an update can lose about five times as many as the penalty has
PENALTY, DAMPING = Decimal("1e50"), Decimal("1e-50")  # for an objective and rows whose largest entry is 1
ZERO: Any = Decimal(0)  # NumPy takes it, though its types do not
_AT_REST = Decimal("1e-110")
_STEPS_A_ROW = 20

Terms = tuple[Array, Array]  # the columns of a row, and its coefficients


class NotConvex(Exception):
    """Q has a negative pivot."""


class Penalised:
    """Arrays hold `Decimal`s. `shift` is added to Q's diagonal."""

    def __init__(self, q: Array, shift: Array, cost: Array, rows: list[Terms], low: Array, high: Array) -> None:
        self.cost, self.rows, self.low, self.high = cost, rows, low, high
        self._q = q + np.diag(shift + DAMPING)
        self._q_terms = [(columns := np.flatnonzero(row), row[columns]) for row in self._q]
        self._inverse = _inverse(self._q)
        self._counted = np.zeros(len(rows), bool)  # the rows that the inverse has
        self.x = np.full(len(cost), ZERO)

    def misses(self) -> Array:
        values = _times(self.rows, self.x)
        return values - np.clip(values, self.low, self.high)

    def minimise(self, must_stop: Callable[[], object]) -> bool:
        """Returns whether it came to rest."""
        for _ in range(_STEPS_A_ROW * (len(self.rows) + 1)):
            misses = self.misses()
            for k in np.flatnonzero(self._counted != ((misses != 0) | (self.low == self.high))).tolist():
                if must_stop():
                    return False
                self._toggle(k)
            smooth = _times(self._q_terms, self.x) + self.cost
            gradient = smooth.copy()
            for k in np.flatnonzero(misses).tolist():
                gradient[self.rows[k][0]] += PENALTY * misses[k] * self.rows[k][1]
            direction = -(self._inverse @ gradient)
            if np.abs(direction).max() <= _AT_REST * (1 + np.abs(self.x).max()):
                return True
            self.x = self.x + self._step_length(direction, smooth) * direction
        return False

    def _toggle(self, k: int) -> None:
        """Sherman and Morrison's formula."""
        columns, coefficients = self.rows[k]
        along = self._inverse[:, columns] @ coefficients
        weight = 1 / (coefficients @ along[columns] + (-1 if self._counted[k] else 1) / PENALTY)
        touched = np.flatnonzero(along)
        self._inverse[np.ix_(touched, touched)] -= np.outer(along[touched] * weight, along[touched])
        self._counted[k] = not self._counted[k]

    def _step_length(self, direction: Array, smooth: Array) -> Decimal:
        """Along the line the slope is `slope + bend * t`. Both change wherever a row enters or leaves its sides."""
        slope, bend = smooth @ direction, _times(self._q_terms, direction) @ direction
        changes = []
        for value, move, *sides in zip(_times(self.rows, self.x), _times(self.rows, direction), self.low, self.high):
            for side, is_ahead in zip(sides if move > 0 else sides[::-1], (False, True)):
                if not move or side.is_infinite():
                    continue
                at, more_slope, more_bend = (side - value) / move, PENALTY * (value - side) * move, PENALTY * move**2
                if (at <= 0) == is_ahead:  # it is missed from the start
                    slope, bend = slope + more_slope, bend + more_bend
                if at > 0:
                    changes.append((at, more_slope, more_bend) if is_ahead else (at, -more_slope, -more_bend))
        for at, more_slope, more_bend in sorted(changes):
            if slope + bend * at >= 0:
                break
            slope, bend = slope + more_slope, bend + more_bend
        return -slope / bend


def _times(rows: list[Terms], x: Array) -> Array:
    return np.array([coefficients @ x[columns] for columns, coefficients in rows], object)


def _inverse(matrix: Array) -> Array:
    """By symmetric sweeps, which skip zeros."""
    swept = matrix + ZERO
    for k in range(len(swept)):
        if (pivot := swept[k, k]) <= 0:
            raise NotConvex
        touched = np.flatnonzero(swept[k])
        row = swept[k, touched]
        swept[np.ix_(touched, touched)] -= np.outer(row / pivot, row)
        swept[k, touched] = swept[touched, k] = row / pivot
        swept[k, k] = -1 / pivot
    return -swept
