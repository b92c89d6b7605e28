"""A convex QP with integers, by outer approximation.

The master is a MIP in which tangents stand for the objective, so its bound is true of the QP. Holding the integers of
its solution leaves a convex QP, which gives a solution. Tangents at both points are added until the two values meet.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.mip.quadratic.tangents import Tangents
from lpattr.solve.mip.quadratic.unbounded import is_unbounded
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.qp.convex import solve_convex
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.transform import WithHelpers

_SCOUTING_NODES = 200  # of a master that only looks for solutions and tangents
_LP_ROUNDS, _LIGHT_ROUNDS, _MOST_SCOUTING_ROUNDS = 8, 8, 100
_MOST_WIDENINGS = 8
_EXACT, _CLOSE_ENOUGH = 1e-8, 1e-6  # shares of the objective: a gap that is none, and one that tolerances may leave


def solve_by_tangents(problem: Problem, run: Run, request: Request) -> Outcome:
    own = run.request().with_limits(deadline=request.limits.deadline)
    relaxed = solve_convex(problem.relaxed(), run, own)
    if relaxed.status is Status.INFEASIBLE:
        return infeasible()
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
        self.best, self.solutions = Outcome(Status.OPTIMAL), 0
        self._held: set[bytes] = set()

    def solve(self) -> Outcome:
        """Short searches of the master gather solutions and tangents. Only a full one, with its checks, is a proof."""
        self._learn(self.request.advice.start)
        self.solutions = 0
        self._tighten_relaxation()
        return self._scout() or self._prove()

    def _scout(self) -> Outcome | None:
        """While it gains. For a light request that is all."""
        request = self.request
        short = request.with_settings(light=True, improve=False).with_limits(
            nodes=min(request.limits.nodes, _SCOUTING_NODES)
        )
        for _ in range(_LIGHT_ROUNDS if request.settings.light else _MOST_SCOUTING_ROUNDS):
            before, (master, is_new) = self.best.objective, self._round(short, request.goal.gap / 2, self.bound)
            if request.settings.light and (outcome := self._decided(master)):
                return outcome
            if stop := self._stop():
                return self._ended(stop)
            if not is_new or self._is_within(_EXACT) or (master.status.is_limit and self.best.objective >= before):
                break
        return self._ended(Status.NODE_LIMIT) if request.settings.light else None

    def _prove(self) -> Outcome:
        gap, proved = (
            self.request.goal.gap / 2,
            self.relaxed_value,
        )  # it may correct the scouts, so it ignores their bounds
        while True:
            scouted, (master, is_new) = self.bound, self._round(self.request, gap, proved)
            if outcome := self._decided(master):
                return outcome
            if stop := self._stop() or (master.status if master.status.is_limit else None):
                self.bound = max(self.bound, scouted)
                return self._ended(stop)
            if not is_new and gap == 0:
                return self._stalled(master)
            gap, proved = gap if is_new else 0.0, self.bound

    def _round(self, request: Request, gap: float, bound: float) -> tuple[Outcome, bool]:
        """Solve the master and learn from its point. Also returns whether that gave a new tangent."""
        master = self._master(request.with_goal(gap=gap))
        for _ in range(_MOST_WIDENINGS):
            if master.status is Status.UNBOUNDED:
                self.tangents.widen()
                master = self._master(request.with_goal(gap=gap))
        if master.status is Status.UNBOUNDED:
            because = "no tangents bound its objective, yet it has no ray"
            raise SolverError("the quadratic problem was not solved", because, "Give its variables bounds.")
        self.bound = bound if master.status is Status.INFEASIBLE else max(bound, master.bound)
        is_new = self._learn(None if master.x is None else master.x[: self.problem.num_cols])
        if self.request.hooks.on_bounds:
            self.request.hooks.on_bounds(self.best.objective, self.bound)
        return master, is_new

    def _decided(self, master: Outcome) -> Outcome | None:
        if master.status is Status.INFEASIBLE and self.best.x is None:
            return master
        return self._proved(master) if self._is_within(_EXACT) else None

    def _stop(self) -> Status | None:
        has_enough = self.solutions >= self.request.limits.solutions
        return self.run.stop(self.request.limits.deadline) or (Status.SOLUTION_LIMIT if has_enough else None)

    def _tighten_relaxation(self) -> None:
        """An LP gives tangents far more cheaply than a MIP does."""
        request = self.run.request().with_limits(deadline=self.request.limits.deadline)
        with suppress(SolverError):
            for _ in range(_LP_ROUNDS):
                x = solve_problem(self.tangents.problem().relaxed(), self.run, request).x
                if x is None or not self.tangents.add_at_relaxed(x[: self.problem.num_cols]):
                    return

    def _master(self, request: Request) -> Outcome:
        master, start = self.tangents.problem(), self.best.x
        request = WithHelpers(self.problem, master, self.tangents.extend).request(request.with_advice(start=start))
        if (
            not self.run.engine.abilities.presolves_tangents and request.settings.presolve < 0
        ):  # 2.10.3's preprocessing cuts off some optima here
            request = request.with_settings(presolve=0)
        is_first_wanted = start is None and request.limits.solutions == 1 and request.goal.cutoff == INF
        return solve_problem(
            master, self.run, request.with_hooks(on_bounds=None).with_limits(solutions=1 if is_first_wanted else INF)
        )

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
        return sum(self.tangents.add_at(point) for point in points) > 0

    def _offer(self, x: Array) -> None:
        """A point that is better only by what the tolerances let it cheat does not replace an exact one."""
        point = feasible_point(self.problem, x, self.request)
        if point is None or (value := self.problem.value(point)) > self.request.goal.cutoff:
            return
        is_twin = self.best.x is not None and (point == self.best.x)[self.problem.integer].all()
        if value < self.best.objective - (_CLOSE_ENOUGH * self._scale() if is_twin else 0.0):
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
            return self._proved(master)
        if self.best.x is None and self.request.goal.cutoff < INF:
            return infeasible()
        because = f"its best value stays {rounded(self.best.objective - self.bound)} from the bound"
        raise SolverError("the quadratic problem was not solved", because, "A larger MIPGap accepts that.")

    def _proved(self, master: Outcome) -> Outcome:
        """As the master's outcome, which also says how its proof was checked."""
        value = self.best.objective
        bound = value if value - self.bound <= _CLOSE_ENOUGH * self._scale() else self.bound
        return replace(master, status=Status.OPTIMAL, x=self.best.x, objective=value, bound=bound)

    def _ended(self, status: Status) -> Outcome:
        return replace(self.best, status=status, bound=min(self.bound, self.best.objective))
