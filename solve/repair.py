"""The least change of bounds and right sides that makes a model feasible.

Least in total: one elastic solve. Fewest changes: every conflict must be hit by a change, so conflicts are collected
until a smallest set that hits them all leaves the model feasible. That is exact, and needs no big-M.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import NotInfeasible, SolverError, Undecided, UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array, without_noise
from lpattr.model.result import Status
from lpattr.solve.branching import solve_problem
from lpattr.solve.iis.members import Members
from lpattr.solve.iis.oracle import Oracle
from lpattr.solve.iis.search import find_conflict
from lpattr.solve.problem import Builder, Problem, elastic
from lpattr.solve.reformulations.plain import reformulate
from lpattr.solve.run import Run

_SIDES = {"RowLB": "row_lb", "RowUB": "row_ub", "LB": "lb", "UB": "ub"}


class Change(NamedTuple):
    attribute: str  # LB, UB, RowLB or RowUB
    element: int
    old: float
    new: float


class Repair(NamedTuple):
    status: Status  # OPTIMAL if it is proved least
    changes: list[Change]

    @property
    def total(self) -> float:
        return float(f"{sum(abs(change.new - change.old) for change in self.changes):.12g}")


class Unrepairable(NotInfeasible):
    exit_code = 10


def repair(model: Model, held_rows: Array, held_variables: Array, fewest: bool, run: Run) -> Repair:
    if model.scenarios:
        raise UsageError("a model with scenarios cannot be repaired", remedy="Add `--set NumScenarios 0`.")
    members = Members(model)
    free = ~held_variables & ~model.semi
    movable = members.existing & members.join(~held_rows, free, free)
    if fewest:
        movable = _fewest(members, movable, run)
    problem = _stretched(members, movable)
    run.progress.stage = "looking for the least change"
    outcome = solve_problem(
        problem, run, run.request()._replace(gap=run.parameters["MIPGap"], nodes=run.parameters["NodeLimit"])
    )
    if outcome.status is Status.INFEASIBLE:
        raise _unrepairable()
    if outcome.x is None:
        raise Undecided("no repair was found", f"the search ended with {outcome.status.name}", "Allow it more time.")
    x, finishing = outcome.x[: model.num_vars], run.overtime()
    # The repaired model is feasible only just, so it is solved before it is shown, with more room if need be.
    for ignored, room in ((1e-9, 0.0), (0.0, 1e-9), (0.0, 1e-7)):
        changes = _changes(members, movable, x, ignored, room)
        try:
            solved = solve_problem(_repaired(members, changes, x), finishing, finishing.request()).status
        except SolverError:
            continue
        if solved is not Status.INFEASIBLE:
            return Repair(outcome.status, changes)
    raise SolverError("the repair failed the check", "the changed model is still infeasible")


def _unrepairable() -> Unrepairable:
    because = "what may not move is infeasible by itself"
    return Unrepairable("the model cannot be repaired", because, "Keep less; `lpattr iis` shows a conflict.")


def _stretched(members: Members, movable: Array) -> Problem:
    """Each movable side becomes a row of its own, with a column for the amount by which it is missed."""
    model, (rows, lower, upper, _, _) = members.model, members.split(movable)
    if (
        np.isinf(np.concatenate([model.lb[lower], model.ub[upper]])).any()
        or (model.row_lb == INF).any()
        or (model.row_ub == -INF).any()
    ):
        raise UsageError("no finite change repairs a lower side of inf, or an upper side of -inf")
    base = reformulate(members.loosened(members.existing & ~(movable & members.is_bound))).problem
    crossed = np.flatnonzero(rows & (model.row_lb > model.row_ub))
    row_lb = base.row_lb.copy()
    row_lb[crossed] = -INF
    builder = Builder(replace(base, row_lb=row_lb))
    for i in crossed.tolist():
        builder.add_row(*model.matrix.row_terms(i), model.row_lb[i], INF)
    builder.add_entries(builder.add_rows(int(lower.sum()), model.lb[lower], INF), np.flatnonzero(lower), 1.0)
    builder.add_entries(builder.add_rows(int(upper.sum()), -INF, model.ub[upper]), np.flatnonzero(upper), 1.0)
    stretchy = np.arange(builder.num_rows) >= base.num_rows
    stretchy[: model.num_rows] = rows
    return elastic(builder.build(), stretchy)


def _changes(members: Members, movable: Array, x: Array, ignored: float, room: float) -> list[Change]:
    model, (rows, lower, upper, _, _) = members.model, members.split(movable)
    activity, changes = model.matrix.times(x), []
    for name, may_move, values in (
        ("RowLB", rows, activity),
        ("RowUB", rows, activity),
        ("LB", lower, x),
        ("UB", upper, x),
    ):
        old, sign = getattr(model, _SIDES[name]), 1.0 if name.endswith("UB") else -1.0
        size = np.maximum(1.0, np.abs(values))
        moved = np.flatnonzero(may_move & (sign * (values - old) > max(ignored, 1e-13) * size))
        new = without_noise(np.where(np.abs(values) < 1e-13, 0.0, values)[moved] + sign * room * size[moved])
        changes += [Change(name, k, float(old[k]), value) for k, value in zip(moved.tolist(), new.tolist())]
    return changes


def _repaired(members: Members, changes: list[Change], x: Array) -> Problem:
    """With the integers held, since one feasible point is all that is asked for."""
    sides = {field: getattr(members.model, field).copy() for field in _SIDES.values()}
    for change in changes:
        sides[_SIDES[change.attribute]][change.element] = change.new
    plain = reformulate(replace(members.model, **sides))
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
