"""A checked solve of a MIP with no guarded rows."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve import checks
from lpattr.solve.engines.interface import Claim, Request
from lpattr.solve.integer.divisibility import has_no_whole_solution
from lpattr.solve.linear.certified import INFEASIBLE, decide_plainly, find_ray, give_up, solve_lp, uncrossed
from lpattr.solve.problem import Problem
from lpattr.solve.propagation import Propagation
from lpattr.solve.runtime.run import Outcome, Run

_CHALLENGED_NONZEROS, _CHALLENGE_NODES = 1000, 20


@dataclass
class Leaky(Outcome):
    """The engine's optimum leans on an integer that is only nearly whole. The bound holds; branch on the column."""

    column: int = 0
    value: float = 0.0


def allowed_gap(objective: float, request: Request) -> float:
    return max(request.gap_abs, request.gap * abs(objective) if objective else 0.0)


def noise(objective: float, problem: Problem) -> float:
    """Two objective values that differ by less than this are the same."""
    return 1e-7 * max(abs(objective), min(1.0, float(np.abs(problem.cost).max(initial=0.0))))


def is_refuted(problem: Problem, tolerance: float) -> bool:
    """Whether propagation or divisibility proves it infeasible."""
    propagation = Propagation(problem, tolerance)
    return propagation.infeasible or has_no_whole_solution(problem, *propagation.bounds)


def solve_mip(problem: Problem, run: Run, request: Request) -> Outcome:
    """With a cutoff, INFEASIBLE means that nothing is within it."""
    problem = problem.with_whole_bounds()
    if outcome := decide_plainly(problem, request):
        return replace(outcome, duals=None, reduced_costs=None, basis=None, farkas=None, ray=None)
    problem = uncrossed(problem)
    if (problem.lb == problem.ub)[problem.integer].all():
        outcome = solve_lp(problem.relaxed(), run, request._replace(start=None, priorities=None, on_bounds=None))
        return Outcome(outcome.status, outcome.x, outcome.objective, outcome.bound)
    if np.isinf(problem.ub - problem.lb)[problem.integer].any() and is_refuted(problem, request.feasibility):
        return INFEASIBLE
    return _Attempts(problem, run, request).solve()


