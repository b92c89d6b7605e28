"""The elastic problem of a repair, and its least and best solutions."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import SolverError, UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import KEPT_OBJECTIVE, REPAIR_FEASIBILITY, Steering
from lpattr.solve.analysis.iis.linear import LinearSearch
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.analysis.repair.prices import Prices
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import AT_LOWER, BASIC, Builder, Problem, elastic
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import closes_gap
from lpattr.solve.drivers.routing import solve_plain
from lpattr.solve.drivers.several_objectives import blends
from lpattr.solve.guidance.stage import solve_without_fixed
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import Plain, reformulate

_LARGE = 50_000  # nonzeros of an elastic problem
_MOST_CONFLICTS = 5
# The search for a solution with the relaxation's moves gets so many nodes, and this share of the time.
_NARROW_NODES = 500
_NARROW_SHARE = 0.7
_CLEAR_PRICE: Steering[float] = 1e-5  # of the largest


class Elastic(NamedTuple):
    """Its cost is that of the moves. Its last columns are steps past a bound, of these variables and directions."""

    problem: Problem
    plain: Plain  # of the model with its bounds loosened, whose columns come first
    stepped: Array
    directions: Array

    def point(self, x: Array) -> Array:
        """In the user's variables."""
        count = self.plain.model.num_vars
        steps = self.directions * x[self.problem.num_cols - len(self.stepped) :]
        return x[:count] + np.bincount(self.stepped, steps, count)

    def spread(self, cost: Array) -> Array:
        """A cost on the first columns as one on all: a step past a bound costs what its variable does."""
        between = np.zeros(self.problem.num_cols - len(cost) - len(self.stepped))
        return np.concatenate([cost, between, self.directions * cost[self.stepped]])


def elastic_problem(model: Model, prices: Prices, with_objective: bool = False) -> Elastic:
    """A continuous x is x0 + (step above) - (step below), with x0 within its bounds, which adds no row.

    The bound of an integer, or one that crosses the other, becomes an elastic row. So does every bound where `plain`
    is to keep the objective, which must see x itself.
    """
    if (np.append(model.lb, model.row_lb) == INF).any() or (np.append(model.ub, model.row_ub) == -INF).any():
        raise UsageError("no finite change repairs a lower side of inf, or an upper side of -inf")
    members = Members(model)
    movable = prices.movable(members)
    rows, lower, upper, *_ = members.split(movable)
    by_row = model.integer | members.binary | (model.lb > model.ub) | with_objective
    loosened = members.loosened(members.existing & ~(movable & members.bounds_on(by_row)))
    if with_objective:
        loosened = replace(
            loosened, obj=model.obj, obj_con=model.obj_con, sense=model.sense, pwl=model.pwl, quadratic=model.quadratic
        )
    plain = reformulate(loosened)
    base = plain.problem
    crossed = np.flatnonzero(rows & (model.row_lb > model.row_ub))
    row_lb = base.row_lb.copy()
    row_lb[crossed] = -INF
    builder = Builder(replace(base, row_lb=row_lb))
    for i in crossed.tolist():
        builder.add_row(*model.matrix.row_terms(i), model.row_lb[i], INF)
    below, above = np.flatnonzero(lower & by_row), np.flatnonzero(upper & by_row)
    builder.add_entries(builder.add_rows(len(below), model.lb[below], INF), below, 1.0)
    builder.add_entries(builder.add_rows(len(above), -INF, model.ub[above]), above, 1.0)
    of_new_rows = [np.full(base.num_rows - model.num_rows, INF), prices.row_lb[crossed], prices.lb[below]]
    of_lower, of_upper = (np.concatenate([own, *of_new_rows, prices.ub[above]]) for own in prices[:2])
    problem = elastic(builder.build(), np.ones(builder.num_rows, bool), of_lower, of_upper)
    builder, matrix, steps = Builder(problem), problem.matrix, []
    for side, price, direction in ((lower, prices.lb, -1.0), (upper, prices.ub, 1.0)):
        variables, step = np.flatnonzero(side & ~by_row), np.full(problem.num_cols, -1)
        step[variables] = builder.add_columns(len(variables), cost=price[variables])
        copied = step[matrix.col] >= 0
        builder.add_entries(matrix.row[copied], step[matrix.col[copied]], direction * matrix.value[copied])
        steps.append((variables, np.full(len(variables), direction)))
    stepped, directions = map(np.concatenate, zip(*steps))
    return Elastic(builder.build(), plain, stepped, directions)


