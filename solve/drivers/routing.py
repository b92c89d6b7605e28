"""Solving any `Problem`. What solves a quadratic one is imported only for that."""

from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run


def solve_any(problem: Problem, run: Run, request: Request) -> Outcome:
    """A quadratic objective must be convex or nearly so, apart from its products with a binary or fixed factor."""
    if problem.quadratic is None:
        return solve_problem(problem, run, request)
    from lpattr.solve.mip.quadratic.by_shape import solve_by_shape

    return solve_by_shape(problem, run, request)
