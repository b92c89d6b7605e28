"""A first solution, by cheap means and then dearer ones. Each is skipped once any search has found a point."""

from collections.abc import Callable

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ENGINE_OBJECTIVE
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.problem import Problem, elastic
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.improvement.improver import NAME, Improver
from lpattr.solve.mip.improvement.neighbourhoods import KINDS, Relaxation
from lpattr.solve.runtime.run import Run

_JUMP_SECONDS, _JUMP_SECONDS_PER_NONZERO = 0.5, 2e-6
_RELAXATION_SHARE, _MOST_RELAXATION_SECONDS = 0.3, 300.0
_PUMP_SHARE, _PUMP_NODES = 0.3, 200
_ROOT_SHARE, _ROOT_WALL_SHARE = 0.25, 0.6  # of the time left: on the processor, and by the clock
_BARRIER_FROM = 100_000  # nonzeros
_ROUNDING_EFFORT = 3.0
_ROUNDING_SHARES = (0.0, 0.1, 0.4)  # of the integers, freed beside those that the relaxation leaves fractional


def try_quick_points(improver: Improver, run: Run) -> None:
    """The corners of the box, and HiGHS's feasibility jump without waiting for presolve."""
    incumbent, problem = improver.incumbent, improver.problem
    idle = improver.landscape.idle_value
    for corner in (idle, problem.lb, problem.ub):
        if incumbent.x is None:
            incumbent.offer(np.where(np.isfinite(corner), corner, idle), NAME)
    seconds = _JUMP_SECONDS + _JUMP_SECONDS_PER_NONZERO * problem.matrix.nonzeros
    if incumbent.x is None:
        request = run.request().with_settings(presolve=0).with_limits(solutions=1, nodes=0, work_seconds=seconds)
        incumbent.offer(mended_point(problem, run.call(problem, request).x, run), NAME)


def try_root(improver: Improver, run: Run) -> None:
    """HiGHS's cuts and heuristics on the whole problem, for when it is not running as the second opinion."""
    seconds = min(_MOST_RELAXATION_SECONDS, _ROOT_SHARE * run.seconds_left)
    claim = run.call(
        improver.problem, run.request().with_limits(nodes=0, work_seconds=seconds, deadline=run.share(_ROOT_WALL_SHARE))
    )
    improver.incumbent.offer(mended_point(improver.problem, claim.x, run), NAME)


def solve_relaxation(improver: Improver, run: Run) -> None:
    """It only guides the search, so it is not checked."""
    problem = improver.problem
    request = (
        run.request()
        .with_limits(work_seconds=min(_MOST_RELAXATION_SECONDS, _RELAXATION_SHARE * run.seconds_left))
        .with_settings(method="barrier" if problem.matrix.nonzeros >= _BARRIER_FROM else "")
    )
    claim = run.call(problem.relaxed(), request)
    if claim.status is Status.OPTIMAL and claim.x is not None and claim.duals is not None:
        improver.landscape.relaxation = Relaxation(claim.x, problem.cost - problem.matrix.transposed_times(claim.duals))


def round_relaxation(improver: Improver, run: Run) -> None:
    rounding = next(kind for kind in KINDS if kind.around_relaxation)
    for share in _ROUNDING_SHARES:
        if improver.incumbent.x is None and improver.landscape.relaxation:
            x = improver.search(rounding, share, run, _ROUNDING_EFFORT)[0]
            improver.incumbent.offer(mended_point(improver.problem, x, run), NAME)


def pump(improver: Improver, run: Run) -> None:
    """CBC's feasibility pump, in a run that stops at its first point. The main search gives its own only at the end."""
    if improver.incumbent.x is None:
        by_cbc, deadline = run.branch(run.engine_named("cbc")), run.share(_PUMP_SHARE)
        request = (
            run.request()
            .with_limits(deadline=deadline, solutions=1, nodes=_PUMP_NODES)
            .with_settings(seed=1, light=True)
        )
        improver.incumbent.offer(mended_point(improver.problem, by_cbc.call(improver.problem, request).x, run), NAME)


def reduce_violation(improver: Improver, run: Run, busy_seconds: Callable[[], float], seed: int) -> None:
    """The same neighbourhood search, on the problem of missing the rows by as little as possible."""
    problem, relaxation = improver.problem, improver.landscape.relaxation
    weights = 1 / np.where(problem.matrix.row_counts > 0, problem.matrix.largest_in_rows(), 1.0)
    stretched = elastic(problem, np.ones(problem.num_rows, bool), weights)
    nearest = Incumbent(stretched, run.request().with_goal(cutoff=INF))
    guess = improver.landscape.idle_value if relaxation is None else np.clip(relaxation.x, problem.lb, problem.ub)
    nearest.offer(_with_violations(problem, np.where(problem.integer, np.round(guess), guess)), NAME)
    search = Improver(nearest, None, seed)
    while improver.incumbent.x is None and nearest.x is not None and not run.stop():
        if nearest.objective <= ENGINE_OBJECTIVE:
            improver.incumbent.offer(mended_point(problem, nearest.x[: problem.num_cols], run), NAME)
            return
        search.step(run, busy_seconds)


def _with_violations(problem: Problem, x: Array) -> Array:
    """x as a point of the elastic problem."""
    activity = problem.matrix.times(x)
    short, over = problem.row_lb - activity, activity - problem.row_ub
    return np.concatenate([x, *(np.maximum(0.0, each[each > -INF]) for each in (short, over))])
