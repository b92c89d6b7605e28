"""The breakpoints of an LP's optimum f(t), as a cost or as bounds and sides move with t.

The values of t that have an optimum form one interval. On it f is piecewise linear: convex in a side, and concave in
a cost. Each checked solve gives a tangent, from its prices or from its point. Two tangents cross at some t between
their points. If f is on them there, that t is the only breakpoint between; if not, its tangent halves the task. This
is the method of Eisner and Severance. It takes two solves a breakpoint, and degenerate bases do not mislead it.
"""

from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.analysis.sweeps.parametric import Line
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.runtime.run import Run

_SAME_VALUE = 1e-11  # of the objective's terms
_VISIBLE = 1e-8  # of its value
_FAR_OUT = 1e8
_SAME_SLOPE = 1e-9
_DIGITS = 13  # a breakpoint that is a short number to this many digits is that number
_NUDGES = (0.0, 1e-12, 1e-10, 1e-8, 1e-6)  # steps inward from an edge, as shares of its size
_MOST_RAYS = 1000


class Cut(Exception):
    """A limit or an interrupt came before the curve was complete."""

    def __init__(self, status: Status) -> None:
        self.status = status
        self.optima: dict[float, float] = {}  # the part that was traced: the optimum at each breakpoint


class _Tangent(NamedTuple):
    t: float
    value: float
    slope: float
    terms: float  # the size of what was added up to the value
    basis: Array | None

    def at(self, t: float) -> float:
        return self.value + self.slope * (t - self.t)


def breakpoints(line: Line, first: float, last: float, run: Run) -> list[float]:
    """The two ends, each t between them at which an optimum begins or ceases to exist, and each change of slope."""
    tracer = _Tracer(line, run)
    edges = tracer.bounded_stretch(first, last) if line.moves_costs else tracer.feasible_stretch(first, last)
    if edges is None:
        return [first, last]
    left, right = tracer.near_edge(*edges), tracer.near_edge(*edges[::-1])
    if not (left and right):
        return sorted({first, *edges, last})
    points = [left]
    try:
        tracer.extend(points, right)
    except Cut as cut:
        cut.optima = {point.t: point.value + line.base.offset for point in _corners(points)}
        raise
    return sorted({first, *(point.t for point in _corners(points)), last})


