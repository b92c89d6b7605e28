"""The interior-point solvers PIQP and Clarabel, behind one signature. Nothing that they return is checked here."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.runtime.engine import Channel

_MOST_ITERATIONS = 250
_DENSE_SHARE = 0.25  # of the entries of Q and the rows together, from which PIQP's dense method is the faster


class Iterate(NamedTuple):
    """Where a solver ended. OPTIMAL is its own opinion, and None means that it lost its way."""

    status: Status | None
    x: Array
    duals: Array
    iterations: int
    detail: str


Solver = Callable[[Problem, Request, Channel, dict[str, Any]], Iterate]


def by_piqp(problem: Problem, request: Request, _channel: Channel, settings: dict[str, Any]) -> Iterate:
    """PIQP cannot be stopped. A problem that may take long is therefore solved in a child process."""
    import piqp

    assert problem.quadratic is not None
    n, every = problem.num_cols, np.ones(problem.num_cols, bool)
    equal = problem.row_lb == problem.row_ub
    q, a, g = (m.to_scipy() for m in (problem.quadratic, *(problem.matrix.select(r, every) for r in (equal, ~equal))))
    is_dense = q.nnz > _DENSE_SHARE * n * (n + problem.num_rows)
    solver = piqp.DenseSolver() if is_dense else piqp.SparseSolver()
    if is_dense:
        q, a, g = (each.toarray(order="F") for each in (q, a, g))
    for name, value in (settings | {"max_iter": max(1, int(min(request.limits.iterations, _MOST_ITERATIONS)))}).items():
        setattr(solver.settings, name, value)
    sides = problem.row_lb[~equal], problem.row_ub[~equal]
    solver.setup(q, problem.cost, a, problem.row_lb[equal], g, *sides, problem.lb, problem.ub)
    verdict, found = solver.solve().name, solver.result
    duals = np.zeros(problem.num_rows)
    duals[equal], duals[~equal] = -found.y, found.z_l - found.z_u
    statuses = {
        "PIQP_SOLVED": Status.OPTIMAL,
        "PIQP_PRIMAL_INFEASIBLE": Status.INFEASIBLE,
        "PIQP_DUAL_INFEASIBLE": Status.UNBOUNDED,
    }
    return Iterate(statuses.get(verdict), np.array(found.x), duals, found.info.iter, f"PIQP said {verdict}")


def by_clarabel(problem: Problem, request: Request, channel: Channel, settings: dict[str, Any]) -> Iterate:
    """Clarabel takes Ax + s = b, with s = 0 or s >= 0. So each finite side of a row or column is a row of its own."""
    import clarabel
    from scipy import sparse

    assert problem.quadratic is not None
    low, high = problem.all_bounds()
    equal = low == high
    parts = [np.flatnonzero(each) for each in (equal, np.isfinite(high) & ~equal, np.isfinite(low) & ~equal)]
    owners, signs = np.concatenate(parts), np.repeat([1.0, 1.0, -1.0], [len(each) for each in parts])
    stacked = sparse.vstack([sparse.identity(problem.num_cols), problem.matrix.to_scipy()], format="csr")
    options = clarabel.DefaultSettings()
    limits = {"max_iter": int(min(request.limits.iterations, _MOST_ITERATIONS)), "max_threads": 1, "verbose": False}
    for name, value in (settings | limits).items():
        setattr(options, name, value)
    solver = clarabel.DefaultSolver(
        sparse.triu(problem.quadratic.to_scipy(), format="csc"),
        problem.cost,
        sparse.csc_matrix(sparse.diags(signs) @ stacked[owners]),
        np.where(signs > 0, high[owners], -low[owners]),
        [clarabel.ZeroConeT(len(parts[0])), clarabel.NonnegativeConeT(len(owners) - len(parts[0]))],
        options,
    )
    solver.set_termination_callback(lambda _: channel.interrupts.asked or time.monotonic() > request.limits.deadline)
    found = solver.solve()
    verdict = str(found.status)
    duals = np.bincount(owners, -signs * np.array(found.z), len(low))[problem.num_cols :].astype(float)
    statuses = {"Solved": Status.OPTIMAL, "PrimalInfeasible": Status.INFEASIBLE, "DualInfeasible": Status.UNBOUNDED}
    return Iterate(statuses.get(verdict), np.array(found.x), duals, found.iterations, f"Clarabel said {verdict}")
