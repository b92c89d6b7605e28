"""What weights on cones prove.

If a weight's head is at least the norm of its other entries, then by Cauchy and Schwarz its product with any point of
the cone is not negative. So each cone gives a linear row that every solution meets, and the proofs of an LP apply.
"""

import numpy as np

from lpattr.model import tolerances
from lpattr.model.numbers import INF, Array
from lpattr.solve.core.cones import Cones
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.prices import Prices
from lpattr.solve.core.verifier.rays import farkas_margin


def with_cuts(problem: Problem, cones: Cones, weights: Array, slack: float = 0.0) -> Problem:
    """A row for each cone in place of the quadratic rows. It is wider by the share `slack` of its weights."""
    weights, is_head = weights.copy(), cones.is_head
    weights[is_head] = np.maximum(*cones.heads_and_norms(weights))
    matrix, constant = cones.summed(weights)
    room = slack * np.bincount(cones.owner, np.abs(weights) * (1 + np.abs(cones.constant)))
    builder, entries = Builder(problem.without_quadratic_rows()), matrix.tocoo()
    builder.add_entries(builder.add_rows(len(constant), -constant - room, INF)[entries.row], entries.col, entries.data)
    return builder.build()


def priced_bound(
    problem: Problem, cones: Cones, x: Array, duals: Array, weights: Array, request: Request
) -> tuple[float, Prices]:
    """The problem is framed, so its costs are about 1. That is the measure of a price with no cost behind it."""
    cut = with_cuts(problem, cones, weights)
    prices = Prices(cut, x, np.append(duals, np.ones(len(cones.scale))), request.tolerances.feasibility)
    has_no_cost = np.abs(problem.gradient(x)) <= tolerances.CONIC_NOISE
    floor = np.where(has_no_cost if problem.quadratic is not None else problem.cost == 0, 1.0, 0.0)
    noise = request.tolerances.optimality / tolerances.GAP_PER_TOLERANCE
    return prices.bound(noise, floor, tolerances.CONIC_REACH), prices


def is_refuted(problem: Problem, cones: Cones, duals: Array, weights: Array) -> bool:
    cut = with_cuts(problem, cones, weights, tolerances.CONIC_NOISE)
    return farkas_margin(cut, np.append(duals, np.ones(len(cones.scale))))[0] > 0
