"""The least change of bounds and right sides that makes a model feasible.

Least in total: one elastic solve. Fewest changes: every conflict must be hit by a change, so conflicts are collected
until a smallest set that hits them all leaves the model feasible. That is exact, and needs no big-M.
"""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import NotInfeasible, SolverError, Undecided, UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ARITHMETIC, EPSILON
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.analysis.iis.oracle import Oracle
from lpattr.solve.analysis.iis.search import find_conflict
from lpattr.solve.core.problem import Builder, Problem, elastic
from lpattr.solve.core.verifier.allowances import Rows, bound_misses, row_misses
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate

_SIDES = {"RowLB": "row_lb", "RowUB": "row_ub", "LB": "lb", "UB": "ub"}
_TIGHT = 1e-8  # a feasibility tolerance: every row that the point misses by the tolerance would count as a change
# The repaired model is feasible only just. Tried in turn: the tolerance within which a miss is no change yet, and the
# room that is added to a change, as a multiple of its rounding error and as a tolerance.
_MARGINS = ((_TIGHT, 0, 0.0), (ARITHMETIC, 2, 0.0), (ARITHMETIC, 2, 1e-9), (ARITHMETIC, 2, 1e-7))
# A new side is tidied by the rounding of its terms and the solver's noise in the step, but by little of the step.
_ROUNDING, _SOLVER_NOISE, _MOST_TIDYING = 4 * EPSILON, 1e-11, 1e-4
_CHECK_NODES = 100


class Change(NamedTuple):
    attribute: str  # LB, UB, RowLB or RowUB
    element: int
    old: float
    new: float

    @property
    def step(self) -> float:
        """Between the numbers as they are written, so that 1800000000.1 less 1800000000 is 0.1."""
        return float(Decimal(repr(self.new)) - Decimal(repr(self.old)))


class Repair(NamedTuple):
    status: Status  # OPTIMAL if it is proved least
    changes: list[Change]

    @property
    def total(self) -> float:
        return float(f"{sum(abs(change.step) for change in self.changes):.10g}")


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
    problem, stepped, directions = _stretched(members, movable)
    run.progress.stage = "looking for the least change"
    request = run.request().with_goal(gap=run.parameters["MIPGap"]).with_limits(nodes=run.parameters["NodeLimit"])
    try:
        outcome = solve_problem(
            problem, run, request.with_tolerances(feasibility=min(_TIGHT, request.tolerances.feasibility))
        )
    except SolverError:
        outcome = solve_problem(problem, run, request)
    if outcome.status is Status.INFEASIBLE:
        raise _unrepairable()
    if outcome.x is None:
        raise Undecided("no repair was found", f"the search ended with {outcome.status.name}", "Allow it more time.")
    steps = directions * outcome.x[problem.num_cols - len(stepped) :]
    x, finishing = outcome.x[: model.num_vars] + np.bincount(stepped, steps, model.num_vars), run.overtime()
    for margin in _MARGINS:  # the repaired model is solved before it is shown
        found = Repair(outcome.status, _changes(members, movable, x, *margin))
        # Holding the integers makes that quick. If misses were passed over, it takes the solve that the user would run.
        is_whole = bool(found.changes) and found.total >= (1 - _MOST_TIDYING) * outcome.objective
        repaired = _repaired(members.model, found.changes, x if is_whole else None)
        with suppress(SolverError):
            check = solve_problem(repaired, finishing, finishing.request().with_limits(nodes=_CHECK_NODES))
            if check.status is not Status.INFEASIBLE:
                return found
    raise SolverError("the repair failed the check", "the changed model is still infeasible")


def _unrepairable() -> Unrepairable:
    because = "what may not move is infeasible by itself"
    return Unrepairable("the model cannot be repaired", because, "Keep less; `lpattr iis` shows a conflict.")


def _stretched(members: Members, movable: Array) -> tuple[Problem, Array, Array]:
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
    stretchy = np.arange(builder.num_rows) >= base.num_rows
    stretchy[: model.num_rows] = rows
    problem = elastic(builder.build(), stretchy)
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
        is_missed, further = misses(system, x, ignored).excess > 1, misses(system, x, room).allowed * (room > 0)
        for name, sign, allowed in zip(names, (-1.0, 1.0), may_move):
            old = getattr(model, _SIDES[name])
            for k in np.flatnonzero(allowed & is_missed & (sign * (values - old) > 0)).tolist():
                step = abs(values[k] - old[k])
                noise = min(_ROUNDING * sizes[k] + _SOLVER_NOISE * step, _MOST_TIDYING * step)
                new = _shortest(float(values[k] + sign * (roundings * noise + further[k])), noise)
                changes.append(Change(name, k, float(old[k]), new))
    return changes


def _shortest(value: float, noise: float) -> float:
    """The number of the fewest digits within `noise` of the value: 3 for a solver's 2.999999999974."""
    candidates = (0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 18)))
    return next(each for each in candidates if abs(each - value) <= noise)


def _repaired(model: Model, changes: list[Change], x: Array | None) -> Problem:
    """With the integers held at x, if that is given."""
    sides = {field: getattr(model, field).copy() for field in _SIDES.values()}
    for change in changes:
        sides[_SIDES[change.attribute]][change.element] = change.new
    plain = reformulate(replace(model, **sides), implied=True)
    if x is None:
        return plain.problem
    held = plain.extend(x)
    return plain.problem.fixing(plain.problem.integer & ~np.isnan(held), held)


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
    rows, ones, m = (
        np.repeat(np.arange(len(conflicts)), [len(each) for each in conflicts]),
        np.ones(len(involved)),
        len(conflicts),
    )
    matrix = Matrix.from_entries((m, len(involved)), rows, columns, np.ones(len(rows)))
    outcome = solve_problem(
        Problem(matrix, ones, 0 * ones, ones, np.ones(m), np.full(m, INF), ones > 0), run, run.request()
    )
    if outcome.status is not Status.OPTIMAL or outcome.x is None:
        raise Undecided("no repair was found", f"the search ended with {outcome.status.name}", "Allow it more time.")
    chosen = np.zeros(count, bool)
    chosen[involved[outcome.x > 0.5]] = True
    return chosen
