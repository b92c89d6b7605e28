"""The method that fits the shape of a quadratic objective: linear after all, convex, with binary products, or near."""

from dataclasses import replace

from lpattr.model.errors import UsageError
from lpattr.model.numbers import INF, rounded
from lpattr.model.result import Status
from lpattr.solve.core.curvature import is_convex
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import closes_gap
from lpattr.solve.mip.quadratic.branching import Branching
from lpattr.solve.mip.quadratic.outer import solve_by_tangents
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.qp.convex import TINY
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.nearly_convex import convex_from_below
from lpattr.solve.transforms.products import binaries, linearised, without_fixed_factors
from lpattr.solve.transforms.transform import Transform, WithHelpers

_FEW_COLUMNS = 40
_FIRST_WORK = 30_000  # nodes times the square of the columns: about a second
_FEW_PRODUCTS = 300  # a convex objective with more products of binaries than this is the quicker by its tangents


def solve_by_shape(problem: Problem, run: Run, request: Request) -> Outcome:
    problem = problem.with_whole_bounds()
    if problem.quadratic is None:
        return solve_problem(problem, run, request)
    varying = without_fixed_factors(problem)
    if is_convex(q := varying.quadratic):
        return _convex(problem, varying, run, request)
    if q is not None and binaries(problem)[q.col].any():
        return _by_way_of(linearised(varying), run, request)
    return _nearly_convex(varying, run, request)


def _convex(problem: Problem, varying: Problem, run: Run, request: Request) -> Outcome:
    """Our own branching settles most small problems, and takes over where an engine's tolerances are too coarse."""
    best = Incumbent(problem, request)
    best.offer(request.advice.start)
    own, free = Branching(best, run, request), problem.lb < problem.ub
    if not (free & problem.integer).any():
        return own.search(INF)
    if free.sum() <= _FEW_COLUMNS and request.limits.solutions == INF:
        outcome = own.search(min(request.limits.nodes, _FIRST_WORK / max(TINY, free.sum()) ** 2))
        if outcome.status is not Status.NODE_LIMIT:
            return outcome
    return _by_engine(best, varying, run, request.with_advice(start=best.x)) or own.search(request.limits.nodes)


def _by_engine(best: Incumbent, varying: Problem, run: Run, request: Request) -> Outcome | None:
    q, binary = varying.quadratic, binaries(varying)
    if q is None:
        return solve_problem(varying, run, request)
    if (binary[q.row] | binary[q.col]).all() and q.nonzeros <= 2 * _FEW_PRODUCTS:
        return _by_way_of(linearised(varying), run, request)
    return solve_by_tangents(best, varying, run, request)


def _by_way_of(transform: Transform, run: Run, request: Request) -> Outcome:
    return transform.solved(lambda changed, asked: solve_by_shape(changed, run, asked), request)


def _nearly_convex(problem: Problem, run: Run, request: Request) -> Outcome:
    below = convex_from_below(problem)
    if below is None:
        raise UsageError("the quadratic objective is not convex")
    outcome = _by_way_of(WithHelpers(problem, below), run, request.with_goal(gap=request.goal.gap / 4))
    users = request.with_goal(gap=run.parameters["MIPGap"], gap_abs=run.parameters["MIPGapAbs"])
    if (
        outcome.status is not Status.OPTIMAL
        or outcome.x is None
        or closes_gap(problem, outcome.x, outcome.bound, users)
    ):
        return outcome
    if request.settings.light:
        return replace(outcome, status=Status.NODE_LIMIT)
    because = f"rounding in its numbers leaves the optimum uncertain by {rounded(outcome.objective - outcome.bound)}"
    remedy = "Write them with more digits, or accept that with MIPGap or MIPGapAbs."
    raise UsageError("the quadratic objective is not quite convex", because, remedy)
