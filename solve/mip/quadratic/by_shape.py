"""The method that fits the shape of a quadratic objective: linear after all, convex, with binary products, or near."""

from dataclasses import replace

from lpattr.model.errors import UsageError
from lpattr.model.numbers import rounded
from lpattr.model.result import Status
from lpattr.solve.core.curvature import is_convex
from lpattr.solve.core.outcome import Outcome, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.mip.quadratic.outer import solve_by_tangents
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.qp.convex import solve_convex
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.nearly_convex import convex_from_below
from lpattr.solve.transforms.products import binaries, linearised, without_fixed_factors
from lpattr.solve.transforms.transform import Transform, WithHelpers

_FEW_PRODUCTS = 300  # a convex objective with more products of binaries than this is the quicker by its tangents


def solve_by_shape(problem: Problem, run: Run, request: Request) -> Outcome:
    problem = without_fixed_factors(problem.with_whole_bounds())
    if (q := problem.quadratic) is None:
        return solve_problem(problem, run, request)
    binary, convex = binaries(problem), is_convex(q)
    is_linear_at_last = (binary[q.row] | binary[q.col]).all()
    if binary[q.col].any() and (not convex or (is_linear_at_last and q.nonzeros <= 2 * _FEW_PRODUCTS)):
        return _by_way_of(linearised(problem), run, request)
    if not convex:
        return _nearly_convex(problem, run, request)
    if (problem.lb != problem.ub)[problem.integer].any():
        return solve_by_tangents(problem, run, request)
    outcome = solve_convex(problem.with_integers_at(problem.lb) if problem.is_mip else problem, run, request)
    if outcome.status is Status.OPTIMAL and outcome.objective > request.goal.cutoff:
        return infeasible()
    return Outcome(outcome.status, outcome.x, outcome.objective, outcome.bound)


def _by_way_of(transform: Transform, run: Run, request: Request) -> Outcome:
    return transform.solved(lambda changed, asked: solve_by_shape(changed, run, asked), request)


def _nearly_convex(problem: Problem, run: Run, request: Request) -> Outcome:
    below = convex_from_below(problem)
    if below is None:
        raise UsageError("the quadratic objective is not convex")
    outcome = _by_way_of(WithHelpers(problem, below), run, request.with_goal(gap=request.goal.gap / 4))
    gap, given = outcome.objective - outcome.bound, run.parameters
    if outcome.status is Status.OPTIMAL and gap > max(given["MIPGapAbs"], given["MIPGap"] * abs(outcome.objective)):
        if request.settings.light:
            return replace(outcome, status=Status.NODE_LIMIT)
        because = f"rounding in its numbers leaves the optimum uncertain by {rounded(gap)}"
        remedy = "Write them with more digits, or accept that with MIPGap or MIPGapAbs."
        raise UsageError("the quadratic objective is not quite convex", because, remedy)
    return outcome
