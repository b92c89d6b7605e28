"""Is this subsystem infeasible? Yes, no, or undecided within a limit."""

import time

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.mip.divisibility import is_refuted
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate

NODES = 2000  # for one test of a member: a hard one must not hold up all the others
_SECONDS_A_NODE = 0.005  # the same bound in time, for a solve that is slow at its root
_WITNESSES = 50  # feasible points that are remembered, since one often answers the next question too


class Oracle:
    def __init__(self, members: Members, run: Run) -> None:
        self.members, self.run = members, run
        self._witnesses: list[Array] = []  # for each point met lately, the members that it breaks

    def infeasible(self, mask: Array, nodes: float = NODES) -> bool | None:
        """With no limit on the nodes, a solver's failure is an error and not a shrug."""
        if any(not mask[broken].any() for broken in self._witnesses):
            return False
        model, variables = self.members.subsystem(mask)
        plain, request = reformulate(model, implied=True), self.run.request()
        if is_refuted(plain.problem, request.tolerances.feasibility):
            return True
        deadline = min(request.limits.deadline, time.monotonic() + nodes * _SECONDS_A_NODE)
        try:
            outcome = solve_problem(plain.problem, self.run, request.with_limits(nodes=nodes, deadline=deadline))
        except SolverError:
            if nodes == INF:
                raise
            return None
        if outcome.x is None:
            return True if outcome.status is Status.INFEASIBLE else None
        whole = self.members.model
        x = np.clip(0.0, *whole.hull())
        x = np.where(whole.integer | self.members.binary, np.round(x), x)
        x = np.where(self.members.binary, np.clip(x, 0, 1), np.nan_to_num(x, posinf=0.0, neginf=0.0))
        x[variables] = plain.restore(outcome.x)
        broken = self.members.broken_by(x, request.tolerances.feasibility) & ~mask
        self._witnesses = [np.flatnonzero(broken), *self._witnesses[:_WITNESSES]]
        return False
