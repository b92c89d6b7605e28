"""The corners of an LP's optimum f(t), as a cost or as bounds and sides move with t.

The values of t that have an optimum form one interval. On it f is piecewise linear: convex in a side, and concave in
a cost. Each checked solve gives a tangent, from its prices or from its point. Two tangents cross at some t between
their points. If f is on them there, that t is the only corner between; if not, its tangent halves the task. This is
the method of Eisner and Severance. It takes two solves a corner, and degenerate bases do not mislead it.

A tangent is held by its height at t = 0, so one that was found at 1e8 is as sharp near 0 as one that was found there.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lpattr.model.arithmetic import polynomial, written
from lpattr.model.errors import SolverError
from lpattr.model.numbers import Array, allowance, exact, finite_or_zero, tidy
from lpattr.model.result import Status
from lpattr.model.tolerances import ARITHMETIC, ON_A_TANGENT, SUM_ROUNDING, Steering
from lpattr.solve.analysis.sweeps.parametric import Line
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.gaps import noise
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.runtime.run import Run

_FAR_OUT = 1e8
_NUDGES: Steering[tuple[float, ...]] = (1e-12, 1e-10, 1e-8, 1e-6)  # steps inward from an edge, as tolerances
_MOST_RAYS = 1000


class Cut(Exception):
    """A limit or an interrupt came before the curve was complete."""

    def __init__(self, status: Status) -> None:
        self.status = status


class _Sum(NamedTuple):
    value: float
    terms: float  # the magnitudes of what was added up

    @classmethod
    def of(cls, constant: float, factors: Array, values: Array) -> "_Sum":
        return cls(polynomial(constant, factors, None, written(values)), float(np.abs(factors) @ np.abs(values)))


class _Tangent(NamedTuple):
    """The line height + slope t, which touches f at `t`."""

    t: float
    height: _Sum
    slope: _Sum
    noise: float  # within which the verifier takes values at `t` for the same
    outcome: Outcome

    def at(self, t: float) -> float:
        return self.height.value + self.slope.value * t

    def terms(self, t: float) -> float:
        return abs(self.height.value) + self.height.terms + self.slope.terms * abs(t)


class Corner(NamedTuple):
    t: float
    tangent: _Tangent | None = None  # None where there is no optimum


class Piece(NamedTuple):
    """Between its ends the status is the same, and an optimum lies on one tangent."""

    start: Corner
    end: Corner
    status: Status
    tangent: _Tangent | None = None


def trace(line: Line, first: float, last: float, run: Run) -> Iterator[Piece]:
    """From left to right. Neighbours may lie on the same line."""
    tracer = _Tracer(line, run)
    if line.moves_costs:
        edges, outside = tracer.bounded_range(first, last), Status.UNBOUNDED
    else:
        edges, outside = tracer.feasible_range(first, last), Status.INFEASIBLE
    if edges is None:
        yield Piece(Corner(first), Corner(last), outside)
        return
    left, right = tracer.near_edge(*edges), tracer.near_edge(*edges[::-1])
    if left and right:
        start, end = Corner(left.t, left), Corner(right.t, right)
        inside = tracer.between(left, right)
    else:
        start, end = map(Corner, edges)
        inside = iter([Piece(start, end, Status.UNBOUNDED)])
    if first < start.t:
        yield Piece(Corner(first), start, outside)
    yield from inside
    if end.t < last:
        yield Piece(end, Corner(last), outside)


def corners(pieces: list[Piece]) -> list[Corner]:
    """The two ends, each change of status or slope, and both sides of each jump."""
    straight: list[Piece] = []
    for piece in pieces:
        if straight and (joined := _joined(straight[-1], piece)):
            straight[-1] = joined
        else:
            straight.append(piece)
    found: list[Corner] = []
    for start, end, _, _ in straight:
        if found and found[-1].tangent and start.tangent and _is_on(found[-1].tangent, start.tangent):
            start = min(found.pop(), start, key=lambda corner: len(exact(corner.t)))
        found += [start, end]
    return list({corner.t: corner for corner in found}.values())


def _joined(left: Piece, right: Piece) -> Piece | None:
    if left.status is not right.status:
        return None
    ends = [corner.tangent for corner in (left.start, left.end, right.start, right.end) if corner.tangent]
    for tangent, points in ((left.tangent, ends[2:]), (right.tangent, ends[:2])):
        if tangent is None or all(_is_on(tangent, point) for point in points):
            return Piece(left.start, right.end, left.status, tangent)
    return None


class _Tracer:
    def __init__(self, line: Line, run: Run) -> None:
        self.line, self.run = line, run

    def solve(self, problem: Problem, basis: Array | None = None) -> Outcome:
        request = self.run.request()
        if basis is not None:
            method = "primal" if self.line.moves_costs else "dual"
            request = request.with_advice(basis=basis).with_settings(presolve=0, method=method)
        outcome = solve_lp(problem, self.run, request)
        if outcome.x is not None and np.abs(outcome.x).max(initial=0.0) >= _FAR_OUT:
            outcome = self._nearer(problem, outcome)
        if outcome.status.is_limit:
            raise Cut(outcome.status)
        return outcome

    def _nearer(self, problem: Problem, far: Outcome) -> Outcome:
        """Along a ray that costs nothing CBC goes to 1e10, where the value loses digits. HiGHS stays at a vertex."""
        other = self.run.branch(self.run.engine_named("highs"))
        with suppress(SolverError):
            if (near := solve_lp(problem, other, other.request())).status is far.status:
                return near
        return far

    def feasible_range(self, first: float, last: float) -> tuple[float, float] | None:
        """The least and the greatest feasible t are the optima of two LPs in which t is a variable."""
        line = self.line._replace(base=self.line.base.without_objective())
        edges = []
        for direction, end in ((1.0, first), (-1.0, last)):
            if self.solve(line.at(end)).status is Status.OPTIMAL:
                edges.append(end)
            elif (x := self.solve(line.with_t_as_column(first, last, direction)).x) is not None:
                edges.append(min(max(_short(x[-1], ON_A_TANGENT * abs(x[-1])), first), last))
            else:
                return None
        return min(edges), max(edges)

    def bounded_range(self, first: float, last: float) -> tuple[float, float] | None:
        left = self._first_bounded(first, last)
        right = None if left is None else self._first_bounded(last, left)
        return None if left is None else (left, left if right is None else right)

    def _first_bounded(self, t: float, towards: float) -> float | None:
        """A ray stays improving until its cost is 0, so t moves there, and on until no ray is left."""
        direction = float(np.sign(towards - t))
        for _ in range(_MOST_RAYS):
            outcome = self.solve(self.line.at(t))
            if outcome.ray is None:
                return t if outcome.status is Status.OPTIMAL else None
            cost, rate = _Sum.of(0.0, self.line.base.cost, outcome.ray), float(self.line.cost @ outcome.ray)
            if rate * direction <= 0:
                return None
            error = ARITHMETIC * cost.terms / abs(rate)
            free_at = _short(-cost.value / rate, error)
            if direction * (free_at - towards) > error or t == towards:
                return None
            if direction * (free_at - t) <= 0:
                free_at = t + direction * _NUDGES[0] * (abs(t) or 1.0)
            t = towards if direction * (free_at - towards) > 0 else free_at
        raise Cut(Status.ITERATION_LIMIT)

    def near_edge(self, edge: float, other: float) -> _Tangent | None:
        """Rounding can leave an edge just outside its range. None if the range is unbounded."""
        for step in (0.0, *(allowance(nudge, abs(edge)) for nudge in _NUDGES)):
            t = float(edge + np.sign(other - edge) * min(step, abs(other - edge)))
            outcome = self.solve(problem := self.line.at(t))
            if outcome.status is Status.OPTIMAL:
                return self._tangent(t, problem, outcome)
            if outcome.status is Status.UNBOUNDED and not self.line.moves_costs:
                break
        return None

    def between(self, left: _Tangent, right: _Tangent) -> Iterator[Piece]:
        waiting = [right]
        while waiting:
            self.run.progress.stage = f"tracing the curve at {left.t:.6g}"
            right = waiting[-1]
            if middle := self._at_crossing(left, right):
                if not _is_on(left, middle):
                    waiting.append(middle)
                    continue
                yield _piece(left, middle, left)
                yield _piece(middle, right, right)
            else:  # the tangents of a concave curve lie above it, and those of a convex one below
                nearer, halfway = min if self.line.moves_costs else max, (left.t + right.t) / 2
                yield _piece(left, right, nearer(left, right, key=lambda tangent: tangent.at(halfway)))
            left = waiting.pop()

    def _at_crossing(self, left: _Tangent, right: _Tangent) -> _Tangent | None:
        """None if f is straight between them, which it is when either lies on the other's tangent."""
        bend = left.slope.value - right.slope.value
        if not bend or _is_on(left, right) or _is_on(right, left):
            return None
        t = (right.height.value - left.height.value) / bend
        t = _short(t, min(ARITHMETIC * (left.terms(t) + right.terms(t)), left.noise, right.noise) / abs(bend))
        if not left.t < t < right.t:
            return None
        outcome = self.solve(problem := self.line.at(t), left.outcome.basis)
        if outcome.status is Status.OPTIMAL:
            return self._tangent(t, problem, outcome)
        # The range has no holes, but it may be as thin as a tolerance.
        if right.t - left.t <= allowance(self.run.parameters["FeasibilityTol"], abs(t)):
            return None
        because = f"the model is {outcome.status.name} at {t:.10g}, between two values with an optimum"
        raise SolverError("the curve failed the check", because, "Give a step.")

    def _tangent(self, t: float, problem: Problem, outcome: Outcome) -> _Tangent:
        line, x = self.line, outcome.x
        assert x is not None and outcome.duals is not None and outcome.reduced_costs is not None
        same = noise(outcome.objective, problem)
        if line.moves_costs:
            return _Tangent(t, _Sum.of(problem.offset, line.base.cost, x), _Sum.of(0.0, line.cost, x), same, outcome)
        prices = np.append(outcome.reduced_costs, outcome.duals)
        is_lower = prices > 0  # a positive price belongs to the lower side, and a negative one to the upper
        slope = _Sum.of(0.0, prices, np.where(is_lower, line.low, line.high))
        height = _Sum.of(problem.offset, prices, finite_or_zero(np.where(is_lower, *line.base.all_bounds())))
        by_prices = _Tangent(t, height, slope, same, outcome)
        # A price of the wrong sign, within the tolerance, may name a far side. Then the point knows better.
        value = _Sum.of(problem.offset, problem.cost, x)
        by_point = by_prices._replace(height=_Sum(value.value - slope.value * t, value.terms + slope.terms * abs(t)))
        return by_prices if _is_on(by_prices, by_point) else by_point


def _piece(start: _Tangent, end: _Tangent, tangent: _Tangent) -> Piece:
    return Piece(Corner(start.t, start), Corner(end.t, end), Status.OPTIMAL, tangent)


def _is_on(tangent: _Tangent, point: _Tangent) -> bool:
    """Only sizes at the point count. Terms that cancel excuse no more than the last digits of their doubles."""
    terms = tangent.terms(point.t) + point.terms(point.t)
    allowed = min(ON_A_TANGENT * terms, point.noise) + SUM_ROUNDING * terms
    return abs(tangent.at(point.t) - point.at(point.t)) <= allowed


def _short(t: float, error: float) -> float:
    """Without the noise of 24.999999999999996. The LP is solved at the number that this gives."""
    return next((each for each in (0.0, float(f"{t:.8g}")) if abs(each - t) <= error), float(tidy(t)))