def least_moves(problem: Problem, run: Run, request: Request) -> Outcome:
    """A MIP first tries the moves that mend its relaxation. They are few, and if they are enough, they are least."""
    if not problem.is_mip:
        return _solved(problem, run, request)
    relaxed = _least_of_relaxation(problem.relaxed(), run)
    if relaxed.status is Status.INFEASIBLE:
        return relaxed
    if relaxed.status is Status.OPTIMAL and relaxed.x is not None and relaxed.objective > 0:
        is_move = problem.cost > 0
        moved = problem.fixing(is_move, relaxed.x).without_objective()
        nodes = min(request.limits.nodes, _NARROW_NODES)
        narrow = request.with_limits(nodes=nodes, deadline=run.share(_NARROW_SHARE))
        with suppress(SolverError):
            x = solve_without_fixed(moved, run, _tight(narrow), solve_problem).x
            if x is not None and closes_gap(problem, x, relaxed.bound, request):
                return Outcome(Status.OPTIMAL, x, problem.value(x), relaxed.bound, proof=relaxed.proof)
    return _solved(problem, run, request)


def _least_of_relaxation(problem: Problem, run: Run) -> Outcome:
    """A large LP is far quicker with only the moves that help in some conflict. Its basis then starts the whole."""
    is_move, rows = problem.cost > 0, np.ones(problem.num_rows, bool)
    columns = ~is_move
    request = run.request()
    for _ in range(_MOST_CONFLICTS if problem.matrix.nonzeros >= _LARGE else 0):
        search = LinearSearch(problem.part(rows, columns), np.ones(2 * int(columns.sum()), bool), run)
        search.search(likely_feasible=True)
        if (
            search.best is None
            or not (helping := ~columns & (problem.matrix.transposed_times(search.best.y) > 0)).any()
        ):
            break
        columns = columns | helping
        part = _solved(problem.part(rows, columns), run, request)
        if part.status is not Status.INFEASIBLE:
            if part.basis is not None:
                basis = np.full(problem.num_cols + problem.num_rows, AT_LOWER, part.basis.dtype)
                basis[np.append(columns, rows)] = part.basis
                request = request.with_advice(basis=basis)
            break
    return _solved(problem, run, request)


def _solved(problem: Problem, run: Run, request: Request) -> Outcome:
    try:
        return solve_problem(problem, run, _tight(request))
    except SolverError:
        return solve_problem(problem, run, request)


def _tight(request: Request) -> Request:
    return request.with_tolerances(feasibility=min(REPAIR_FEASIBILITY, request.tolerances.feasibility))


def best_point(
    model: Model, prices: Prices, least: Outcome, room: float, run: Run, request: Request
) -> tuple[Status, Array | None]:
    """The point with the best objective among those whose moves cost the least, and the share `room` more.

    A plain LP first goes on from the vertex of its least moves, and holds what has a clear price there.
    """
    is_plain = not (model.is_discrete or model.pwl) and model.quadratic is None
    basis = least.basis if is_plain and least.status is Status.OPTIMAL and not room else None
    stretched = elastic_problem(model, prices, with_objective=basis is None)
    problem = stretched.problem if basis is None else _on_face(stretched.problem, least)
    own, count = stretched.plain.problem, stretched.problem.num_cols
    q = own.quadratic and Matrix((count, count), own.quadratic.row, own.quadratic.col, own.quadratic.value)
    problem = replace(problem.with_row(problem.cost, -INF, least.objective * (1 + room)), quadratic=q)
    single = (own.cost, own.offset) if basis is None else (model.sense * model.obj, model.sense * model.obj_con)
    for cost, offset in blends(model) or [single]:
        problem = replace(problem, cost=stretched.spread(cost), offset=offset)
        outcome = _best_of(stretched.plain._replace(problem=problem), basis, run, request)
        if outcome.status is not Status.OPTIMAL:
            break
        basis, reached = None if basis is None else outcome.basis, outcome.objective - offset
        problem = problem.with_row(problem.cost, -INF, reached + KEPT_OBJECTIVE * abs(reached))
    return outcome.status, None if outcome.x is None else stretched.point(outcome.x)


def _on_face(problem: Problem, least: Outcome) -> Problem:
    """A price that may be rounding holds nothing. The row on the moves' cost takes care of those."""
    assert least.x is not None and least.reduced_costs is not None and least.duals is not None
    noise = _CLEAR_PRICE * max(problem.cost.max(initial=0.0), np.abs(least.duals).max(initial=0.0))
    clear = (np.where(np.abs(each) > noise, each, 0.0) for each in (least.reduced_costs, least.duals))
    return problem.on_face(least.x, *clear)


def _best_of(plain: Plain, basis: Array | None, run: Run, request: Request) -> Outcome:
    """The basis is from before the last row was added."""
    if basis is not None:
        onward = request.with_advice(basis=np.append(basis, BASIC)).with_settings(method="primal", presolve=0)
        return _solved(plain.problem, run, onward)
    try:
        return solve_plain(plain, run, _tight(request))
    except SolverError:
        return solve_plain(plain, run, request)
