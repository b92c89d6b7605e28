"""Solving any linear `Problem`: condition it, search it, and check the point in the terms that it was given in."""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ENGINE_OBJECTIVE
from lpattr.solve.core.outcome import FailedCheck, Outcome, failed_check, weakest
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap, closes_gap, engine_error, noise
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.divisibility import with_whole_sides
from lpattr.solve.mip.tree import Tree
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.conditioned import Conditioned
from lpattr.solve.transforms.scaling import objective_scale

_ATTEMPTS = 3
_LEAST_SEEN_COST = 1e-4  # as an engine gets it; differences between smaller costs fall under its tolerances
_DWARFING_COST = 1e3  # times the objective's terms


def solve_problem(problem: Problem, run: Run, request: Request) -> Outcome:
    """If the point fails in the given terms, the problem is conditioned around that point and solved again.

    The last attempt makes no row smaller, since that can hide a miss from the search.
    """
    assert problem.quadratic is None
    if not problem.is_mip:
        return solve_lp(problem, run, request.with_advice(start=None, priorities=None))
    problem, centre = with_whole_sides(problem.with_whole_bounds()), None
    for attempt in range(_ATTEMPTS):
        is_last = attempt == _ATTEMPTS - 1
        conditioned = Conditioned(problem, centre, whole_objective=is_last, shrink_rows=not is_last)
        try:
            outcome = conditioned.solved(lambda changed, asked: _search(changed, run, asked), request)
        except FailedCheck as error:
            if (centre := error.x) is None or is_last or problem.is_ordinary:
                raise
            continue
        if (centre := outcome.x) is None:
            return outcome
        if attempt == 0 and conditioned.was_off_centre(outcome):
            around = Conditioned(problem, centre)
            start = mended_point(around.problem, around.forward(centre), run)
            request = request.with_advice(start=None if start is None else around.back(start))
            continue
        if conditioned.is_unchanged:
            return outcome
        x = feasible_point(problem, centre, request)
        if (x := mended_point(problem, centre, run) if x is None else x) is None:
            if outcome.status.is_limit:
                return Outcome(outcome.status, bound=outcome.bound)
        elif outcome.status.is_limit or closes_gap(problem, x, outcome.bound, request):
            return replace(outcome, x=x, objective=problem.value(x))
    raise failed_check(run.engine.name, "its optimum failed the check", centre)


def _search(problem: Problem, run: Run, request: Request) -> Outcome:
    """Costs that a huge penalty hid from the engine get a search of their own, with the penalised variables held."""
    outcome = Tree(problem, run, request).search()
    if outcome.status is not Status.OPTIMAL or outcome.x is None:
        return outcome
    held = _dwarfing_costs(problem, outcome.x, request)
    if not held.any():
        return outcome
    rest = replace(
        problem.fixing(held, outcome.x),
        cost=np.where(held, 0.0, problem.cost),
        offset=problem.value(np.where(held, outcome.x, 0.0)),
    )
    finer = _search(rest, run, request.with_advice(start=outcome.x))
    return replace(finer, proof=weakest([finer.proof, outcome.proof])) if finer.x is not None else outcome


def _dwarfing_costs(problem: Problem, x: Array, request: Request) -> Array:
    """A mask, empty unless they hide costs that could move the objective by more than the gap."""
    costs, scale, value = np.abs(problem.cost), objective_scale(problem), problem.value(x)
    unseen = costs[(costs > 0) & (costs * scale < _LEAST_SEEN_COST)]
    resolution = ENGINE_OBJECTIVE * max(1, len(unseen)) / scale
    if not len(unseen) or resolution <= max(
        allowed_gap(value, request), noise(value, problem), engine_error(problem, x)
    ):
        return np.zeros(problem.num_cols, bool)
    return costs > _DWARFING_COST * max(float(costs @ np.abs(x)), float(unseen.max()))
