"""A convex QP with integers, by outer approximation.

The master is a MIP in which tangents stand for the objective, so its bound is true of the QP. Holding the integers of
its solution leaves a convex QP, which gives a solution. Tangents at both points are added until the two values meet.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import FailedCheck, Outcome, Proof, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap, beats, closes_gap, noise
from lpattr.solve.mip.quadratic.tangents import Tangents
from lpattr.solve.mip.quadratic.unbounded import is_unbounded
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.qp.convex import solve_convex
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.transform import WithHelpers

_SCOUTING_NODES = 200  # of a master that only looks for solutions and tangents
_LP_ROUNDS, _LIGHT_ROUNDS, _MOST_SCOUTING_ROUNDS = 8, 8, 100
_MOST_WIDENINGS = 8


def solve_by_tangents(best: Incumbent, problem: Problem, run: Run, request: Request) -> Outcome | None:
    """`problem` is the incumbent's, with a convex Q. None if the engine's tolerances keep value and bound apart."""
    own = run.request().with_limits(deadline=request.limits.deadline)
    relaxed = solve_convex(best.problem.relaxed(), run, own)
    if relaxed.status is Status.INFEASIBLE:
        return infeasible()
    if relaxed.status.is_limit:
        return best.outcome(relaxed.status)
    if relaxed.status is Status.UNBOUNDED and (outcome := is_unbounded(problem, run, own)):
        return outcome
    centre = np.clip(0.0, problem.lb, problem.ub) if relaxed.x is None else relaxed.x

    def held_at(x: Array, finishing: Run) -> Array | None:
        return solve_convex(best.problem.with_integers_at(x), finishing, finishing.request()).x

    with suppress(FailedCheck):
        return Rounds(best, Tangents(problem, centre), relaxed.bound, run, request, held_at).solve()
    return None


class Approximation(Protocol):
    """Tangents, in a linear problem whose first columns are the original's. `Tangents` says what each method does."""

    def problem(self) -> Problem: ...
    def extend(self, x: Array) -> Array: ...
    def add_at(self, x: Array) -> bool: ...
    def add_at_relaxed(self, x: Array) -> bool: ...
    def rescale(self, x: Array) -> None: ...
    def widen(self) -> None: ...


class Rounds:
    def __init__(
        self,
        best: Incumbent,
        tangents: Approximation,
        bound: float,
        run: Run,
        request: Request,
        held_at: Callable[[Array, Run], Array | None],
    ) -> None:
        """`held_at` gives the best point that has the integers of another."""
        self._held_at = held_at
        self.best, self.problem, self.tangents = best, best.problem, tangents
        self.run, self.request = run, request
        self.bound = self.relaxed_bound = bound
        self.solutions = 0
        self._held: set[bytes] = set()

    def solve(self) -> Outcome | None:
        """Short searches of the master gather solutions and tangents. Only a full one, with its checks, is a proof."""
        if self.best.x is not None:
            self.tangents.rescale(self.best.x)
        self._learn(self.best.x)
        self.solutions = 0
        self._tighten_relaxation()
        return self._scout() or self._prove()

    def _scout(self) -> Outcome | None:
        """While it gains. For a light request that is all."""
        request, is_light = self.request, self.request.settings.light
        short = request.with_settings(light=True, improve=False)
        short = short.with_limits(nodes=min(request.limits.nodes, _SCOUTING_NODES))
        for _ in range(_LIGHT_ROUNDS if is_light else _MOST_SCOUTING_ROUNDS):
            before = self.best.objective
            master, is_new = self._round(short, request.goal.gap / 2, self.bound)
            if is_light and (outcome := self._decided(master)):
                return outcome
            if stop := self._stop():
                return self._ended(stop)
            if not is_new or self._is_closed() or (master.status.is_limit and self.best.objective >= before):
                break
        return self._ended(Status.NODE_LIMIT) if is_light else None

    def _prove(self) -> Outcome | None:
        """It may correct the scouts, so it ignores their bounds."""
        gap, proved = self.request.goal.gap / 2, self.relaxed_bound
        while True:
            scouted = self.bound
            master, is_new = self._round(self.request, gap, proved)
            if master.status is Status.UNBOUNDED or beats(self.problem, self.best.x, self.bound):
                return None
            if outcome := self._decided(master):
                return outcome
            if stop := self._stop() or (master.status if master.status.is_limit else None):
                self.bound = max(self.bound, scouted)
                return self._ended(stop)
            if not is_new and gap == 0:
                return self._decided(master, has_stalled=True)
            gap, proved = gap if is_new else 0.0, self.bound

    def _round(self, request: Request, gap: float, bound: float) -> tuple[Outcome, bool]:
        """Solve the master and learn from its point. Also returns whether that gave a new tangent."""
        master = self._master(request.with_goal(gap=gap))
        for _ in range(_MOST_WIDENINGS):
            if master.status is Status.UNBOUNDED:
                self.tangents.widen()
                master = self._master(request.with_goal(gap=gap))
        self.bound = bound if master.status is Status.INFEASIBLE else max(bound, master.bound)
        is_new = self._learn(master.x)
        if self.request.hooks.on_bounds:
            self.request.hooks.on_bounds(self.best.objective, self.bound)
        return master, is_new

    def _decided(self, master: Outcome, has_stalled: bool = False) -> Outcome | None:
        """When it has stalled, the tangents are exact at the master's optimum, and only tolerances leave a gap."""
        if (x := self.best.x) is None:
            return master if master.status is Status.INFEASIBLE else None
        if self._is_closed() or (has_stalled and closes_gap(self.problem, x, self.bound, self.request)):
            return self.best.outcome(Status.OPTIMAL, self.bound, max(master.proof, Proof.CLAIMED), master.bounded_by)
        return None

    def _is_closed(self) -> bool:
        value = self.best.objective
        return value < INF and value - self.bound <= max(allowed_gap(value, self.request), noise(value, self.problem))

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
        if not self.run.engine.abilities.presolves_tangents and request.settings.presolve < 0:
            request = request.with_settings(presolve=0)
        is_first_wanted = self.best.x is None and request.limits.solutions == 1 and request.goal.cutoff == INF
        request = request.with_advice(start=self.best.x).with_hooks(on_bounds=None)
        master = WithHelpers(self.problem, self.tangents.problem(), self.tangents.extend)
        return master.solved(
            lambda linear, asked: solve_problem(linear, self.run, asked),
            request.with_limits(solutions=1 if is_first_wanted else INF),
        )

    def _learn(self, x: Array | None) -> bool:
        """Keep the best point with the integers of x, and add tangents. Returns whether any is new."""
        if x is None:
            return False
        integers, exact = (np.round(x[self.problem.integer]) + 0.0).tobytes(), None
        is_known = integers in self._held
        if not is_known and not self.problem.integer.all():
            with suppress(SolverError):  # x itself is a solution, and the tangents at it still lead on
                exact = self._held_at(x, self.run.overtime())
        if exact is not None:
            self._held.add(integers)
        # Beside the exact point, x could be better only by what the tolerances let it miss.
        gain = self.best.take(exact) if exact is not None or is_known else self.best.offer(x)
        if gain and self.best.x is not None:
            self.solutions += 1
            self.tangents.rescale(self.best.x)
        return sum(self.tangents.add_at(point) for point in (exact, x) if point is not None) > 0

    def _ended(self, status: Status) -> Outcome:
        return self.best.outcome(status, -INF if beats(self.problem, self.best.x, self.bound) else self.bound)
