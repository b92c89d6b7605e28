"""A checked solve of a convex QP without integers. Optimal, infeasible and unbounded each need their certificate."""

from copy import copy
from dataclasses import replace

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.conditions import Checked, checked
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.engines.interior.effort import is_quick
from lpattr.solve.engines.interior.engine import InteriorClaim, InteriorEngine
from lpattr.solve.lp.certified import crossed, find_ray, solve_lp, uncrossed
from lpattr.solve.qp.rays import flat_directions
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run

_EXACT = 1e-7  # an answer with a larger error, or one that is not polished, gets a second attempt
_FAR = 1e7  # an optimum this far out may be a solver's way of following a ray


def solve_convex(problem: Problem, run: Run, request: Request, certificate: bool = False) -> Outcome:
    """With `certificate`, an infeasible outcome has Farkas multipliers, unless two bounds cross."""
    if crossed(*problem.all_bounds(), request.tolerances.feasibility / 10).any():
        return infeasible()
    problem = uncrossed(problem)
    free = problem.lb < problem.ub
    rows = problem.matrix.rows_on(free) & (np.isfinite(problem.row_lb) | np.isfinite(problem.row_ub))
    held = np.where(free, 0.0, problem.lb)
    core = problem.part(rows, free, held)
    if core.quadratic is None:
        return _as_linear(problem, held, run, request, certificate)
    return _Attempts(problem, core, rows, run, request).solve(certificate)


def _as_linear(problem: Problem, held: Array, run: Run, request: Request, certificate: bool) -> Outcome:
    """Every product has a fixed factor, so the objective is its own tangent."""
    slopes = problem.gradient(held)
    tangent = replace(problem, quadratic=None, cost=slopes, offset=problem.value(held) - float(slopes @ held))
    outcome = replace(solve_lp(tangent, run, request.with_advice(start=None, priorities=None), certificate), basis=None)
    if outcome.x is not None and outcome.reduced_costs is not None:
        outcome.reduced_costs = outcome.reduced_costs + problem.gradient(outcome.x) - slopes
    return outcome


class _Attempts:
    """The engine sees `core`: the problem without its fixed columns, and the rows that ask nothing of the rest."""

    def __init__(self, problem: Problem, core: Problem, rows: Array, run: Run, request: Request) -> None:
        self.problem, self.core, self.rows, self.run, self.request = problem, core, rows, run, request
        self.free = problem.lb < problem.ub
        self.engine = run.engine_named("interior point" if is_quick(core) else "interior point-child")
        self.best: Checked | None = None
        self.inside: Checked | None = None  # the last resort: a point whose prices are right only in sum

    def solve(self, certificate: bool) -> Outcome:
        is_settled, failures = False, []
        for attempt in range(InteriorEngine.abilities.attempts):
            claim = self._call(attempt)
            is_exact = self._keep(claim)
            if not is_exact and (stop := self._limit(claim)):
                return self._passed() or self._stopped(stop, claim)
            if not is_settled and self._may_have_no_optimum(claim):
                if outcome := self._settle(certificate):
                    return outcome
                is_settled = True
            if is_exact or (attempt and self._passed()):
                break
            failures.append(claim.detail)
        if outcome := self._passed():
            return outcome
        if self.inside and self.inside.error <= self.request.tolerances.optimality:
            return self.inside.outcome
        remedy = "`lpattr info` shows scaling trouble. A larger OptimalityTol or FeasibilityTol accepts more."
        what = "no answer to the quadratic problem passes the check, in any setting"
        raise SolverError(what, "; ".join(dict.fromkeys(failures)), remedy)

    def _call(self, attempt: int) -> Claim:
        run = copy(self.run)
        run.engine = self.engine
        return run.call(self.core, Request(self.request.limits).with_settings(attempt=attempt))

    def _limit(self, claim: Claim) -> Status | None:
        return claim.status if claim.status and claim.status.is_limit else self.run.stop(self.request.limits.deadline)

    def _whole(self, x: Array) -> Array:
        whole = self.problem.lb.copy()
        whole[self.free] = x
        return whole

    def _keep(self, claim: Claim) -> bool:
        """Returns whether its polished point is exact."""
        if not isinstance(claim, InteriorClaim) or claim.x is None or claim.duals is None:
            return False
        if claim.polished and (found := self._checked(*claim.polished, claim.x)):
            if found.error <= min(_EXACT, self.request.tolerances.optimality):
                self.best = found
                return True
            self.best = _better(self.best, found)
        self.best = _better(self.best, self._checked(claim.x, claim.duals, claim.x))
        self.inside = _better(self.inside, self._checked(claim.x, claim.duals, claim.x, inside=True))
        return False

    def _checked(self, x: Array, core_duals: Array, interior: Array, inside: bool = False) -> Checked | None:
        duals = np.zeros(self.problem.num_rows)
        duals[self.rows] = core_duals
        found = checked(self.problem, self._whole(x), duals, self.request, inside)
        return found and found._replace(outcome=replace(found.outcome, interior=self._whole(interior)))

    def _passed(self) -> Outcome | None:
        return self.best.outcome if self.best and self.best.error <= self.request.tolerances.optimality else None

    def _stopped(self, status: Status, claim: Claim) -> Outcome:
        x = None if claim.x is None else feasible_point(self.problem, self._whole(claim.x), self.request)
        return Outcome(status, x, INF if x is None else self.problem.value(x))

    def _may_have_no_optimum(self, claim: Claim) -> bool:
        passed = self._passed()
        if passed is None or passed.x is None:
            return True
        return claim.status is not Status.OPTIMAL or bool(np.abs(passed.x).max() > _FAR)

    def _settle(self, certificate: bool) -> Outcome | None:
        """Two LPs decide whether it is infeasible or unbounded. Returns None if it is neither."""
        request = self.run.request().with_limits(deadline=self.request.limits.deadline)
        if self.best is None:
            any_point = solve_lp(self.problem.without_objective(), self.run, request, certificate)
            if any_point.status is not Status.OPTIMAL:
                return any_point if any_point.status is Status.INFEASIBLE else Outcome(any_point.status)
        ray = find_ray(flat_directions(self.core), self.run, request)
        if ray and ray.ray is not None:
            whole = np.zeros(self.problem.num_cols)
            whole[self.free] = ray.ray
            return replace(ray, ray=whole)
        return ray


def _better(one: Checked | None, other: Checked | None) -> Checked | None:
    return min(filter(None, (one, other)), key=lambda each: each.error, default=None)
