"""When two objective values are the same, and when a point is near enough to a bound.

Every allowance is in the objective's own units. Small terms make one smaller. Large terms never make one larger than
the objective's own value does, since terms that cancel say nothing about what matters.
"""

from typing import NamedTuple

import numpy as np

from lpattr.model import tolerances
from lpattr.model.arithmetic import term_sizes
from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request


class Objective(NamedTuple):
    """The objective at one point."""

    value: float
    unit: float  # of cost
    continuous_terms: float
    all_terms: float
    sensitive_terms: float  # slope times value, over the continuous variables

    @classmethod
    def at(cls, problem: Problem, x: Array) -> "Objective":
        terms, continuous = term_sizes(problem.cost, problem.quadratic, x), ~problem.integer
        sensitive = float(np.abs(problem.gradient(x) * x)[continuous].sum())
        return cls(problem.value(x), problem.cost_unit, float(terms[continuous].sum()), float(terms.sum()), sensitive)

    def error(self, share: float) -> float:
        """This share of the continuous part, and what doubles cannot tell apart."""
        ceiling = max(1.0, abs(self.value))
        spacing = min(4 * tolerances.EPSILON * self.sensitive_terms, tolerances.MOST_SPACING * ceiling)
        digits = tolerances.SAME_OBJECTIVE * min(self.all_terms, ceiling) + tolerances.ARITHMETIC * abs(self.value)
        return share * max(self.unit, min(self.continuous_terms, ceiling)) + digits + spacing


def allowed_gap(objective: float, request: Request) -> float:
    return max(request.goal.gap_abs, request.goal.gap * abs(objective) if objective else 0.0)


def noise(objective: float, problem: Problem) -> float:
    """Two objective values that differ by less than this are the same."""
    return same_within(objective, problem.offset, problem.cost_unit)


def same_within(objective: float, constant: float, unit: float) -> float:
    if abs(objective) == INF:
        return 0.0
    relative = tolerances.SAME_OBJECTIVE * min(abs(objective), abs(objective - constant))
    limited = min(max(relative, tolerances.LEAST_NOISE * unit), tolerances.MOST_NOISE * unit)
    return limited + tolerances.ARITHMETIC * abs(objective)


def is_within(objective: float, limit: float, problem: Problem) -> bool:
    """Whether a value is no worse than a cutoff, or than the worst that a pool keeps."""
    return objective <= limit + noise(limit, problem)


def certified_gap(problem: Problem, x: Array, share: float) -> float:
    """By how much the bound that prices prove may lie below the value of x."""
    return Objective.at(problem, x).error(share)


def engine_error(problem: Problem, x: Array) -> float:
    """By how much an engine's value or bound may differ from the value of its point x, once that is checked."""
    return Objective.at(problem, x).error(tolerances.ENGINE_OBJECTIVE)


def beats(problem: Problem, x: Array | None, bound: float) -> bool:
    """Whether a checked point shows that a bound is wrong."""
    return x is not None and (value := problem.value(x)) < bound and value < bound - engine_error(problem, x)


def closes_gap(problem: Problem, x: Array, bound: float, request: Request) -> bool:
    value = problem.value(x)
    return value - bound <= allowed_gap(value, request) + engine_error(problem, x)
