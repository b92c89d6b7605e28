"""Solvers' tolerances are absolute, so very small or large costs are scaled, by a power of two: exactly."""

import math

import numpy as np

from lpattr.solve.problem import Problem


def objective_scale(problem: Problem) -> float:
    largest = float(np.abs(problem.cost).max())
    if 0 < largest < 0.5:
        return 2.0 ** min(500, -math.floor(math.log2(largest)))
    return 2.0 ** (30 - math.ceil(math.log2(largest))) if largest > 2**30 else 1.0
