"""A checked solve of a convex QP without integers. Optimal, infeasible and unbounded each need their certificate."""

from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from lpattr.model import quadratic
from lpattr.model.arithmetic import transposed_product, written
from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array, tidy
from lpattr.model.result import Status
from lpattr.model.tolerances import PRICE_NOISE, PRICE_ROUNDING, ROUNDED_PRICE
from lpattr.solve.core.curvature import is_convex
from lpattr.solve.core.outcome import Outcome, Proof, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request, Tolerances
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.core.verifier.prices import Witness
from lpattr.solve.core.verifier.quadratic import Optimum, proved_optimum
from lpattr.solve.core.verifier.rays import farkas_margin, improving_ray
from lpattr.solve.engines.in_process import DIGITS, INTERIOR
from lpattr.solve.engines.interior.effort import is_quick
from lpattr.solve.lp.certified import crossed, find_ray, solve_lp, uncrossed
from lpattr.solve.qp.rays import flat_directions
from lpattr.solve.qp.working_set import by_working_sets
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.fixing import WithoutFixed
from lpattr.solve.transforms.products import without_fixed_factors

# In free columns. The search in decimals is as quick as the barrier, worth trying before other scalings, and bearable.
TINY, _SMALL, _MOST_FOR_DIGITS = 12, 40, 250
_ROWS_A_COLUMN = 4  # so many rows cost it as much as one column
_FAR = 1e7  # an optimum this far out may be a solver's way of following a ray, or the middle of a flat valley


def solve_convex(
    problem: Problem, run: Run, request: Request, certificate: bool = False, by_barrier: bool = False
) -> Outcome:
    """With `certificate`, an infeasible outcome has Farkas multipliers, unless two bounds cross.

    With `by_barrier`, even a tiny problem begins there, for its iterate and its count of iterations.
    """
    if crossed(*problem.all_bounds(), request.tolerances.feasibility / 10).any():
        return infeasible()
    attempts = _Attempts(problem := uncrossed(problem), run, request, certificate)
    if 0 < attempts.size <= TINY and not by_barrier and (outcome := attempts.try_engine(DIGITS)):
        return outcome
    return _as_linear(problem, run, request, certificate) if attempts.q is None else attempts.solve()


def _as_linear(problem: Problem, run: Run, request: Request, certificate: bool) -> Outcome:
    """Every product has a fixed factor."""
    linear, request = without_fixed_factors(problem), request.with_advice(start=None, priorities=None)
    outcome = replace(solve_lp(linear, run, request, certificate), basis=None)
    if outcome.x is not None and outcome.duals is not None and outcome.reduced_costs is not None:
        costs = problem.precise_gradient(written(outcome.x))
        costs = costs.minus(transposed_product(problem.matrix, written(outcome.duals)))
        outcome.reduced_costs = np.where(problem.lb == problem.ub, tidy(costs.high), outcome.reduced_costs)
    return outcome