class _Tracer:
    def __init__(self, line: Line, run: Run) -> None:
        self.line, self.run = line, run

    def solve(self, problem: Problem, basis: Array | None = None) -> Outcome:
        request = self.run.request()
        if basis is not None:
            request = request.with_advice(basis=basis).with_settings(
                presolve=0, method="primal" if self.line.moves_costs else "dual"
            )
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

    def feasible_stretch(self, first: float, last: float) -> tuple[float, float] | None:
        """The least and the greatest feasible t are the optima of two LPs in which t is a variable."""
        line, edges = self.line._replace(base=self.line.base.without_objective()), []
        for direction, end in ((1.0, first), (-1.0, last)):
            if self.solve(line.at(end)).status is Status.OPTIMAL:
                edges.append(end)
            elif (x := self.solve(line.with_t_as_column(first, last, direction)).x) is not None:
                edges.append(_tidy(float(x[-1]), first, last))
            else:
                return None
        return min(edges), max(edges)

    def bounded_stretch(self, first: float, last: float) -> tuple[float, float] | None:
        left = self._first_bounded(first, last)
        right = None if left is None else self._first_bounded(last, left)
        return None if left is None else (left, left if right is None else right)

    def _first_bounded(self, t: float, towards: float) -> float | None:
        """A ray stays improving until its cost is 0, so t moves there, and on until no ray is left."""
        for _ in range(_MOST_RAYS):
            outcome = self.solve(self.line.at(t))
            if outcome.ray is None:
                return t if outcome.status is Status.OPTIMAL else None
            rate = float(self.line.cost @ outcome.ray)
            if rate * (towards - t) <= 0:
                return None
            free_at = -float(self.line.base.cost @ outcome.ray) / rate
            if (free_at - towards) * np.sign(towards - t) > 10**-_DIGITS * abs(towards):
                return None
            moved = _tidy(free_at, *sorted((t, towards)))
            t = moved if moved != t else t + np.sign(towards - t) * _NUDGES[1] * (abs(t) or 1.0)
        raise Cut(Status.ITERATION_LIMIT)

    def near_edge(self, edge: float, other: float) -> _Tangent | None:
        """Rounding can leave an edge just outside the stretch. None if the stretch is unbounded."""
        for nudge in _NUDGES:
            t = edge + np.sign(other - edge) * min(nudge * max(1.0, abs(edge)), abs(other - edge))
            outcome = self.solve(problem := self.line.at(t))
            if outcome.status is Status.OPTIMAL:
                return self._tangent(float(t), problem, outcome)
            if outcome.status is Status.UNBOUNDED and not self.line.moves_costs:
                break
        return None

    def extend(self, points: list[_Tangent], right: _Tangent) -> None:
        """Adds points up to `right`, such that f is straight from each to the next."""
        waiting = [right]
        while waiting:
            a, b = points[-1], waiting[-1]
            self.run.progress.stage = f"tracing the curve at {a.t:.6g}"
            t = _crossing(a, b)
            if t is None:
                points.append(waiting.pop())
                continue
            outcome = self.solve(problem := self.line.at(t), a.basis)
            if outcome.status is not Status.OPTIMAL:  # the stretch has no holes, but it may be as thin as a tolerance
                if b.t - a.t > _NUDGES[-1] * max(1.0, abs(t)):
                    because = f"the model is {outcome.status.name} at {t:.10g}, between two values with an optimum"
                    raise SolverError("the curve failed the check", because, "Give a step.")
                points.append(waiting.pop())
            elif _is_on(a, middle := self._tangent(t, problem, outcome)):
                points += [middle, waiting.pop()]
            else:
                waiting.append(middle)

    def _tangent(self, t: float, problem: Problem, outcome: Outcome) -> _Tangent:
        assert outcome.x is not None and outcome.duals is not None and outcome.reduced_costs is not None
        if self.line.moves_costs:
            slope = self.line.cost @ outcome.x
        else:  # a positive price belongs to the lower side, and a negative one to the upper
            prices = np.append(outcome.reduced_costs, outcome.duals)
            slope = prices @ np.where(prices > 0, self.line.low, self.line.high)
        terms = float(np.abs(problem.cost) @ np.abs(outcome.x))
        return _Tangent(t, float(problem.cost @ outcome.x), float(slope), terms, outcome.basis)


def _is_on(tangent: _Tangent, point: _Tangent) -> bool:
    """Within rounding error. Huge terms that cancel do not excuse a miss that shows in the value."""
    reach = abs(tangent.slope) * (abs(point.t - tangent.t) + 1e-2 * abs(point.t))
    rounding = _SAME_VALUE * (max(tangent.terms, point.terms) + reach)
    visible = _VISIBLE * max(abs(tangent.value), abs(point.value), min(tangent.terms, point.terms))
    return abs(tangent.at(point.t) - point.value) <= min(rounding, visible)


def _crossing(a: _Tangent, b: _Tangent) -> float | None:
    """None if f is straight from a to b, which it is when either lies on the other's tangent."""
    if _is_on(a, b) or _is_on(b, a) or abs(a.slope - b.slope) <= _SAME_SLOPE * max(abs(a.slope), abs(b.slope)):
        return None
    t = _tidy(a.t + (b.at(a.t) - a.value) / (a.slope - b.slope), a.t, b.t)
    return t if a.t < t < b.t else None


def _corners(points: list[_Tangent]) -> list[_Tangent]:
    """The two ends, and the points that are off the chord between their neighbours."""
    kept = [points[0]]
    for point, following in pairwise(points[1:]):
        chord = kept[-1]._replace(slope=(following.value - kept[-1].value) / (following.t - kept[-1].t))
        if not _is_on(chord._replace(terms=max(chord.terms, following.terms)), point):
            kept.append(point)
    return [*kept, points[-1]]


def _tidy(t: float, low: float, high: float) -> float:
    """Within the interval, and without the noise of 24.999999999999996."""
    short = float(f"{t:.8g}")
    if abs(t) <= 1e-15 * max(abs(low), abs(high)):
        t = 0.0
    elif abs(short - t) <= 10.0 ** (1 - _DIGITS) * abs(t):
        t = short
    return min(max(t, low), high)
