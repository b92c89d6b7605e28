"""The least change of bounds and right sides that makes a model feasible.

Least in total: one elastic solve. Fewest changes: every conflict must be hit by a change, so conflicts are collected
until a smallest set that hits them all leaves the model feasible. That is exact, and needs no big-M.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import NotInfeasible, SolverError, Undecided, UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array, allowance, finite_or_zero
from lpattr.model.result import Status
from lpattr.model.tolerances import ARITHMETIC, REPAIR_FEASIBILITY, SUM_ROUNDING, Steering
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.analysis.iis.oracle import Oracle
from lpattr.solve.analysis.iis.search import find_conflict
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Builder, Problem, elastic
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.allowances import Rows, bound_misses, row_misses
from lpattr.solve.core.verifier.answers import verified_solution
from lpattr.solve.core.verifier.gaps import allowed_gap, engine_error
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate

_SIDES = {"RowLB": "row_lb", "RowUB": "row_ub", "LB": "lb", "UB": "ub"}
# The repaired model is feasible only just. Tried in turn: the tolerance within which a miss is no change yet, and the
# room that is added to a change, as a multiple of its rounding error and as a tolerance.
_MARGINS: Steering[tuple[tuple[float, int, float], ...]] = (
    (REPAIR_FEASIBILITY, 0, 0.0),
    (ARITHMETIC, 2, 0.0),
    (ARITHMETIC, 2, 1e-9),
    (ARITHMETIC, 2, 1e-7),
)
# Before its check, a new side is tidied by the rounding of its terms and by these shares of its step.
_SOLVER_NOISE: Steering[float] = 1e-11
_MOST_TIDYING: Steering[float] = 1e-4
_CHECK_NODES = 100


class Change(NamedTuple):
    attribute: str  # LB, UB, RowLB or RowUB
    element: int
    old: float
    new: float

    @property
    def step(self) -> Fraction:
        """Between the numbers as they are written, so that 1800000000.1 less 1800000000 is 0.1."""
        return Fraction(repr(self.new)) - Fraction(repr(self.old))


class Repair(NamedTuple):
    status: Status  # OPTIMAL if it is proved least
    changes: list[Change]
    x: Array  # a solution of the changed model

    @property
    def total(self) -> float:
        return float(sum(abs(change.step) for change in self.changes))


class Unrepairable(NotInfeasible):
    exit_code = 10


def repair(model: Model, held_rows: Array, held_variables: Array, fewest: bool, run: Run) -> Repair:
    if model.scenarios:
        raise UsageError("a model with scenarios cannot be repaired", remedy="Name one with `ScenarioNumber=0`.")
    members = Members(model)
    free = ~held_variables & ~model.semi
    movable = members.existing & members.join(~held_rows, free, free)
    if fewest:
        movable = _fewest(members, movable, run)
    problem, stepped, directions = _elastic_problem(members, movable)
    run.progress.stage = "looking for the least change"
    request = run.request().with_goal(gap=run.parameters["MIPGap"]).with_limits(nodes=run.parameters["NodeLimit"])
    tight = request.with_tolerances(feasibility=min(REPAIR_FEASIBILITY, request.tolerances.feasibility))
    try:
        outcome = solve_problem(problem, run, tight)
    except SolverError:
        outcome = solve_problem(problem, run, request)
    if outcome.status is Status.INFEASIBLE:
        raise _unrepairable()
    if outcome.x is None:
        raise Undecided("no repair was found", f"the search ended with {outcome.status.name}", "Allow it more time.")
    steps = directions * outcome.x[problem.num_cols - len(stepped) :]
    x = outcome.x[: model.num_vars] + np.bincount(stepped, steps, model.num_vars)
    finishing = run.overtime()
    for margin in _MARGINS:
        found = Repair(outcome.status, _changes(members, movable, x, *margin), x)
        # Holding the integers makes the check quick. If misses were passed over, it takes the user's own solve.
        is_whole = bool(found.changes) and found.total >= (1 - _MOST_TIDYING) * outcome.objective
        with suppress(SolverError):
            found = found._replace(x=_solution(_changed(members.model, found.changes), x, is_whole, finishing))
            if outcome.status is not Status.OPTIMAL or _is_least(found, problem, outcome, request):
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
    """Whether the total is within the gap of the elastic problem's bound. Each side counts to its own tolerance."""
    assert outcome.x is not None
    room = sum(allowance(request.tolerances.feasibility, abs(change.new)) for change in found.changes)
    return found.total - outcome.bound <= allowed_gap(found.total, request) + engine_error(problem, outcome.x) + room


def _unrepairable() -> Unrepairable:
    because = "what may not move is infeasible by itself"
    return Unrepairable("the model cannot be repaired", because, "Keep less; `lpattr iis` shows a conflict.")


