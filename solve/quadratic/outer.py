"""A convex QP with integers, by outer approximation.

The master is a MIP in which tangents stand for the objective, so its bound is true of the QP. Holding the integers of
its solution leaves a convex QP, which gives a solution. Tangents at both points are added until the two values meet.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Status
from lpattr.solve import checks
from lpattr.solve.engines.interface import Request
from lpattr.solve.integer.gaps import allowed_gap
from lpattr.solve.integer.guard_branching import solve_problem
from lpattr.solve.linear.certified import INFEASIBLE
from lpattr.solve.problem import Problem
from lpattr.solve.quadratic.convex import solve_convex
from lpattr.solve.quadratic.rays import is_unbounded
from lpattr.solve.quadratic.tangents import Tangents
from lpattr.solve.runtime.run import Outcome, Run

_SCOUTING_NODES = 200  # of a master that only looks for solutions and tangents
_LP_ROUNDS, _LIGHT_ROUNDS = 8, 8
_MOST_WIDENINGS = 8
_EXACT, _CLOSE_ENOUGH = 1e-8, 1e-6  # shares of the objective: a gap that is none, and one that tolerances may leave


def solve_by_tangents(problem: Problem, run: Run, request: Request) -> Outcome:
    own = run.request()._replace(deadline=request.deadline)
    relaxed = solve_convex(problem.relaxed(), run, own)
    if relaxed.status is Status.INFEASIBLE:
        return INFEASIBLE
    if relaxed.status.is_limit:
        return Outcome(relaxed.status)
    if relaxed.status is Status.UNBOUNDED and (outcome := is_unbounded(problem, run, own)):
        return outcome
    centre = np.clip(0.0, problem.lb, problem.ub) if relaxed.x is None else relaxed.x
    return _Rounds(problem, Tangents(problem, centre), relaxed.bound, run, request).solve()


class _Rounds:
    def __init__(self, problem: Problem, tangents: Tangents, bound: float, run: Run, request: Request) -> None:
        self.problem, self.tangents, self.run, self.request = problem, tangents, run, request
        self.bound, self.relaxed_value = bound, bound
        self.best, self.solutions, self.widenings = Outcome(Status.OPTIMAL), 0, 0
        self._held: set[bytes] = set()

    def solve(self) -> Outcome:
        request, scouting, gap = self.request, True, self.request.gap / 2
        self._learn(request.start)
        self.solutions = 0
        self._tighten_relaxation()
        for number in count():
            if request.light and number >= _LIGHT_ROUNDS:
                return self._ended(Status.NODE_LIMIT)
            before, master = self.best.objective, self._master(scouting, gap)
            if master.status is Status.UNBOUNDED:
                self._widen()
                continue
            if master.status is Status.INFEASIBLE:
                if scouting and not request.light:
                    scouting = False
                    continue
                return replace(master, bound=INF) if self.best.x is None else self._proved(master, self.best.objective)
            # A full solve may correct a scouting one, so it does not rest on their bounds.
            self.bound = max(master.bound, self.bound if scouting or master.status.is_limit else self.relaxed_value)
            is_new = self._learn(None if master.x is None else master.x[: self.problem.num_cols])
            is_closed = self._is_within(_EXACT)
            if self.request.on_bounds:
                self.request.on_bounds(self.best.objective, self.bound)
            if stop := self.run.stop(request.deadline):
                return self._ended(stop)
            if is_closed and (request.light or not scouting):
                return self._proved(master, self.bound)
            if self.solutions >= request.solutions and not is_closed:
                return self._ended(Status.SOLUTION_LIMIT)
            if master.status.is_limit and (not scouting or request.light) and self.best.objective >= before:
                return self._ended(master.status)
            if scouting and not request.light:
                scouting = is_new and not is_closed and (not master.status.is_limit or self.best.objective < before)
            elif not is_new and not master.status.is_limit:
                if gap == 0:
                    return self._stalled(master)
                gap = 0.0
        raise AssertionError

    def _tighten_relaxation(self) -> None:
        """An LP gives tangents far more cheaply than a MIP does."""
        request = self.run.request()._replace(deadline=self.request.deadline)
        with suppress(SolverError):
            for _ in range(_LP_ROUNDS):
                x = solve_problem(self.tangents.problem().relaxed(), self.run, request).x
                if x is None or not self.tangents.add_at_relaxed(x[: self.problem.num_cols]):
                    return

    def _master(self, scouting: bool, gap: float) -> Outcome:
        master, request = self.tangents.problem(), self.request
        start = None if self.best.x is None else self.tangents.extend(self.best.x)
        priorities = request.priorities
        if priorities is not None:
            priorities = np.append(priorities, np.zeros(master.num_cols - len(priorities), priorities.dtype))
        request = request._replace(start=start, priorities=priorities, gap=gap, on_bounds=None, on_point=None)
        request = request._replace(solutions=1 if start is None and request.solutions == 1 else INF)
        if scouting:
            request = request._replace(light=True, nodes=min(request.nodes, _SCOUTING_NODES))
        return solve_problem(master, self.run, request)

    def _widen(self) -> None:
        self.widenings += 1
        if self.widenings > _MOST_WIDENINGS:
            because = "no tangents bound its objective, yet it has no ray"
            raise SolverError("the quadratic problem was not solved", because, "Give its variables bounds.")
        self.tangents.widen()

    def _learn(self, x: Array | None) -> bool:
        """Keep the best point with the integers of x, and add tangents. Returns whether any is new."""
        if x is None:
            return False
        points, integers = [x], (np.round(x[self.problem.integer]) + 0.0).tobytes()
        if integers not in self._held and not self.problem.integer.all():
            self._held.add(integers)
            run = self.run.overtime()
            with suppress(SolverError):  # x itself is a solution, and the tangents at it still lead on
                if (polished := solve_convex(self.problem.with_integers_at(x), run, run.request()).x) is not None:
                    points.insert(0, polished)
        before = self.best.objective
        for point in points:
            self._offer(point)
        self.solutions += self.best.objective < before
        return any([self.tangents.add_at(point) for point in points])  # noqa: C419 (each must be added)

    def _offer(self, x: Array) -> None:
        """A point that is better only by what the tolerances let it cheat does not replace an exact one."""
        point = checks.feasible_point(self.problem, x, self.request)
        if point is None or (value := self.problem.value(point)) > self.request.cutoff:
            return
        if self.best.x is not None and np.array_equal(*(each[self.problem.integer] for each in (point, self.best.x))):
            if value > self.best.objective - _CLOSE_ENOUGH * self._scale():
                return
        if value < self.best.objective:
            self.best = Outcome(Status.OPTIMAL, point, value)
            self.tangents.rescale(point)

    def _scale(self) -> float:
        """An objective near 0 is the difference of larger terms, and no more exact than they are."""
        assert self.best.x is not None
        terms = float(np.abs(self.problem.cost) @ np.abs(self.best.x))
        rise = self.best.objective - self.relaxed_value if self.relaxed_value > -INF else terms
        return max(abs(self.best.objective), rise, 1e-5 * terms)

    def _is_within(self, share: float) -> bool:
        if self.best.x is None:
            return False
        allowed = max(allowed_gap(self.best.objective, self.request), share * self._scale())
        return self.best.objective - self.bound <= allowed

    def _stalled(self, master: Outcome) -> Outcome:
        """The tangents are exact at the master's optimum, so only tolerances keep the two values apart."""
        if self._is_within(_CLOSE_ENOUGH):
            return self._proved(master, self.bound)
        if self.best.x is None and self.request.cutoff < INF:
            return INFEASIBLE
        because = f"its best value stays {rounded(self.best.objective - self.bound)} from the bound"
        raise SolverError("the quadratic problem was not solved", because, "A larger MIPGap accepts that.")

    def _proved(self, master: Outcome, bound: float) -> Outcome:
        """As the master's outcome, which also says how its proof was checked."""
        value = self.best.objective
        bound = value if value - bound <= _CLOSE_ENOUGH * self._scale() else bound
        return replace(master, status=Status.OPTIMAL, x=self.best.x, objective=value, bound=bound)

    def _ended(self, status: Status) -> Outcome:
        return replace(self.best, status=status, bound=min(self.bound, self.best.objective))
