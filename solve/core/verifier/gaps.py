"""When two objective values of a MIP are the same, and when a point is near enough to a bound."""

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import ARITHMETIC, ENGINE_OBJECTIVE, SAME_OBJECTIVE
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request


def allowed_gap(objective: float, request: Request) -> float:
    return max(request.goal.gap_abs, request.goal.gap * abs(objective) if objective else 0.0)


def noise(objective: float, problem: Problem) -> float:
    """Two objective values that differ by less than this are the same."""
    if abs(objective) == INF:
        return 0.0
    near_zero = ENGINE_OBJECTIVE / 10 * problem.cost_unit
    return max(near_zero, SAME_OBJECTIVE * abs(objective - problem.offset)) + ARITHMETIC * abs(objective)


def engine_error(problem: Problem, x: Array) -> float:
    """By how much an engine's value or bound may differ from the value of its point x, once that is checked."""
    terms = np.abs(problem.cost * x)
    continuous = float(terms[~problem.integer].sum())
    exact_part = SAME_OBJECTIVE * float(terms.sum()) + ARITHMETIC * abs(problem.offset)
    return ENGINE_OBJECTIVE * max(problem.cost_unit, continuous) + exact_part


def beats(problem: Problem, x: Array | None, bound: float) -> bool:
    """Whether a checked point shows that a bound is wrong."""
    return x is not None and problem.value(x) < bound - engine_error(problem, x)


def closes_gap(problem: Problem, x: Array, bound: float, request: Request) -> bool:
    value = problem.value(x)
    return value - bound <= allowed_gap(value, request) + engine_error(problem, x)