def _elastic_problem(members: Members, movable: Array) -> tuple[Problem, Array, Array]:
    """The elastic problem. Its last columns are steps past a bound: also returns their variables and directions.

    A continuous x is x0 + (step above) - (step below), with x0 within its bounds, which adds no row. The bound of an
    integer, or one that crosses the other, becomes an elastic row.
    """
    model, (rows, lower, upper, _, _) = members.model, members.split(movable)
    if (np.append(model.lb, model.row_lb) == INF).any() or (np.append(model.ub, model.row_ub) == -INF).any():
        raise UsageError("no finite change repairs a lower side of inf, or an upper side of -inf")
    by_row = model.integer | members.binary | (model.lb > model.ub)
    base = reformulate(members.loosened(members.existing & ~(movable & members.bounds_on(by_row)))).problem
    crossed = np.flatnonzero(rows & (model.row_lb > model.row_ub))
    row_lb = base.row_lb.copy()
    row_lb[crossed] = -INF
    builder = Builder(replace(base, row_lb=row_lb))
    for i in crossed.tolist():
        builder.add_row(*model.matrix.row_terms(i), model.row_lb[i], INF)
    below, above = np.flatnonzero(lower & by_row), np.flatnonzero(upper & by_row)
    builder.add_entries(builder.add_rows(len(below), model.lb[below], INF), below, 1.0)
    builder.add_entries(builder.add_rows(len(above), -INF, model.ub[above]), above, 1.0)
    may_give = np.arange(builder.num_rows) >= base.num_rows
    may_give[: model.num_rows] = rows
    problem = elastic(builder.build(), may_give)
    builder, matrix, steps = Builder(problem), problem.matrix, []
    for side, direction in ((lower, -1.0), (upper, 1.0)):
        variables, step = np.flatnonzero(side & ~by_row), np.full(problem.num_cols, -1)
        step[variables] = builder.add_columns(len(variables), cost=1.0)
        copied = step[matrix.col] >= 0
        builder.add_entries(matrix.row[copied], step[matrix.col[copied]], direction * matrix.value[copied])
        steps.append((variables, np.full(len(variables), direction)))
    stepped, directions = map(np.concatenate, zip(*steps))
    return builder.build(), stepped, directions


def _changes(members: Members, movable: Array, x: Array, ignored: float, roundings: int, room: float) -> list[Change]:
    """Each side that x misses by more than the tolerance `ignored` moves to x, and by the margin further."""
    model, (rows, lower, upper, _, _) = members.model, members.split(movable)
    system = Rows(model.matrix, model.lb, model.ub, model.row_lb, model.row_ub, model.integer | members.binary)
    changes = []
    for names, may_move, misses, values, sizes in (
        (("RowLB", "RowUB"), (rows, rows), row_misses, model.matrix.times(x), model.matrix.row_sizes(x)),
        (("LB", "UB"), (lower, upper), bound_misses, x, np.abs(x)),
    ):
        is_missed = misses(system, x, ignored).excess > 1
        further = misses(system, x, room).allowed if room else np.zeros(len(values))
        for name, sign, allowed in zip(names, (-1.0, 1.0), may_move):
            old = getattr(model, _SIDES[name])
            for k in np.flatnonzero(allowed & is_missed & (sign * (values - old) > 0)).tolist():
                step = abs(values[k] - old[k])
                noise = min(SUM_ROUNDING * sizes[k] + _SOLVER_NOISE * step, _MOST_TIDYING * step)
                rounding = max(noise, np.spacing(abs(values[k])))  # beside a big-M, a side has few digits left
                new = _shortest(float(values[k] + sign * (roundings * rounding + further[k])), noise)
                changes.append(Change(name, k, float(old[k]), new))
    return changes


def _shortest(value: float, noise: float) -> float:
    """The number of the fewest digits within `noise` of the value: 3 for a solver's 2.999999999974."""
    candidates = (0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 18)))
    return next(each for each in candidates if abs(each - value) <= noise)


def _changed(model: Model, changes: list[Change]) -> Model:
    sides = {field: getattr(model, field).copy() for field in _SIDES.values()}
    for change in changes:
        sides[_SIDES[change.attribute]][change.element] = change.new
    return replace(model, **sides)


def _fewest(members: Members, movable: Array, run: Run) -> Array:
    oracle, conflicts = Oracle(members, run), []
    chosen, is_smallest = np.zeros(members.count, bool), True
    while True:
        # Conflicts that share no member come cheaply: each is set aside whole before the next is sought.
        if found := find_conflict(oracle, members.existing & ~chosen, members.existing & ~movable):
            if not (conflict := found.mask & movable).any():
                raise _unrepairable()
            conflicts.append(np.flatnonzero(conflict))
            chosen, is_smallest = chosen | conflict, False
        elif is_smallest:
            return chosen
        else:
            chosen, is_smallest = _hitting_set(conflicts, members.count, run), True
            run.progress.stage = f"at least {int(chosen.sum())} changes"


def _hitting_set(conflicts: list[Array], count: int, run: Run) -> Array:
    involved, columns = np.unique(np.concatenate(conflicts), return_inverse=True)
    m = len(conflicts)
    rows = np.repeat(np.arange(m), [len(each) for each in conflicts])
    matrix = Matrix.from_entries((m, len(involved)), rows, columns, np.ones(len(rows)))
    ones = np.ones(len(involved))
    cover = Problem(matrix, ones, 0 * ones, ones, np.ones(m), np.full(m, INF), ones > 0)
    outcome = solve_problem(cover, run, run.request())
    if outcome.status is not Status.OPTIMAL or outcome.x is None:
        raise Undecided("no repair was found", f"the search ended with {outcome.status.name}", "Allow it more time.")
    chosen = np.zeros(count, bool)
    chosen[involved[outcome.x > 0.5]] = True
    return chosen