class _Attempts:
    """Ask the engine, with more careful settings each time, until it says something that stands."""

    def __init__(self, problem: Problem, run: Run, request: Request) -> None:
        self.problem, self.run, self.request = problem, run, request
        self.best = Outcome(Status.OPTIMAL)
        self._keep(request.start)

    def solve(self) -> Outcome:
        problem, run = self.problem, self.run
        called_infeasible, failure = 0, ""
        for attempt in range(run.engine.attempts):
            request = self.request._replace(attempt=attempt, start=None if attempt else self.request.start)
            claim = run.call(problem, request)
            failure = claim.detail + (", but that failed the check" if claim.status else "")
            if claim.status is None:
                continue
            if claim.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                if outcome := self._without_optimum(claim, attempt):
                    return outcome
                # Preprocessing can call a feasible MIP infeasible, so that takes a second run without it.
                refuted = self.best.x is not None and self.best.objective <= request.cutoff
                called_infeasible += claim.status is Status.INFEASIBLE and not refuted
                if called_infeasible >= min(2, run.engine.attempts):
                    return INFEASIBLE
                continue
            value = self._keep(claim.x, repair=True)
            if claim.status.is_limit:
                beaten = claim.bound > self.best.objective + noise(self.best.objective, problem)
                return replace(self.best, status=claim.status, bound=-INF if beaten else claim.bound)
            if attempt == 0 and value < INF:
                self._challenge(claim)
            if outcome := self._optimum(claim, value):
                return outcome
            if attempt and (leak := self._leak(claim)):
                return leak
        raise give_up(run, failure)

    def _challenge(self, claim: Claim) -> None:
        """A MIP's optimum has no certificate, and preprocessing now and then cuts it off.

        Where that is cheap, a short run without preprocessing looks for a point that beats the claimed bound.
        """
        problem, request = self.problem, self.request
        cheap = problem.matrix.nonzeros <= _CHALLENGED_NONZEROS and claim.nodes <= _CHALLENGE_NODES
        if cheap and not request.light and problem.cost.any() and self.run.engine.attempts > 1:
            cutoff = claim.bound - 20 * noise(claim.bound, problem)
            short = request._replace(attempt=1, start=None, on_bounds=None, cutoff=cutoff, nodes=_CHALLENGE_NODES)
            self._keep(self.run.call(problem, short._replace(gap=0.0, solutions=1, threads=1)).x)

    def _keep(self, x: Array | None, repair: bool = False) -> float:
        """The objective of x as a checked point, or inf. If it misses a row, its continuous part is solved anew."""
        problem, request = self.problem, self.request
        point = checks.feasible_point(problem, x, request)
        whole = x is not None and bool((np.abs(x - np.round(x))[problem.integer] <= 1e-3).all())
        sloppy = point is None or bool((checks.row_excess(problem, point, 1e-9) > 1).any())
        if sloppy and repair and x is not None and whole and not problem.integer.all():
            run = self.run.overtime()
            held = problem.with_integers_at(np.clip(x, problem.lb, problem.ub))
            with suppress(SolverError):
                anew = checks.feasible_point(problem, solve_lp(held, run, run.request()).x, request)
                if point is None or (
                    anew is not None and problem.value(anew) <= (was := problem.value(point)) + 5 * noise(was, problem)
                ):
                    point = anew
        if point is None:
            return INF
        if (value := problem.value(point)) < self.best.objective:
            self.best = Outcome(Status.OPTIMAL, point, value)
        return value

    def _optimum(self, claim: Claim, value: float) -> Outcome | None:
        """The claim stands if no known point beats its bound, and the best known point is within the gap of it."""
        best, problem = self.best, self.problem
        if best.x is None or value == INF:
            return None
        if np.abs(best.x).max() >= 1e9 and (ray := find_ray(problem, self.run, self.run.request())):
            return Outcome(ray.status)  # CBC can stop at its own large artificial bound
        if best.objective > self.request.cutoff + noise(best.objective, problem):
            return INFEASIBLE
        slack = 10 * noise(best.objective, problem) + 1e-9 * float(np.abs(problem.cost) @ np.abs(best.x))
        gap = allowed_gap(best.objective, self.request)
        if not -slack <= best.objective - claim.bound <= gap + slack:
            return None
        bound = best.objective if best.objective - claim.bound <= slack else max(claim.bound, best.objective - gap)
        return replace(best, bound=bound)

    def _without_optimum(self, claim: Claim, attempt: int) -> Outcome | None:
        """CBC confuses infeasible and unbounded. With rational data, a feasible MIP is unbounded if it has a ray."""
        problem, run = self.problem, self.run
        if attempt == 0 and claim.status is Status.INFEASIBLE and is_refuted(problem, self.request.feasibility):
            return INFEASIBLE
        ray = find_ray(problem, run, run.request()._replace(deadline=self.request.deadline, attempt=attempt))
        if not ray or ray.status.is_limit:
            return ray
        if self.best.x is None:
            request = self.request._replace(cutoff=INF, start=None, on_bounds=None, solutions=INF)
            if (any_point := solve_mip(problem.without_objective(), run, request)).x is None:
                return replace(any_point, bound=-INF) if any_point.status.is_limit else any_point
        return Outcome(Status.UNBOUNDED)

    def _leak(self, claim: Claim) -> Leaky | None:
        """The unfixed integer with the largest coefficient in a row that rounding breaks."""
        problem, matrix = self.problem, self.problem.matrix
        if claim.x is None or claim.bound > self.best.objective:
            return None
        rounded = np.where(problem.integer, np.clip(np.round(claim.x), problem.lb, problem.ub), claim.x)
        broken = checks.row_excess(problem, rounded, self.request.feasibility) > 1
        movable = problem.integer & (problem.lb < problem.ub)
        sizes = np.abs(matrix.value) * (broken[matrix.row] & movable[matrix.col])
        if sizes.max() < 1e3 or (np.abs(rounded - claim.x) > 1e-3).any():
            return None
        column = int(matrix.col[np.argmax(sizes)])
        return Leaky(
            Status.OPTIMAL, self.best.x, self.best.objective, claim.bound, column=column, value=rounded[column]
        )
