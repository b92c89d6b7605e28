"""A local optimum of a nonconvex QP without integers, from a starting point.

A round solves the convex QP whose objective touches the true one at the current point and is nowhere below it, so the
value falls. It then moves on within the face that it has reached. A point that meets the optimality conditions is the
answer once `second_order` finds no way down from it.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ARITHMETIC, FLAT
from lpattr.solve.core.curvature import is_convex, with_diagonal
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import noise
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.core.verifier.prices import Witness, distances, price_terms
from lpattr.solve.core.verifier.quadratic import proved_optimum
from lpattr.solve.core.verifier.rays import curvature as exact_curvature
from lpattr.solve.core.verifier.rays import endless_descent
from lpattr.solve.engines.interior.polish import polished
from lpattr.solve.qp.convex import solve_convex
from lpattr.solve.qp.faces import Face, curvature, sides_met
from lpattr.solve.qp.second_order import ways_down
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.balancing import by_largest

_MOST_ROUNDS = 1000
_FACES_A_ROUND = 20
_FAR = 1e6  # times the point's size: a way that is free for so long may be a ray


class _Unbounded(Exception):
    """Carries the ray."""


def solve_locally(problem: Problem, start: Array, run: Run, request: Request, certificate: bool = False) -> Outcome:
    """`start` is NaN where any value will do. The search begins at the feasible point that is nearest to it."""
    x = feasible_point(problem, start, request)
    if x is None:
        given = np.flatnonzero(~np.isnan(start))
        squares = Matrix((len(start), len(start)), given, given, np.ones(len(given)))
        distance = replace(problem, quadratic=squares, cost=-np.nan_to_num(start), offset=0.0)
        nearest = solve_convex(distance, run, request.with_limits(iterations=INF), certificate)
        if nearest.status is not Status.OPTIMAL or (x := nearest.x) is None:
            return nearest if nearest.status is Status.INFEASIBLE else Outcome(nearest.status)
    try:
        return _Descent(problem, x, run, request).solve()
    except _Unbounded as found:
        return Outcome(Status.UNBOUNDED, ray=found.args[0], proof=Proof.CERTIFIED)


class _Descent:
    def __init__(self, problem: Problem, x: Array, run: Run, request: Request) -> None:
        assert problem.quadratic is not None
        self.problem, self.q, self.x, self.run, self.request = problem, problem.quadratic, x, run, request
        self.units = by_largest(problem)
        self.scaled = self.units.applied(problem)
        self.added = _convexifying(self.q)

    def solve(self) -> Outcome:
        problem, request = self.problem, self.request
        above = replace(problem, quadratic=with_diagonal(self.q, self.added))
        for number in range(_MOST_ROUNDS):
            if stop := self._stop() or (Status.ITERATION_LIMIT if number >= request.limits.iterations else None):
                return Outcome(stop, self.x, problem.value(self.x))
            self.run.progress.stage = f"local search, round {number + 1}"
            before, pull = self.x, self.added * self.x
            touching = replace(above, cost=problem.cost - pull, offset=problem.offset + float(pull @ self.x) / 2)
            step = solve_convex(touching, self.run, request.with_limits(iterations=INF))
            if step.status is Status.UNBOUNDED:  # along variables that are in no product
                return step
            if step.x is None or step.duals is None:
                continue
            self.x = step.x
            if (found := self._stationary(step.duals)) is None:
                self._follow(step.x - before)
                self._cross_faces()
            elif not self._leave_saddle(found) and not self._stop():
                return replace(found, status=Status.LOCALLY_OPTIMAL, bound=-INF)
        because = f"it did not come to rest in {_MOST_ROUNDS} rounds"
        raise SolverError("the local search found no point that passes the check", because, "Try another PStart.")

    def _stop(self) -> Status | None:
        return self.run.stop(self.request.limits.deadline)

    def _stationary(self, duals: Array) -> Outcome | None:
        """The stationary point of the present face if that is no worse, or else the point itself if it is one."""
        problem, value = self.problem, self.problem.value(self.x)
        with np.errstate(all="ignore"):
            exact = polished(problem, self.units, self.x, duals, self._stop)
        for witness in (*exact, Witness.of(self.x, duals)):
            found = proved_optimum(problem, witness, self.request)
            found = found if found and found.is_sharp else proved_optimum(problem, witness, self.request, FLAT)
            if found and found.gap <= noise(value, problem) and found.outcome.objective <= value + self._noise():
                return found.outcome
        return None

    def _noise(self) -> float:
        return ARITHMETIC * float(price_terms(self.problem, self.x, np.zeros(self.problem.num_rows)) @ np.abs(self.x))

    def _leave_saddle(self, found: Outcome) -> bool:
        assert found.x is not None and found.duals is not None
        self.x = found.x
        for direction in ways_down(self.scaled, *self.units.scaled(found.x, found.duals), self._stop):
            if self._follow(direction * self.units.columns):
                return True
        return False

    def _cross_faces(self) -> None:
        """Downhill within the face, and on within the smaller face of each bound that is met."""
        scaled, last = self.scaled, np.zeros(0, bool)
        assert scaled.quadratic is not None
        for _ in range(_FACES_A_ROUND):
            x = self.x / self.units.columns
            held = np.logical_or(*sides_met(scaled, x))
            if self._stop() or np.array_equal(held, last):
                return
            last = held
            self._follow(Face(scaled, held).descent(scaled.quadratic, scaled.gradient(x)) * self.units.columns)

    def _follow(self, direction: Array) -> bool:
        """Move to the least point along a direction. Returns whether the value fell."""
        problem, x = self.problem, self.x
        slope, bend = float(problem.gradient(x) @ direction), curvature(self.q, direction)
        room = _room(problem, x, direction)
        is_open = room * np.abs(direction).max(initial=FLAT) > _FAR * (1 + np.abs(x).max())
        if bend <= 0 and is_open and (ray := endless_descent(problem, x, direction)) is not None:
            raise _Unbounded(ray)
        bend = bend or exact_curvature(self.q, direction)
        length = min(room, max(0.0, -slope / bend) if bend > 0 else INF)
        moved = feasible_point(problem, x + length * direction, self.request) if length < INF else None
        if moved is None or problem.value(moved) >= problem.value(x) - self._noise():
            return False
        self.x = moved
        return True


def _room(problem: Problem, x: Array, direction: Array) -> float:
    """How far x can go before it leaves a bound or row."""
    above, below = distances(problem, x)
    moves = np.append(direction, problem.matrix.times(direction))
    moving = np.abs(moves) > FLAT * np.append(np.zeros(len(x)), problem.matrix.row_sizes(direction))
    return float((np.maximum(0.0, np.where(moves > 0, below, above))[moving] / np.abs(moves[moving])).min(initial=INF))


def _convexifying(q: Matrix) -> Array:
    """A diagonal that makes Q strictly convex, within a small factor of the least that does: steps are then long."""
    sums = q.col_sums(np.abs(q.value))  # with these the diagonal dominates
    enough, too_little = 0, -32  # exponents of 2
    while enough - too_little > 1:
        middle = (enough + too_little) // 2
        works = is_convex(with_diagonal(q, sums * 2.0**middle))
        enough, too_little = (middle, too_little) if works else (enough, middle)
    return 1.25 * 2.0**enough * sums
