"""The engine around `Penalised`: it reads a problem's numbers as they were written, and rounds only its answer."""

import time
from collections.abc import Callable
from decimal import Context, Decimal, localcontext

import numpy as np

from lpattr.model.arithmetic import Precise, decimal
from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ARITHMETIC
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.prices import Witness
from lpattr.solve.engines.digits.penalty import DIGITS, PENALTY, ZERO, NotConvex, Penalised
from lpattr.solve.runtime.engine import Abilities, Channel, Claim

_SHIFTS = tuple(map(Decimal, ("0", "1e-16", "2e-15", "1e-12", "1e-9")))  # shares of the diagonal, for a rounded Q
_ENDLESS = Decimal("1e30")  # only the damping holds a value this large
_NEGLIGIBLE = Decimal("1e-36")  # what the damping and the penalty leave of a 0, as a share of the largest value
_CLASH = Decimal("1e25")  # rows with such duals contradict one another
_MOST_WIDENINGS = 3


class DigitsEngine:
    name = "the search in decimals"
    abilities = Abilities(name, lacks=frozenset({"VBasis", "Method"}), streams_points=False)

    def close(self) -> None:
        """It leaves nothing behind."""

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        """An infeasible claim has Farkas multipliers as its duals."""

        def must_stop() -> bool:
            return channel.interrupts.asked or time.monotonic() > request.limits.deadline

        with localcontext(Context(prec=DIGITS)):
            claim = _InDecimals(problem).solve(request.tolerances.feasibility, must_stop)
        if claim.status is None and must_stop():
            claim.status = Status.INTERRUPTED if channel.interrupts.asked else Status.TIME_LIMIT
        claim.detail = f"{self.name} " + (f"said {claim.status.name}" if claim.status else "did not end")
        if channel.log:
            channel.log(claim.detail)
        return claim


class _InDecimals:
    """Without the fixed columns. The objective and each row are divided by their largest entry."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.free = problem, problem.lb < problem.ub
        self.held = _decimals(np.where(self.free, 0.0, problem.lb))
        self.place = np.cumsum(self.free) - 1
        self._read_objective()
        self._read_rows()

    def _read_objective(self) -> None:
        cost, q, count = _decimals(self.problem.cost), self.problem.quadratic, int(self.free.sum())
        self.q = np.full((count, count), ZERO)
        if q is not None:
            used = self.free[q.row]
            for i, j, entry in zip(q.row[used], q.col[used], _decimals(q.value[used])):
                cost[i] += entry * self.held[j]
                if self.free[j]:
                    self.q[self.place[i], self.place[j]] = entry
        self.scale = max(np.abs(self.q).max(), np.abs(cost[self.free]).max()) or Decimal(1)
        self.q, self.cost = self.q / self.scale, cost[self.free] / self.scale

    def _read_rows(self) -> None:
        """The bounds come first, as rows of one entry."""
        problem, free = self.problem, self.free
        self.rows = [(np.array([j]), np.array([Decimal(1)])) for j in range(len(self.cost))]
        low, high = list(_decimals(problem.lb[free])), list(_decimals(problem.ub[free]))
        self.kept = problem.matrix.rows_on(free) & (np.isfinite(problem.row_lb) | np.isfinite(problem.row_ub))
        self.row_scales = []
        for i in np.flatnonzero(self.kept).tolist():
            columns, values = problem.matrix.row_terms(i)
            coefficients = _decimals(values)
            fixed, own = coefficients @ self.held[columns], coefficients[free[columns]]
            self.row_scales.append(scale := np.abs(own).max())
            self.rows.append((self.place[columns[free[columns]]], own / scale))
            low.append((decimal(problem.row_lb[i]) - fixed) / scale)
            high.append((decimal(problem.row_ub[i]) - fixed) / scale)
        self.low, self.high = np.array(low, object), np.array(high, object)

    def solve(self, tolerance: float, must_stop: Callable[[], bool]) -> Claim:
        if (search := self._penalised()) is None or not search.minimise(must_stop):
            return Claim(None)
        farkas = None
        for _ in range(_MOST_WIDENINGS):
            if np.abs(misses := search.misses()).max() * PENALTY <= _CLASH:
                break
            farkas = self._duals(misses / np.abs(misses).max(), Decimal(1)).high
            if (moves := self._widening(misses, search.x, tolerance)) is None:
                return Claim(Status.INFEASIBLE, duals=farkas)
            search.low, search.high = search.low + np.minimum(moves, ZERO), search.high + np.maximum(moves, ZERO)
            if not search.minimise(must_stop):
                return Claim(None)
        if (largest := np.abs(search.x).max()) > _ENDLESS:
            ray = np.zeros(len(self.free))
            ray[self.free] = (search.x / largest).astype(float)
            return Claim(Status.UNBOUNDED, ray=ray)
        count, x = len(search.x), self.held.copy()
        values = np.where(np.abs(search.x) < _NEGLIGIBLE * max(1, largest), ZERO, search.x)
        x[self.free] = np.clip(values, self.low[:count], self.high[:count])
        witness = Witness(_precise(x), self._duals(PENALTY * search.misses(), max(Decimal(1), largest)))
        return Claim(Status.OPTIMAL, witness.x.high, witness.duals.high, witnesses=[witness], farkas=farkas)

    def _widening(self, misses: Array, x: Array, tolerance: float) -> Array | None:
        """By how much each side gives way, if the rows contradict one another only within their tolerance.

        A row with a big-M may miss by next to nothing of its largest entry, so the other rows then take its share.
        """
        terms = np.array([np.abs(values) @ np.abs(x[columns]) for columns, values in self.rows], float)
        scales = np.append(np.ones(len(x)), np.array(self.row_scales, float))
        allowed = _decimals(tolerance / np.maximum(1.0, scales) + ARITHMETIC * terms)
        if (np.abs(misses) <= allowed).all():
            return 2 * misses
        allowed[: len(x)] = ZERO  # the point is put back within its bounds
        allowed = np.where(np.abs(misses) * PENALTY > _CLASH, allowed, ZERO)
        needed, capacity = 2 * (misses @ misses), np.abs(misses) @ allowed
        return np.where(misses > 0, allowed, -allowed) * (needed / capacity) if needed <= capacity else None

    def _penalised(self) -> Penalised | None:
        for share in _SHIFTS:
            try:
                return Penalised(self.q, share * np.diag(self.q), self.cost, self.rows, self.low, self.high)
            except NotConvex:
                continue
        return None

    def _duals(self, pulls: Array, size: Decimal) -> Precise:
        pulls, duals = pulls[len(self.cost) :], np.full(len(self.kept), ZERO)
        pulls = np.where(np.abs(pulls) < _NEGLIGIBLE * size, ZERO, pulls)
        duals[self.kept] = -pulls * self.scale / np.array(self.row_scales, object)
        return _precise(duals)


def _decimals(values: Array) -> Array:
    return np.array([decimal(value) for value in values.tolist()], object)


def _precise(values: Array) -> Precise:
    high = values.astype(float)
    return Precise(high, np.array([float(value - Decimal(near)) for value, near in zip(values, high.tolist())], float))
