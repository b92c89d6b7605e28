"""A repair: the least moves, the best of those if that is asked for, and the check of the changed model."""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import SolverError, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import note, unheard
from lpattr.model.numbers import INF, Array, allowance, finite_or_zero
from lpattr.model.result import Status
from lpattr.model.tolerances import KEPT_OBJECTIVE, REPAIR_FEASIBILITY
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.analysis.repair.changes import MARGINS, MOST_TIDYING, Change, changed, changes_for
from lpattr.solve.analysis.repair.elastic import best_point, elastic_problem, least_moves
from lpattr.solve.analysis.repair.fewest import Unrepairable, fewest_members, undecided
from lpattr.solve.analysis.repair.prices import Prices
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem, elastic
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.answers import verified_solution
from lpattr.solve.core.verifier.gaps import allowed_gap, engine_error
from lpattr.solve.drivers.dispatch import optimize
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate

_CHECK_NODES = 100


class Repair(NamedTuple):
    status: Status  # OPTIMAL if it is proved least, and best if that was asked for
    changes: list[Change]
    x: Array  # a solution of the changed model
    objective: float | None = None  # the changed model's, if the best was asked for

    @property
    def total(self) -> float:
        return float(sum(abs(change.step) for change in self.changes))

    @property
    def cost(self) -> float:
        return float(sum(abs(change.step) * Fraction(repr(change.price)) for change in self.changes))


def repair(model: Model, prices: Prices, run: Run, fewest: bool = False, best: bool = False) -> Repair:
    """The model has no scenarios."""
    if model.has_curved_sides:
        because = "its search moves only straight sides"
        remedy = "`lpattr iis` shows the conflict, and a sweep of QCRHS or RHS how far a side must move."
        raise UsageError("cannot repair a model with quadratic rows or NORM 2", because, remedy)
    members = Members(model)
    if fewest:
        prices = prices.within(*members.split(fewest_members(members, prices.movable(members), run))[:3])
    stretched = elastic_problem(model, prices)
    run.progress.stage = "looking for the least change"
    request = run.request().with_goal(gap=run.parameters["MIPGap"]).with_limits(nodes=run.parameters["NodeLimit"])
    least = least_moves(stretched.problem, run, request)
    if least.status is Status.INFEASIBLE:
        raise Unrepairable.by_what_is_kept()
    if least.x is None:
        raise undecided(least.status)
    found = _checked(members.model, prices, stretched.point(least.x), stretched.problem, least, run, request)
    if not best:
        return found
    if found.changes:
        run.progress.stage = "looking for the best of the least changes"
        status, x = _best_point(model, prices, least, run, request)
        if x is not None and status is not Status.UNBOUNDED:
            found = _checked(members.model, prices, x, stretched.problem, least, run, request)
        found = found._replace(status=status) if status.is_limit else found
    return _with_objective(changed(model, found.changes), found, run)


def _best_point(
    model: Model, prices: Prices, least: Outcome, run: Run, request: Request
) -> tuple[Status, Array | None]:
    """The least cost is met only just, so its rounding may leave no point."""
    for room in (0.0, KEPT_OBJECTIVE, REPAIR_FEASIBILITY):
        with suppress(SolverError):
            status, x = best_point(model, prices, least, room, run, request)
            if status is not Status.INFEASIBLE:
                return status, x
    raise SolverError("the best repair failed the check", remedy="Without --best you get one of the least repairs.")


def _with_objective(repaired: Model, found: Repair, run: Run) -> Repair:
    """As `solve` gives it. If time runs out first, it is that of the solution which is known."""
    with unheard():  # its advice would be taken for the model as it stands
        result = optimize(repaired, run)
    if result.status is Status.UNBOUNDED:
        note("with these changes the model is unbounded")
        return found._replace(objective=-repaired.sense * INF)
    if result.status is Status.INFEASIBLE:
        raise SolverError("the repair failed the check", "the changed model is still infeasible")
    if not result.status.is_limit and result.has_solution:
        return found._replace(objective=result.scalars["ObjVal"])
    values = [repaired.objective_value(found.x), *([result.scalars["ObjVal"]] if result.has_solution else [])]
    status = result.status if result.status.is_limit else found.status
    return found._replace(status=status, objective=min(values, key=lambda value: repaired.sense * value))


def _checked(
    model: Model, prices: Prices, x: Array, problem: Problem, least: Outcome, run: Run, request: Request
) -> Repair:
    finishing = run.overtime()
    for margin in MARGINS:
        found = Repair(least.status, changes_for(model, prices, x, *margin), x)
        # Holding the integers makes the check quick. If misses were passed over, it takes the user's own solve.
        is_whole = bool(found.changes) and found.cost >= (1 - MOST_TIDYING) * least.bound
        with suppress(SolverError):
            found = found._replace(x=_solution(changed(model, found.changes), x, is_whole, finishing))
            if least.status is not Status.OPTIMAL or _is_least(found, problem, least, request):
                return found
    raise SolverError("the repair failed the check", "the changed model is still infeasible, or is changed too much")


def least_violating_point(model: Model, run: Run) -> Array:
    """Within the bounds, with the least total miss of the rows. It need not be whole, and is no answer to anything."""
    low, high = model.hull()
    low, rows = np.minimum(low, high), np.ones(model.num_rows, bool)
    nothing = np.zeros(model.num_vars)
    linear = Problem(model.matrix, nothing, low, high, model.row_lb, model.row_ub, nothing > 0)
    with suppress(SolverError):
        if (x := solve_problem(elastic(linear, rows), run, run.request()).x) is not None:
            return x[: model.num_vars]
    return finite_or_zero(np.clip(nothing, low, high))


def _solution(changed: Model, x: Array, hold_integers: bool, run: Run) -> Array:
    """The changed model is solved, so that `solve` will agree. If time runs out, x itself must pass the verifier."""
    plain = reformulate(changed, implied=True)
    problem, held = plain.problem, plain.extend(x)
    if hold_integers:
        problem = problem.fixing(problem.integer & ~np.isnan(held), held)
    check = solve_problem(problem, run, run.request().with_limits(nodes=_CHECK_NODES))
    if check.status is Status.INFEASIBLE:
        raise SolverError("the changed model is still infeasible")
    return verified_solution(changed, x if check.x is None else plain.restore(check.x), run.request()).x


def _is_least(found: Repair, problem: Problem, outcome: Outcome, request: Request) -> bool:
    """Whether the cost is within the gap of the elastic problem's bound. Each side counts to its own tolerance."""
    assert outcome.x is not None
    room = sum(each.price * allowance(request.tolerances.feasibility, abs(each.new)) for each in found.changes)
    return found.cost - outcome.bound <= allowed_gap(found.cost, request) + engine_error(problem, outcome.x) + room
