"""One solver on a MIP with no guarded rows: which of its claims stand, as far as its own points can tell."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Status
from lpattr.model.tolerances import ARTIFICIAL_BOUND, CLEAN_POINT, LEAKING_COEFFICIENT, NEARLY_WHOLE
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome, Proof, failed_check, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import beats, closes_gap, is_within
from lpattr.solve.core.verifier.points import row_excess
from lpattr.solve.lp.certified import find_ray
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.divisibility import is_refuted
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run


@dataclass
class NearlyWhole(Outcome):
    """The engine's optimum leans on an integer that is only nearly whole. The bound holds; branch on the column."""

    column: int = 0
    value: float = 0.0


class Searcher(NamedTuple):
    name: str
    attempts: int
    search: Callable[[Problem, Request], Claim]

    @classmethod
    def of(cls, run: Run) -> "Searcher":
        return cls(run.engine.name, run.engine.abilities.attempts, run.call)


def as_a_step(request: Request) -> Request:
    """For a search whose points and bounds are not yet those of the asker's problem."""
    request = request._replace(advice=request.advice.for_an_engine())
    return request.with_hooks(on_bounds=None).with_limits(solutions=INF).with_settings(improve=False)


class Attempts:
    """Asks the solver, with more careful settings each time. The run's own engine solves the LPs beside that."""

    def __init__(self, problem: Problem, run: Run, request: Request, searcher: Searcher) -> None:
        self.problem, self.run, self.request, self._searcher = problem, run, request, searcher
        self.best = Incumbent(problem, request.with_goal(cutoff=INF))  # an optimum past the cutoff proves a bound
        self.is_hasty = False  # its last word was infeasible, which presolve says wrongly too often to say only once
        self._attempts, self._start = iter(range(searcher.attempts)), request.advice.start
        self._called_infeasible = 0
        self._error = failed_check(searcher.name, "")
        self.was_killed = False
        self.best.offer(request.advice.start, searcher.name)

    def solve(self) -> Outcome:
        """With no other solver to second it."""
        while (outcome := self.next_verdict()) and self.is_hasty:
            pass
        return outcome

    def next_verdict(self) -> Outcome:
        """From the first attempt, of those that are left, that says something that stands."""
        for attempt in self._attempts:
            request = self.request.with_settings(attempt=attempt).with_advice(start=self._start)
            claim = self._searcher.search(self.problem, request)
            self._start, self.is_hasty, self.was_killed = None, False, claim.was_killed
            if outcome := self._judge(claim, attempt):
                return outcome
        raise self._error

    def go_on_from(self, rival: Array, finder: str) -> None:
        """For a checked point that has refuted its last verdict."""
        self.best.take(rival, finder)
        self._start = rival

    def _judge(self, claim: Claim, attempt: int) -> Outcome | None:
        name = self._searcher.name
        if self._error.x is None or claim.status is Status.OPTIMAL:
            self._error = failed_check(name, claim.failure, claim.x if claim.status is Status.OPTIMAL else None)
        if claim.status is None:
            return None
        if claim.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return self._without_optimum(claim, attempt)
        point = mended_point(self.problem, claim.x, self.run, has_bound=claim.status is Status.OPTIMAL)
        self.best.take(point, name)
        if claim.status.is_limit:
            bound = -INF if beats(self.problem, self.best.x, claim.bound) else claim.bound
            return self.best.outcome(claim.status, bound, bounded_by=name)
        if point is not None and (outcome := self._optimum(claim, point)):
            return outcome
        return self._leak(claim) if attempt else None

    def _optimum(self, claim: Claim, point: Array) -> Outcome | None:
        """The claim stands if no known point beats its bound, and the best known point is within the gap of it."""
        best, problem = self.best, self.problem
        assert best.x is not None and claim.x is not None
        if np.abs(best.x).max() >= ARTIFICIAL_BOUND and (ray := find_ray(problem, self.run, self.run.request())):
            return Outcome(ray.status, proof=ray.proof)
        # The engine's bound comes from its own point, whose last digits a large cost magnifies.
        bound = claim.bound + float(problem.cost @ np.clip(point - claim.x, -CLEAN_POINT, CLEAN_POINT))
        is_cut_off = not is_within(best.objective, self.request.goal.cutoff, problem)
        if is_cut_off and self._may_hide_a_point(bound):
            return Attempts(problem, self.run, self.request.with_goal(gap=0.0, gap_abs=0.0), self._searcher).solve()
        if beats(problem, best.x, bound) or not (is_cut_off or closes_gap(problem, best.x, bound, self.request)):
            distance = rounded(abs(best.objective - bound))
            self._error.because += f": the best checked solution and its bound are {distance} apart"
            return None
        if is_cut_off:
            return infeasible(Proof.CLAIMED)
        return best.outcome(Status.OPTIMAL, bound, Proof.CLAIMED, self._searcher.name)

    def _may_hide_a_point(self, bound: float) -> bool:
        """Whether the engine stopped within its gap, with the cutoff between its bound and its point."""
        goal = self.request.goal
        assert self.best.x is not None
        is_closed = closes_gap(self.problem, self.best.x, bound, self.request.with_goal(gap=0.0, gap_abs=0.0))
        return bound <= goal.cutoff and not is_closed and (goal.gap > 0 or goal.gap_abs > 0)

    def _without_optimum(self, claim: Claim, attempt: int) -> Outcome | None:
        """Solvers confuse infeasible and unbounded, and their preprocessing can call a feasible MIP infeasible."""
        is_infeasible = claim.status is Status.INFEASIBLE
        if attempt == 0 and is_infeasible and is_refuted(self.problem, self.request.tolerances.feasibility):
            return infeasible()
        if outcome := self._unbounded(attempt):
            return outcome
        has_point = self.best.x is not None and is_within(self.best.objective, self.request.goal.cutoff, self.problem)
        if not is_infeasible or has_point:
            return None
        self._called_infeasible += 1
        self.is_hasty = self._called_infeasible < min(2, self._searcher.attempts)
        return infeasible(Proof.CLAIMED)

    def _unbounded(self, attempt: int) -> Outcome | None:
        """With rational data, a MIP that has a ray is unbounded or infeasible. None if it has no ray."""
        run, request = self.run, self.request
        for_a_ray = run.request().with_limits(deadline=request.limits.deadline)
        ray = find_ray(self.problem, run, for_a_ray.with_settings(attempt=attempt))
        if not ray or ray.status.is_limit:
            return ray
        if self.best.x is None:
            for_any_point = (
                as_a_step(request).with_goal(cutoff=INF).with_advice(start=None).with_hooks(on_solution=None)
            )
            any_point = Attempts(self.problem.without_objective(), run, for_any_point, self._searcher).solve()
            if any_point.x is None:
                return replace(any_point, bound=-INF) if any_point.status.is_limit else any_point
        return Outcome(Status.UNBOUNDED, proof=Proof.CERTIFIED)

    def _leak(self, claim: Claim) -> NearlyWhole | None:
        """The unfixed integer with the largest coefficient in a row that rounding breaks."""
        problem, matrix = self.problem, self.problem.matrix
        if claim.x is None or claim.bound > self.best.objective:
            return None
        whole = np.where(problem.integer, np.clip(np.round(claim.x), problem.lb, problem.ub), claim.x)
        broken = row_excess(problem, whole, self.request.tolerances.feasibility) > 1
        movable = problem.integer & (problem.lb < problem.ub)
        sizes = np.abs(matrix.value) * (broken[matrix.row] & movable[matrix.col])
        if sizes.max() < LEAKING_COEFFICIENT or (np.abs(whole - claim.x) > NEARLY_WHOLE).any():
            return None
        column, best = int(matrix.col[np.argmax(sizes)]), self.best
        outcome = NearlyWhole(Status.OPTIMAL, best.x, best.objective, claim.bound, proof=Proof.CLAIMED)
        return replace(outcome, column=column, value=whole[column])
