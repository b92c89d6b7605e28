"""Whether a point is the optimum of a convex QP: a witness proves a bound, and the point's own value is near that.

For an objective that is not convex, the same shows that the point is stationary.
"""

from typing import NamedTuple

import numpy as np

from lpattr.model import tolerances
from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.allowances import outside
from lpattr.solve.core.verifier.gaps import Objective
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.core.verifier.prices import Prices, Witness


class Optimum(NamedTuple):
    outcome: Outcome
    gap: float  # between its value and its bound, either way
    is_sharp: bool  # only rounding is left of the gap, and no price is misplaced
    is_loose: bool  # it misses a row by more than FeasibilityTol, which only the row's large entries excuse


def proved_optimum(
    problem: Problem, witness: Witness, request: Request, noise: float = tolerances.PRICE_ROUNDING
) -> Optimum | None:
    """A bound above the value counts as a gap too: the point then gains from missing a row."""
    if not np.isfinite(witness.duals.high).all() or (x := _point(problem, witness.x.high, request)) is None:
        return None
    prices = Prices(problem, *witness, request.tolerances.feasibility)
    objective, bound = Objective.at(problem, x), prices.bound(noise)
    if not (gap := abs(objective.value - bound)) <= objective.error(request.tolerances.optimality):
        return None
    is_misplaced = prices.is_misplaced & (prices.shares() > tolerances.PRICE_NOISE)
    outcome = Outcome(Status.OPTIMAL, x, objective.value, bound, *prices.shown(0.0), proof=Proof.CERTIFIED)
    misses = outside(problem.matrix.times(x), problem.row_lb, problem.row_ub)
    is_loose = (misses > request.tolerances.feasibility + tolerances.ARITHMETIC * problem.matrix.row_sizes(x)).any()
    return Optimum(
        outcome, gap, gap <= objective.error(0.0) and not is_misplaced.any() and not is_loose, bool(is_loose)
    )


def _point(problem: Problem, x: Array, request: Request) -> Array | None:
    """Without noise, unless a steep objective shows that it was none."""
    if (tidy := feasible_point(problem, x, request)) is None or (tidy == x).all():
        return tidy
    objective = Objective.at(problem, x)
    is_harmless = abs(problem.value(tidy) - objective.value) <= objective.error(0.0)
    return tidy if is_harmless else feasible_point(problem, x, request, as_it_is=True)
