"""Clarabel, which takes Ax + s = b with s in cones. Each finite side of a row or column is a row of its own there."""

import time
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.core.cones import Cones
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.runtime.engine import Channel

_MOST_ITERATIONS = 250
_STATUSES = {"Solved": Status.OPTIMAL, "PrimalInfeasible": Status.INFEASIBLE, "DualInfeasible": Status.UNBOUNDED}


class Ending(NamedTuple):
    """A status of None means that the solver lost its way. If infeasible, z is its proof; if unbounded, x its ray."""

    status: Status | None
    x: Array
    z: Array  # a multiplier for each row of A
    iterations: int
    detail: str


class StandardForm:
    """The rows of A are the equations, the inequalities, and then the entries of the cones."""

    def __init__(self, problem: Problem, cones: Cones | None = None) -> None:
        self.problem, self.cones, n = problem, cones, problem.num_cols
        low, high = problem.all_bounds()
        equal = low == high
        parts = [np.flatnonzero(each) for each in (equal, np.isfinite(high) & ~equal, np.isfinite(low) & ~equal)]
        self._owners, self._signs = np.concatenate(parts), np.repeat([1.0, 1.0, -1.0], [len(each) for each in parts])
        self.equations, self.sides = len(parts[0]), len(self._owners)
        stacked = sparse.vstack([sparse.identity(n), problem.matrix.to_scipy()], format="csr")
        self.a = sparse.csr_matrix(stacked[self._owners].multiply(self._signs[:, None]))
        self.b = np.where(self._signs > 0, high[self._owners], -low[self._owners])
        if cones:
            self.a, self.b = sparse.vstack([self.a, -cones.matrix], format="csr"), np.append(self.b, cones.constant)
        self.q = sparse.csc_matrix((n, n)) if problem.quadratic is None else problem.quadratic.to_scipy()

    def duals(self, z: Array) -> Array:
        """Of the problem's rows."""
        n = self.problem.num_cols
        return np.bincount(self._owners, -self._signs * z[: self.sides], n + self.problem.num_rows)[n:].astype(float)

    def weights(self, z: Array) -> Array:
        """Of the cones' entries."""
        return z[self.sides :]

    def solve(self, request: Request, channel: Channel, settings: dict[str, Any]) -> Ending:
        import clarabel

        options = clarabel.DefaultSettings()
        limits = {"max_iter": int(min(request.limits.iterations, _MOST_ITERATIONS)), "max_threads": 1, "verbose": False}
        for name, value in (settings | limits).items():
            setattr(options, name, value)
        kinds = [clarabel.ZeroConeT(self.equations), clarabel.NonnegativeConeT(self.sides - self.equations)]
        kinds += map(clarabel.SecondOrderConeT, np.bincount(self.cones.owner).tolist() if self.cones else ())
        upper = sparse.triu(self.q, format="csc")
        solver = clarabel.DefaultSolver(upper, self.problem.cost, sparse.csc_matrix(self.a), self.b, kinds, options)
        solver.set_termination_callback(
            lambda _: channel.interrupts.asked or time.monotonic() > request.limits.deadline
        )
        found = solver.solve()
        verdict = str(found.status)
        return Ending(
            _STATUSES.get(verdict), np.array(found.x), np.array(found.z), found.iterations, f"Clarabel said {verdict}"
        )
