"""A local optimum with quadratic rows. A point is one if it is the best of a box that has it inside."""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ENGINE_OBJECTIVE
from lpattr.solve.core.outcome import Outcome, failed_check
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import engine_error
from lpattr.solve.qcp.globally import solve_globally
from lpattr.solve.qcp.rays import unbounded
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.frame import Frame

_STEP = 0.1  # of a variable's size, which is at least its unit and at most the distance between its bounds
_WIDENINGS, _MOST_ROUNDS = 8, 300
_ROUNDS_BEFORE_A_RAY = 20


def solve_locally(problem: Problem, start: Array, run: Run, request: Request) -> Outcome:
    """Box by box from the start, in which NaN is any value. Each box is solved globally."""
    frame = Frame.likely(problem)
    exact = run.request().with_limits(deadline=request.limits.deadline).with_goal(gap=ENGINE_OBJECTIVE / 2)
    x = np.clip(np.where(np.isnan(start), frame.centre, start), problem.lb, problem.ub)
    for stretch in (*(3.0**k for k in range(_WIDENINGS)), INF):
        found = solve_globally(_box(frame, x, np.where(np.isnan(start), INF, stretch)).without_objective(), run, exact)
        if found.status is not Status.INFEASIBLE:
            break
    if found.x is None:
        return found
    first = x = found.x
    for done in range(_MOST_ROUNDS):
        if done >= request.limits.iterations:
            return Outcome(Status.ITERATION_LIMIT, x, problem.value(x))
        found = solve_globally(_box(frame, x, np.ones(len(x))), run, exact.with_advice(start=x))
        best = x if found.x is None else found.x
        if found.status.is_limit:
            return Outcome(found.status, best, problem.value(best))
        if problem.value(best) >= problem.value(x) - engine_error(problem, x):
            return Outcome(Status.LOCALLY_OPTIMAL, best, problem.value(best))
        step, x = (best - x) / frame.units, best
        if done and done % _ROUNDS_BEFORE_A_RAY == 0 and (outcome := unbounded(frame, first, step, run)):
            return outcome
    raise failed_check("the local search", f"it was still going down after {_MOST_ROUNDS} rounds")


def _box(frame: Frame, x: Array, stretch: Array) -> Problem:
    problem = frame.original
    sizes = np.minimum(problem.ub - problem.lb, np.maximum(frame.units, np.abs(x - frame.centre)))
    radius = _STEP * stretch * np.where(sizes > 0, sizes, 1.0)
    return replace(problem, lb=np.maximum(problem.lb, x - radius), ub=np.minimum(problem.ub, x + radius))
