"""When only integrality makes a model infeasible: smaller subsystems that are likely to be so too, smallest first."""

import time
from collections.abc import Iterator

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import Array
from lpattr.solve.analysis.iis.members import Members
from lpattr.solve.core.problem import Problem, elastic
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.verifier.points import row_excess
from lpattr.solve.guidance.stage import solve_without_fixed
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate

_MOST_COMPONENTS = 20
# The nearly feasible point is only a guide, so it gets little effort: seconds, a share of the time left, and nodes.
_ELASTIC_SECONDS, _ELASTIC_SHARE, _ELASTIC_NODES = 20, 0.3, 20
_SINGLE_SEEDS = 3  # of the rows that it breaks, so many are tried alone before all are tried together
_RING_GROWTH = 1.5  # a ring that is hardly larger than the last is not worth a solve


def suspects(members: Members, allowed: Array, run: Run) -> Iterator[Array]:
    """Each holds some rows, every set and indicator, and the bounds of their variables."""
    model, problem = members.model, reformulate(members.loosened(allowed)).problem
    own = np.arange(problem.num_rows) < model.num_rows
    own[: model.num_rows] = members.split(allowed)[0]
    others = ~members.join(np.ones(model.num_rows, bool)) & ~members.is_bound

    def subsystem(rows: Array) -> Array:
        mask = (members.join(rows[: model.num_rows]) | others) & allowed
        return mask | (members.bounds_on(members.variables_of(mask)) & allowed)

    for conflict in sorted(Propagation(problem).conflicts(5), key=lambda each: each.rows.sum())[:1]:
        n = model.num_vars
        yield subsystem(conflict.rows) | (
            members.join(own[: model.num_rows] & False, conflict.lower[:n], conflict.upper[:n]) & allowed
        )
    live = own | (np.arange(problem.num_rows) >= model.num_rows)
    broken = _broken_by_a_near_solution(problem, own, run)
    seeds = np.flatnonzero(broken)[: _SINGLE_SEEDS if broken.sum() > 1 else 0]
    for rows in (*(np.arange(problem.num_rows) == seed for seed in seeds), broken):
        for radius, ring in enumerate(_neighbourhoods(problem, rows, live)):
            yield subsystem(ring)
            if radius and rows is not broken:
                break
    for rows in _components(problem, live):
        yield subsystem(rows)


def _broken_by_a_near_solution(problem: Problem, own: Array, run: Run) -> Array:
    """Any whole point breaks a row of each conflict, and one with little violation breaks few others."""
    largest = problem.matrix.largest_in_rows()
    stretched = elastic(problem, own, 1 / np.where(largest > 0, largest, 1.0))
    deadline = min(run.share(_ELASTIC_SHARE), time.monotonic() + _ELASTIC_SECONDS)
    request = (
        run.request().with_limits(deadline=deadline, nodes=_ELASTIC_NODES).with_goal(gap=1.0).with_settings(light=True)
    )
    try:
        x = solve_without_fixed(stretched, run, request, solve_problem).x
    except SolverError:
        x = None
    return own & (x is not None and row_excess(problem, x[: problem.num_cols], request.tolerances.feasibility) > 1)


def _neighbourhoods(problem: Problem, rows: Array, live: Array) -> Iterator[Array]:
    """The rows, then those that share a variable with them, and so on; each ring is half as large again."""
    shown = 0
    while rows.any() and (rows != live).any():
        wider = (rows | problem.matrix.rows_on(problem.matrix.columns_in(rows))) & live
        is_last = (wider == rows).all()
        if rows.sum() >= _RING_GROWTH * shown or is_last:
            shown = int(rows.sum())
            yield rows
        if is_last:
            return
        rows = wider


def _components(problem: Problem, live: Array) -> Iterator[Array]:
    left = live.copy()
    for _ in range(_MOST_COMPONENTS):
        if not left.any():
            return
        rows = np.arange(len(left)) == np.argmax(left)
        while ((wider := (rows | problem.matrix.rows_on(problem.matrix.columns_in(rows))) & live) != rows).any():
            rows = wider
        left &= ~rows
        if (rows != live).any():
            yield rows