class _Attempts:
    """Engines and scalings are tried in turn, until one gives a sharp optimum or the proof that there is none."""

    def __init__(self, problem: Problem, run: Run, request: Request, certificate: bool) -> None:
        self.problem, self.run, self.request, self.certificate = problem, run, request, certificate
        free = problem.lb < problem.ub
        self.q = quadratic.among(problem.quadratic, free)
        self.size = max(int(free.sum()), problem.num_rows // _ROWS_A_COLUMN) if free.any() else 0
        self.best: Optimum | None = None
        self.interior: Array | None = None
        self._claims: list[Claim] = []
        self._is_settled = False

    def solve(self) -> Outcome:
        barrier = INTERIOR if is_quick(WithoutFixed(self.problem).problem) else f"{INTERIOR}-child"
        outcome = self.try_engine(barrier)
        if self.size <= _SMALL:
            outcome = outcome or self.try_engine(DIGITS)
        for attempt in range(1, self.run.engine_named(INTERIOR).abilities.attempts):
            outcome = outcome or self._settle() or self.try_engine(barrier, attempt) or self._passed()
        if self.size > _SMALL:
            outcome = outcome or self._try_working_sets()
        if _SMALL < self.size <= _MOST_FOR_DIGITS:
            outcome = outcome or self.try_engine(DIGITS)
        if outcome := outcome or self._settle() or self._last_resort() or self._refuted(clearly=False):
            return outcome
        remedy = "`lpattr info` shows scaling trouble. A larger OptimalityTol or FeasibilityTol accepts more."
        what = "no answer to the quadratic problem passes the check, in any setting"
        raise SolverError(what, "; ".join(dict.fromkeys(claim.detail for claim in self._claims)), remedy)

    def _call(self, engine: str, attempt: int, problem: Problem) -> Claim:
        run, request = copy(self.run), Request(self.request.limits, tolerances=self.request.tolerances)
        run.engine = run.engine_named(engine)
        return run.call(problem, request.with_settings(attempt=attempt))

    def _try_working_sets(self) -> Outcome | None:
        points = [x for claim in self._claims if (x := feasible_point(self.problem, claim.x, self.request)) is not None]
        if not points:
            return None
        x, tolerance = min(points, key=self.problem.value), self.request.tolerances.feasibility
        for claim in by_working_sets(self.problem, x, tolerance, partial(self._call, DIGITS, 0)):
            if claim.status and claim.status.is_limit:
                return self._passed() or Outcome(claim.status, x, self.problem.value(x))
            self._keep(claim, PRICE_ROUNDING)
            if self.best and self.best.is_sharp:
                break
        return self._passed()

    def try_engine(self, engine: str, attempt: int = 0) -> Outcome | None:
        """Returns the outcome if nothing more is to be tried."""
        run, problem = self.run, self.problem
        self._claims.append(claim := self._call(engine, attempt, problem))
        if engine != DIGITS and claim.x is not None and self.best is None:
            self.interior = claim.x
        self._keep(claim, PRICE_ROUNDING)
        if self.best and (engine == DIGITS or (self.best.is_sharp and not self._is_needlessly_far())):
            return self._passed()
        if stop := claim.status if claim.status and claim.status.is_limit else run.stop(self.request.limits.deadline):
            x = feasible_point(problem, claim.x, self.request)
            return self._passed() or Outcome(stop, x, INF if x is None else problem.value(x))
        return self._refuted(clearly=True) if claim.status is Status.INFEASIBLE else None

    def _refuted(self, clearly: bool) -> Outcome | None:
        """A contradiction within the rows' tolerance counts only when no optimum is found that meets them so."""
        tolerance = self.request.tolerances.feasibility if clearly else 0.0
        for claim in self._claims:
            if (proposed := claim.duals if claim.status is Status.INFEASIBLE else claim.farkas) is not None:
                margin, multipliers, _ = farkas_margin(self.problem, proposed)
                if margin > tolerance * float(np.abs(multipliers).sum()):
                    return infeasible(farkas=multipliers)
        return None

    def _is_needlessly_far(self) -> bool:
        assert self.best and self.best.outcome.x is not None
        return self.size <= _SMALL and bool(np.abs(self.best.outcome.x[self.problem.lb < self.problem.ub]).max() > _FAR)

    def _keep(self, claim: Claim, noise: float) -> None:
        raw = [] if claim.x is None or claim.duals is None else [Witness.of(claim.x, claim.duals)]
        for witness in (*claim.witnesses, *raw):
            found = proved_optimum(self.problem, witness, self.request, noise)
            if found and (
                found.is_sharp or not self.best or (found.is_loose, found.gap) < (self.best.is_loose, self.best.gap)
            ):
                self.best = found
                if found.is_sharp:
                    return

    def _passed(self) -> Outcome | None:
        return self.best and replace(self.best.outcome, interior=self.interior)

    def _last_resort(self) -> Outcome | None:
        """More counts as the rounding of a price: where Q itself is rounded, or doubles are all that there is."""
        noise = PRICE_NOISE if self.size > _MOST_FOR_DIGITS else PRICE_ROUNDING
        if not is_convex(self.q, PRICE_ROUNDING):
            noise = ROUNDED_PRICE
        if (tolerance := self.request.tolerances.optimality) > Tolerances().optimality:
            noise = tolerance
        for claim in self._claims:
            if not (self.best and self.best.is_sharp):
                self._keep(claim, noise)
        return self._passed()

    def _settle(self) -> Outcome | None:
        """Whether it is infeasible or unbounded, decided once, by two LPs. None if it is neither."""
        if self._is_settled or self.best:
            return None
        self._is_settled, problem = True, self.problem
        request = self.run.request().with_limits(deadline=self.request.limits.deadline)
        if not any(feasible_point(problem, claim.x, request) is not None for claim in self._claims):
            any_point = solve_lp(problem.without_objective(), self.run, request, self.certificate)
            if any_point.status is not Status.OPTIMAL:
                return any_point if any_point.status is Status.INFEASIBLE else Outcome(any_point.status)
        varying = without_fixed_factors(problem)
        rays = [claim.ray for claim in self._claims if claim.ray is not None]
        if not rays and (found := find_ray(flat_directions(varying), self.run, request)):
            if found.ray is None:
                return found
            rays = [found.ray]
        for direction in rays:
            if (ray := improving_ray(varying, direction)) is not None:
                return Outcome(Status.UNBOUNDED, ray=ray, proof=Proof.CERTIFIED)
        return None
