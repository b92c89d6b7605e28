"""Whether a convex QP with integers is unbounded."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.lp.certified import find_ray
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.qp.rays import flat_directions
from lpattr.solve.runtime.run import Run


def is_unbounded(problem: Problem, run: Run, request: Request) -> Outcome | None:
    """For a problem with integers whose relaxation is unbounded. Returns None if it has an optimum.

    Guarded rows may stop the relaxation's rays. So one MIP holds a solution and a direction, under the same switches.
    """
    flat, builder = flat_directions(problem), Builder(problem.without_objective())
    lb, ub = np.where(np.isfinite(flat.lb), 0.0, -1.0), np.where(np.isfinite(flat.ub), 0.0, 1.0)
    columns = builder.add_columns(flat.num_cols, lb, ub, flat.cost)
    rows = builder.add_rows(flat.num_rows, _at_zero(flat.row_lb), _at_zero(flat.row_ub))
    builder.add_entries(rows[flat.matrix.row], columns[flat.matrix.col], flat.matrix.value)
    builder.guard(rows[flat.guards.rows], flat.guards.switches, flat.guards.values)
    found = solve_problem(builder.build(), run, request.with_goal(gap=0.5))
    if found.status is not Status.OPTIMAL or found.x is None:
        return found if found.status is Status.INFEASIBLE else Outcome(found.status)
    ray = find_ray(flat.with_guards_at(found.x), run, request)
    return ray and Outcome(ray.status, proof=ray.proof)


def _at_zero(sides: Array) -> Array:
    return np.where(np.isfinite(sides), 0.0, sides)
