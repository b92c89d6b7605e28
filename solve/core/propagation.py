"""Bound propagation: what each row implies for its variables, round by round, with the reasons kept."""

from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.model.tolerances import PROPAGATED_MISS, PROPAGATED_ROUNDING, PROPAGATED_WHOLE, Steering
from lpattr.solve.core.problem import Problem

_LEAST_GAIN: Steering[float] = 1e-4  # a bound moves only by this share of its size, or bounds could creep for ever
_LEAST_SIZE, _LARGEST_BOUND = 1e-2, 1e15


class Conflict(NamedTuple):
    """Masks of rows and of bounds as they were given, which cannot hold together."""

    rows: Array
    lower: Array
    upper: Array


class Propagation:
    """Each side of a row is held as `a . x <= b`, and each bound as `x <= u` or `-x <= -l`: index j, or n + j."""

    def __init__(self, problem: Problem, tolerance: float = PROPAGATED_MISS, rounds: int = 30) -> None:
        _, switches, values = problem.guards
        problem = problem.with_guards_on((problem.lb[switches] == values) & (problem.ub[switches] == values))
        matrix, self._n, self._m = problem.matrix, problem.num_cols, problem.num_rows
        self._b = np.append(problem.row_ub, -problem.row_lb)
        side = np.append(matrix.row, matrix.row + self._m)
        used = np.isfinite(self._b)[side]
        column, value = np.tile(matrix.col, 2)[used], np.append(matrix.value, -matrix.value)[used]
        self._side, self._size = side[used], np.abs(value)
        self._tightens = np.where(value > 0, column, column + self._n)
        self._rests_on = np.where(value > 0, column + self._n, column)
        self._integer, self._tolerance = np.tile(problem.integer, 2), tolerance
        limits = np.append(problem.ub, -problem.lb)
        self._limits = np.where(self._integer, np.floor(limits + PROPAGATED_WHOLE), limits)
        self._history: list[tuple[Array, Array]] = []  # of each round: the bounds that moved, and by which entries
        self._broken_sides = self._crossed = np.zeros(0, int)
        for _ in range(rounds):
            if not self._round():
                break

    @property
    def infeasible(self) -> bool:
        return bool(len(self._broken_sides) or len(self._crossed))

    @property
    def bounds(self) -> tuple[Array, Array]:
        """Every feasible point is within them."""
        return -self._limits[self._n :], self._limits[: self._n]

    def conflicts(self, most: int) -> list[Conflict]:
        """Each is one contradiction with all that led to it. Those with short rows come first."""
        lengths = np.bincount(self._side, minlength=2 * self._m)
        sides = self._broken_sides[np.argsort(lengths[self._broken_sides], kind="stable")]
        found = [self._trace([side], []) for side in sides[:most].tolist()]
        return found + [self._trace([], [j, j + self._n]) for j in self._crossed[:most].tolist()]

    def _round(self) -> bool:
        n, limits, count = self._n, self._limits, 2 * self._m
        with np.errstate(invalid="ignore"):
            width, size = limits[:n] + limits[n:], np.abs(finite_or_zero(limits[:n]))
        self._crossed = np.flatnonzero(~(width >= -self._tolerance * np.maximum(1, size)))
        least = -self._size * limits[self._rests_on]  # of each term
        open_ended, least = np.isinf(least), finite_or_zero(least)
        open_terms = np.bincount(self._side, open_ended, count)
        room, sizes = self._b - np.bincount(self._side, least, count), np.bincount(self._side, np.abs(least), count)
        allowed = self._tolerance * np.maximum(1, sizes)
        self._broken_sides = np.flatnonzero(((open_terms == 0) & (room < -allowed)) | (self._b == -INF))
        if self.infeasible:
            return False
        entries = np.flatnonzero(open_terms[self._side] == open_ended)
        side, target = self._side[entries], self._tightens[entries]
        # Rounding an integer's bound down magnifies any error, so it first gets all that the row may be missed by.
        # Its own term counts at the new bound, so that `3 <= 1e9 trucks` does rule out 0.
        is_integer, others = self._integer[target], sizes[side] - np.abs(least[entries])
        slack = PROPAGATED_ROUNDING * sizes[side] + np.where(is_integer, self._tolerance * np.maximum(1, others), 0.0)
        implied = (room[side] + least[entries] + slack) / self._size[entries]
        implied = np.where(is_integer, np.floor(implied + PROPAGATED_WHOLE * np.minimum(1, np.abs(implied))), implied)
        gain = limits[target] - implied
        is_worthwhile = gain > _LEAST_GAIN * np.maximum(_LEAST_SIZE, np.abs(implied))
        better = np.flatnonzero(is_worthwhile & (np.abs(implied) < _LARGEST_BOUND))
        better = better[np.argsort(-implied[better], kind="stable")]  # the tightest is written last
        reason = np.full(2 * n, -1)
        limits[target[better]], reason[target[better]] = implied[better], entries[better]
        moved = np.flatnonzero(reason >= 0)
        self._history.append((moved, reason[moved]))
        return bool(len(moved))

    def _trace(self, sides: list[int], bounds: list[int]) -> Conflict:
        used, needed = np.zeros(2 * self._m, bool), np.zeros(2 * self._n, bool)
        used[sides], needed[bounds] = True, True
        needed[self._rests_on[used[self._side]]] = True
        for moved, entries in reversed(self._history):
            entries = entries[needed[moved]]
            needed[moved] = False
            reasons = np.bincount(self._side[entries], minlength=len(used))
            asks = reasons[self._side]
            asks[entries] -= 1  # a term's bound follows from the other terms alone
            needed[self._rests_on[asks > 0]] = True
            used |= reasons > 0
        return Conflict(used[: self._m] | used[self._m :], needed[self._n :], needed[: self._n])
