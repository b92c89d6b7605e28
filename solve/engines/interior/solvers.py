"""The interior-point solvers PIQP and Clarabel, behind one signature. Nothing that they return is checked here."""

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
    from lpattr.solve.engines.interior.conic import StandardForm

    form = StandardForm(problem)
    found = form.solve(request, channel, settings)
    return Iterate(found.status, found.x, form.duals(found.z), found.iterations, found.detail)
