"""Solving any linear `Problem`: condition it, search it, and check the point in the terms that it was given in."""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ENGINE_OBJECTIVE, LEAST_SEEN_COST
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import FailedCheck, Outcome, failed_check, weakest
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap, closes_gap, engine_error, noise
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.divisibility import with_whole_sides
from lpattr.solve.mip.lp_branching import Box
from lpattr.solve.mip.tree import Tree
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.big_m import HARMLESS, with_switching_range
from lpattr.solve.transforms.conditioned import Conditioned
from lpattr.solve.transforms.scaling import objective_scale

# What each attempt changes in the conditioning. Making a row or a value smaller can hide a miss from the search.
_CAREFUL = {"whole_objective": True, "shrink_rows": False}
_ATTEMPTS: tuple[dict[str, bool], ...] = ({}, {}, _CAREFUL, _CAREFUL | {"shrink_values": False})
_DWARFING_COST = 1e3  # times the objective's terms


def solve_problem(problem: Problem, run: Run, request: Request) -> Outcome:
    """If the point fails in the given terms, the problem is conditioned around that point and solved again."""
    assert problem.quadratic is None
    if not problem.is_mip:
        return solve_lp(problem, run, request.with_advice(start=None, priorities=None))
    problem, centre = with_whole_sides(problem.with_whole_bounds()), None
    if part := with_switching_range(problem):  # only there is the search safe from an engine's tolerances
        first = solve_problem(part, run, request.with_hooks(on_bounds=None))
        if first.status is Status.UNBOUNDED:
            return first
        request = request if first.x is None else request.with_advice(start=first.x)
    root = _root_bounds(problem, request)
    for attempt, care in enumerate(_ATTEMPTS):
        conditioned, is_last = Conditioned(problem, centre, **care), attempt == len(_ATTEMPTS) - 1
        try:
            outcome = _search_conditioned(conditioned, root, run, request)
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


def _root_bounds(problem: Problem, request: Request) -> Box:
    """What the rows imply for the integers that have a big coefficient.

    With `sold = 1e8 trucks` and `sold >= 3`, an engine takes 3e-8 trucks for none, and may call the problem infeasible.
    """
    matrix = problem.matrix
    is_big = problem.integer & (matrix.col_sums(np.abs(matrix.value) > HARMLESS) > 0)
    if not is_big.any() or (propagation := Propagation(problem, request.tolerances.feasibility)).infeasible:
        return problem.lb, problem.ub
    lb, ub = propagation.bounds
    return np.where(is_big, lb, problem.lb), np.where(is_big, ub, problem.ub)


def _search_conditioned(conditioned: Conditioned, root: Box, run: Run, request: Request) -> Outcome:
    changed, (lb, ub) = conditioned.problem, map(conditioned.forward, root)
    box = np.where(changed.integer, lb, changed.lb), np.where(changed.integer, ub, changed.ub)
    return conditioned.solved(lambda problem, asked: _search(problem, box, run, asked), request)


def _search(problem: Problem, root: Box, run: Run, request: Request) -> Outcome:
    """Costs that a huge penalty hid from the engine get a search of their own, with milder penalties.

    That problem is a relaxation, so its bound holds for the whole. If its optimum pays a penalty, they were too mild.
    """
    outcome = Tree(problem, run, request).search(*root)
    if outcome.status is not Status.OPTIMAL or outcome.x is None:
        return outcome
    best, penalty = Incumbent(problem, request), _dwarfing_cost(problem, outcome.x, request)
    best.take(outcome.x, outcome.found_by)
    while (penalised := np.abs(problem.cost) > 2 * penalty).any() and (x := best.x) is not None:
        from_here = request.with_advice(start=x)
        finer = _search(_with_penalties_of(penalty, penalised, problem, x), root, run, from_here)
        if finer.status is Status.UNBOUNDED:  # by the hidden costs alone, or only because a penalty is too mild
            held = replace(problem.fixing(penalised, x), cost=np.where(penalised, 0.0, problem.cost))
            if (along := Tree(held, run, from_here).search(held.lb, held.ub)).status is Status.UNBOUNDED:
                return along
        best.take(finer.x, finer.found_by)
        assert best.x is not None
        if finer.status.is_limit or (finer.x is not None and closes_gap(problem, best.x, finer.bound, request)):
            return best.outcome(finer.status, finer.bound, weakest([finer.proof, outcome.proof]), finer.bounded_by)
        penalty *= _DWARFING_COST
    return outcome if best.x is None else best.outcome(outcome.status, outcome.bound, outcome.proof, outcome.bounded_by)


def _with_penalties_of(penalty: float, penalised: Array, problem: Problem, x: Array) -> Problem:
    """The objective is the same at x, and no higher where the penalties add up to no less than they do at x.

    A variable at its cheapest bound can only add to them, so its cost is cut by itself. The others may offset one
    another, so they keep their proportions; that their sum is least at x is what the first search has proved.
    """
    lb, ub = Propagation(problem).bounds
    is_cheapest = x == np.where(problem.cost > 0, lb, ub)
    offsetting = np.abs(problem.cost[penalised & ~is_cheapest]).min(initial=INF)
    milder = np.where(is_cheapest, np.sign(problem.cost) * penalty, problem.cost * (penalty / offsetting))
    cost = np.where(penalised, milder, problem.cost)
    return replace(problem, cost=cost, offset=problem.offset + float((problem.cost - cost) @ x))


def _dwarfing_cost(problem: Problem, x: Array, request: Request) -> float:
    """One that dwarfs the objective's terms at x. Infinite unless hidden costs could move it by more than the gap."""
    costs, scale, value = np.abs(problem.cost), objective_scale(problem), problem.value(x)
    unseen = costs[(costs > 0) & (costs * scale < LEAST_SEEN_COST)]
    resolution = ENGINE_OBJECTIVE * max(1, len(unseen)) / scale
    harmless = max(allowed_gap(value, request), noise(value, problem), engine_error(problem, x))
    if not len(unseen) or resolution <= harmless:
        return INF
    return _DWARFING_COST * max(float(costs @ np.abs(x)), float(unseen.max()))
