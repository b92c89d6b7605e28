"""The fewest sides that can mend a model.

Every conflict must be hit by a change, so conflicts are collected until a smallest set that hits them all leaves the
model feasible. That is exact, and needs no big-M.
"""

import numpy as np

from lpattr.model.errors import NotInfeasible, Undecided
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.analysis.iis.oracle import Oracle
from lpattr.solve.analysis.iis.search import find_conflict
from lpattr.solve.core.problem import Problem
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run


class Unrepairable(NotInfeasible):
    exit_code = 10

    @classmethod
    def by_what_is_kept(cls) -> "Unrepairable":
        because = "what may not move is infeasible by itself"
        return cls("the model cannot be repaired", because, "Let more move; `lpattr iis` shows a conflict.")


def undecided(status: Status) -> Undecided:
    return Undecided("no repair was found", f"the search ended with {status.name}", "Allow it more time.")


def fewest_members(members: Members, movable: Array, run: Run) -> Array:
    oracle, conflicts = Oracle(members, run), []
    chosen, is_smallest = np.zeros(members.count, bool), True
    while True:
        # Conflicts that share no member come cheaply: each is set aside whole before the next is sought.
        if found := find_conflict(oracle, members.existing & ~chosen, members.existing & ~movable):
            if not (conflict := found.mask & movable).any():
                raise Unrepairable.by_what_is_kept()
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
        raise undecided(outcome.status)
    chosen = np.zeros(count, bool)
    chosen[involved[outcome.x > 0.5]] = True
    return chosen
