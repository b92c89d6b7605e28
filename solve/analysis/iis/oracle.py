"""Is this subsystem infeasible? Yes, no, or undecided within a limit."""

import time

import numpy as np

from lpattr.model.errors import SolverError, UsageError
from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.model.result import Status
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.core.outcome import infeasible
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.answers import verified_solution
from lpattr.solve.core.verifier.rays import farkas_margin
from lpattr.solve.drivers.routing import solve_any
from lpattr.solve.mip.divisibility import is_refuted
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate
from lpattr.solve.transforms.reformulations.variants import relaxation

NODES = 2000  # for one test of a member: a hard one must not hold up all the others
_SECONDS_A_NODE = 0.005  # the same bound in time, for a solve that is slow at its root
_WITNESSES = 50  # feasible points that are remembered, since one often answers the next question too


class Oracle:
    def __init__(self, members: Members, run: Run) -> None:
        self.members, self.run = members, run
        self._witnesses: list[Array] = []  # for each point met lately, the members that it breaks
        self._proved: list[Array] = []  # the members of each subsystem that was proved infeasible lately

    def infeasible(self, mask: Array, nodes: float = NODES) -> bool | None:
        """With no limit on the nodes, a solver's failure is an error and not a shrug."""
        if any(not mask[broken].any() for broken in self._witnesses):
            return False
        return self._solve(mask, nodes, self.run, self.run.request())

    def is_proved_by(self, mask: Array, y: Array) -> bool:
        """Whether multipliers on the whole model's rows prove the members infeasible, as a model of their own."""
        problem = reformulate(relaxation(self.members.subsystem(mask)[0])).problem
        is_proved = farkas_margin(problem, y[self.members.split(mask)[0]])[0] > 0
        if is_proved:
            self._proved.append(np.flatnonzero(mask))
        return is_proved

    def stays_infeasible(self, mask: Array) -> bool:
        """One more solve, with another seed. If it is undecided, only an earlier proof of these members counts."""
        run = self.run.overtime()
        request = run.request().with_settings(seed=run.parameters["Seed"] ^ 1)
        verdict = self._solve(mask, NODES, run, request)
        return any(mask[members].all() for members in self._proved) if verdict is None else verdict

    def _solve(self, mask: Array, nodes: float, run: Run, request: Request) -> bool | None:
        model, variables = self.members.subsystem(mask)
        plain = reformulate(model, implied=True, one_sided=model.has_curved_sides)  # so that NORM 2 may be a cone
        deadline = min(request.limits.deadline, time.monotonic() + nodes * _SECONDS_A_NODE)
        try:
            if is_refuted(plain.problem, request.tolerances.feasibility):
                outcome = infeasible()
            else:
                outcome = solve_any(plain.problem, run, request.with_limits(nodes=nodes, deadline=deadline))
            if outcome.x is not None:
                self._remember(verified_solution(model, plain.solutions([outcome.x])[0], request).x, variables, mask)
                return False
        except (SolverError, UsageError):  # without a bound, a cone may be nonconvex, and then refused
            if nodes == INF:
                raise
            return None
        if outcome.status is not Status.INFEASIBLE:
            return None
        self._proved = [np.flatnonzero(mask), *self._proved[:_WITNESSES]]
        return True

    def _remember(self, values: Array, variables: Array, mask: Array) -> None:
        """The other variables are as near to 0 as their bounds and types allow."""
        whole, binary = self.members.model, self.members.binary
        x = np.clip(0.0, *whole.hull())
        x = np.where(whole.integer | binary, np.round(x), x)
        x = np.where(binary, np.clip(x, 0, 1), finite_or_zero(x))
        x[variables] = values
        broken = self.members.broken_by(x, self.run.parameters["FeasibilityTol"]) & ~mask
        self._witnesses = [np.flatnonzero(broken), *self._witnesses[:_WITNESSES]]
