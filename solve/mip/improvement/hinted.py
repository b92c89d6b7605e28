"""A problem in which each step away from a hint has a cost. Its optimum mends hints that are wrong or contradictory."""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Builder, Problem


def near_hints(problem: Problem, hints: Array, priority: Array, pull: float = 1.0) -> Problem:
    """Leaving a hint costs `pull` times what its variable does, and up to three times that for the highest priority."""
    hinted, costs = ~np.isnan(hints), np.abs(problem.cost)
    typical = next((float(each[each > 0].mean()) for each in (costs[hinted], costs) if each.any()), 1.0)
    ranks = np.unique(np.where(hinted, priority, priority[hinted].min()), return_inverse=True)[1]
    weights = pull * np.where(costs > 0, costs, typical) * (1 + 2 * ranks / max(1, ranks.max()))
    return _with_distance_cost(problem, hints, weights)


def _with_distance_cost(problem: Problem, hints: Array, weights: Array) -> Problem:
    """|x - h| is linear in x where h is a bound; elsewhere it is p + q, with x - p + q = h."""
    direction = np.select([hints == problem.lb, hints == problem.ub], [1.0, -1.0], 0.0)
    slopes = direction * weights
    builder = Builder(
        replace(problem, cost=problem.cost + slopes, offset=problem.offset - slopes @ np.nan_to_num(hints))
    )
    inside = np.flatnonzero(~np.isnan(hints) & (direction == 0))
    rows = builder.add_rows(len(inside), hints[inside], hints[inside])
    builder.add_entries(rows, inside, 1.0)
    for sign in (-1.0, 1.0):
        builder.add_entries(rows, builder.add_columns(len(inside), cost=weights[inside]), sign)
    return builder.build()
