"""A QP whose Q would be convex but for the rounding of its numbers.

A convex objective that is slightly lower gives a true bound and a start, and a local search on the true objective gives
the point and its prices. That lower objective needs bounds on the variables. Where the model has none, a fence is put
around a local optimum z. If Q bends up from z towards every feasible point on the fence, nothing beyond it is better.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.notices import warn
from lpattr.model.numbers import INF, Array, finite_or_zero, rounded
from lpattr.model.result import Status
from lpattr.model.tolerances import NEARLY_CONVEX_UNBOUNDED
from lpattr.solve.core.curvature import diagonal, is_convex, with_diagonal
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import closes_gap
from lpattr.solve.qp.convex import solve_convex
from lpattr.solve.qp.local import solve_locally
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.nearly_convex import convex_from_below, coupled_bounds, least_shifts
from lpattr.solve.transforms.products import without_fixed_factors

_FENCES = (2.0, 32.0)  # times the optimum's own distance from the bounds


def solve_nearly_convex(problem: Problem, run: Run, request: Request, certificate: bool) -> Outcome | None:
    """None if it is not that near to convex, or if its rounding is all that makes it unbounded."""
    varying = without_fixed_factors(problem)
    q, below = varying.quadratic, convex_from_below(varying)
    if q is None or (below is None and not is_convex(q, NEARLY_CONVEX_UNBOUNDED)):
        return None
    first = solve_convex(
        below or replace(varying, quadratic=with_diagonal(q, least_shifts(q))), run, request, certificate
    )
    if first.status is not Status.OPTIMAL or first.x is None:
        return replace(first, x=None) if first.status.is_limit else first
    outcome = solve_locally(problem, first.x, run, request)
    if outcome.x is None:
        return outcome if below or outcome.status.is_limit else None
    if outcome.status is not Status.LOCALLY_OPTIMAL:
        return replace(outcome, bound=first.bound if below else -INF)
    bound = first.bound if below else _bound_within_a_fence(varying, outcome.x, run, request)
    if closes_gap(problem, outcome.x, bound, request):
        return replace(outcome, status=Status.OPTIMAL, bound=bound, proof=Proof.CERTIFIED)
    better = f"{rounded(outcome.objective - bound)} better" if bound > -INF else "better; bounds would show by how much"
    warn(f"rounding in its numbers leaves the objective not quite convex: another point may be {better}")
    return replace(outcome, bound=bound)


def _bound_within_a_fence(problem: Problem, z: Array, run: Run, request: Request) -> float:
    """The fence is one row: a weighted sum of the unbounded variables' distances from the bound that they have."""
    q, (lb, ub) = problem.quadratic, coupled_bounds(problem)
    assert q is not None
    if (np.isinf(lb) & np.isinf(ub)).any():
        return -INF
    weights = np.sqrt(diagonal(q)) * (np.isinf(ub).astype(float) - np.isinf(lb))
    corner, added = float(weights @ np.where(np.isinf(ub), lb, finite_or_zero(ub))), least_shifts(q)
    for multiple in _FENCES:
        fence = corner + multiple * (float(weights @ z) - corner or 1.0)
        inside = problem.with_row(weights, -INF, fence)
        low, high = coupled_bounds(inside)
        convex = with_diagonal(q, added)
        rise = replace(problem, quadratic=convex, cost=-convex.times(z), offset=float(z @ convex.times(z)) / 2)
        least_rise = solve_convex(rise.with_row(weights, fence, fence), run, request).bound
        most_added = float(added @ np.maximum(high - z, z - low) ** 2) / 2
        if least_rise > most_added and (below := convex_from_below(inside)):
            return solve_convex(below, run, request).bound
    return -INF
