"""The engine for convex QPs: an interior point, and then its polish. Each attempt takes another solver or scaling."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import Steering
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.interior.polish import polished
from lpattr.solve.engines.interior.solvers import Solver, by_clarabel, by_piqp
from lpattr.solve.runtime.engine import Abilities, Channel, Claim
from lpattr.solve.transforms.balancing import as_given, by_largest, by_means
from lpattr.solve.transforms.fixing import WithoutFixed
from lpattr.solve.transforms.scaling import Scaling


class _Attempt(NamedTuple):
    solver: Solver
    units: Callable[[Problem], Scaling]
    settings: dict[str, Any]
    polish_units: Callable[[Problem], Scaling]
    loosest: float = INF  # a side beyond this is left out


_PIQP: Steering[dict[str, Any]] = {
    "eps_abs": 1e-9,
    "eps_rel": 1e-10,
    "eps_duality_gap_abs": 1e-10,
    "eps_duality_gap_rel": 1e-11,
}
_PIQP_CAREFUL: Steering[dict[str, Any]] = {
    **{"eps_abs": 1e-11, "eps_rel": 1e-12, "eps_duality_gap_abs": 1e-14, "eps_duality_gap_rel": 1e-13},
    **{"iterative_refinement_always_enabled": True, "reg_lower_limit": 1e-13, "reg_finetune_lower_limit": 1e-15},
}
_CLARABEL: Steering[dict[str, Any]] = {"tol_gap_abs": 1e-13, "tol_gap_rel": 1e-12, "tol_feas": 1e-11}
_CLARABEL_CAREFUL: Steering[dict[str, Any]] = _CLARABEL | {
    "static_regularization_constant": 1e-12,
    "iterative_refinement_max_iter": 30,
}
_FAR_BELOW = 100  # a side is loose only if the other allows values this much smaller
_ATTEMPTS = (
    # The barrier ends in the middle of a flat optimum. Between bounds that stand for "no limit", that is far out.
    _Attempt(by_piqp, as_given, _PIQP, by_largest, loosest=1e8),
    _Attempt(by_piqp, by_means, _PIQP_CAREFUL, by_means),
    _Attempt(by_clarabel, by_largest, _CLARABEL, by_largest),
    _Attempt(by_clarabel, as_given, _CLARABEL_CAREFUL, by_means),
    _Attempt(by_piqp, by_largest, _PIQP_CAREFUL, by_largest),
)


class InteriorEngine:
    name = "PIQP and Clarabel"
    abilities = Abilities(name, len(_ATTEMPTS), frozenset({"VBasis", "Method"}), streams_points=False, hears_stop=False)

    def close(self) -> None:
        """Neither leaves anything behind."""

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        def stop() -> Status | None:
            if channel.interrupts.asked:
                return Status.INTERRUPTED
            return Status.TIME_LIMIT if time.monotonic() > request.limits.deadline else None

        attempt = _ATTEMPTS[request.settings.attempt]
        smaller = WithoutFixed(without_loose_sides(problem, attempt.loosest))
        units = attempt.units(smaller.problem)
        found = attempt.solver(units.applied(smaller.problem), request, channel, attempt.settings)
        if channel.log:
            channel.log(f"{found.detail} after {found.iterations} iterations")
        claim = Claim(found.status, barrier_iterations=found.iterations, detail=found.detail)
        if found.status is None:
            claim.status = stop() or (Status.ITERATION_LIMIT if found.iterations >= request.limits.iterations else None)
        if found.status in (None, Status.OPTIMAL) and _is_finite(found.x) and _is_finite(found.duals):
            x, duals = units.restored(found.x, found.duals)
            claim.x, claim.duals = smaller.back(x), smaller.duals_back(duals)
            if claim.status in (None, Status.OPTIMAL):  # a solver that stalls is often near enough
                with np.errstate(all="ignore"):
                    claim.witnesses = polished(problem, attempt.polish_units(problem), claim.x, claim.duals, stop)
        return claim


def without_loose_sides(problem: Problem, loosest: float) -> Problem:
    low, high = problem.all_bounds()
    is_near = (np.abs(np.clip(0.0, low, high)) < loosest / _FAR_BELOW) & (low < high)
    low, high = np.where(is_near & (low <= -loosest), -INF, low), np.where(is_near & (high >= loosest), INF, high)
    n = problem.num_cols
    return replace(problem, lb=low[:n], ub=high[:n], row_lb=low[n:], row_ub=high[n:])


def _is_finite(values: Array) -> bool:
    return bool((np.abs(values) < 1e100).all())
