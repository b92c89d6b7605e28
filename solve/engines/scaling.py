"""Solvers' tolerances are absolute, so very small or large costs are scaled, by a power of two: exactly."""

import math

import numpy as np

from lpattr.solve.problem import Problem

# Base-2 exponents. Engines overlook a reduced cost under 1e-7, and their arithmetic on costs over 1e9 is no better.
_LEAST_COST, _MOST_COST = -10, 30
_MOST_LIFTED_COST = 20  # small costs are lifted only until the largest is this
_MOST_SCALE = 500


def objective_scale(problem: Problem) -> float:
    costs = np.abs(problem.cost[problem.cost != 0])
    if not len(costs):
        return 1.0
    smallest, largest = math.floor(math.log2(costs.min())), math.log2(costs.max())
    if largest > _MOST_COST:
        return 2.0 ** (_MOST_COST - math.ceil(largest))
    for_largest = -math.floor(largest) if largest < -1 else 0
    for_smallest = min(_LEAST_COST - smallest, _MOST_LIFTED_COST - math.ceil(largest))
    return 2.0 ** min(_MOST_SCALE, max(for_largest, for_smallest))
