"""Solving any `Problem`, with or without a quadratic objective."""

from lpattr.solve.engines.interface import Request
from lpattr.solve.integer.guard_branching import solve_problem
from lpattr.solve.problem import Problem
from lpattr.solve.runtime.run import Outcome, Run


def solve_any(problem: Problem, run: Run, request: Request) -> Outcome:
    return solve_problem(problem, run, request)
