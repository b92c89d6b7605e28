"""A first solution, by cheap means and then dearer ones. Each is skipped once any search has found a point."""

from itertools import count

import numpy as np

from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.improvement.hinted import near_hints
from lpattr.solve.mip.improvement.improver import Improver
from lpattr.solve.mip.improvement.neighbourhoods import KINDS, NAME, Relaxation
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.run import Run


def try_corners(improver: Improver) -> None:
    incumbent, problem = improver.incumbent, improver.problem
    idle = improver.landscape.idle_value
    for corner in (idle, problem.lb, problem.ub):
        if incumbent.x is None:
            incumbent.offer(np.where(np.isfinite(corner), corner, idle), NAME)


def jump(improver: Improver, run: Run) -> None:
    """HiGHS's feasibility jump, without waiting for presolve."""
    incumbent, problem = improver.incumbent, improver.problem
    seconds = TUNING.jump_seconds + TUNING.seconds_per_nonzero * problem.matrix.nonzeros
    if incumbent.x is None:
        request = run.request().with_settings(presolve=0).with_limits(solutions=1, nodes=0, work_seconds=seconds)
        incumbent.offer(mended_point(problem, run.call(problem, request).x, run), NAME)


def follow_hints(improver: Improver, run: Run) -> None:
    """The point nearest to the hints, whether or not another is known."""
    problem, advice = improver.problem, improver.advice
    if advice.hints is None or advice.hint_priorities is None:
        return
    seconds = min(TUNING.most_opening_seconds, TUNING.hints_share * run.seconds_left)
    request = run.request().with_settings(light=True).with_limits(nodes=0, work_seconds=seconds).with_goal(gap=0.01)
    x = run.call(near_hints(problem, advice.hints, advice.hint_priorities, TUNING.hints_pull), request).x
    gain = improver.incumbent.offer(mended_point(problem, None if x is None else x[: problem.num_cols], run), NAME)
    improver.on_guided({"kind": "hints", "stage": "near", "gain": gain if gain < INF else 0.0})


def try_root(improver: Improver, run: Run) -> None:
    """HiGHS's cuts and heuristics on the whole problem, for when it is not running as the second opinion."""
    seconds = min(TUNING.most_opening_seconds, TUNING.root_work_share * run.seconds_left)
    request = run.request().with_limits(nodes=0, work_seconds=seconds, deadline=run.share(TUNING.root_wall_share))
    claim = run.call(improver.problem, request)
    improver.incumbent.offer(mended_point(improver.problem, claim.x, run), NAME)


def solve_relaxation(improver: Improver, run: Run) -> None:
    """It only guides the search, so it is not checked."""
    problem = improver.problem
    seconds = min(TUNING.most_opening_seconds, TUNING.relaxation_share * run.seconds_left)
    method = "barrier" if problem.matrix.nonzeros >= TUNING.barrier_from else ""
    claim = run.call(problem.relaxed(), run.request().with_limits(work_seconds=seconds).with_settings(method=method))
    if claim.status is Status.OPTIMAL and claim.x is not None and claim.duals is not None:
        reduced_costs = problem.cost - problem.matrix.transposed_times(claim.duals)
        improver.landscape.relaxation = Relaxation(claim.x, reduced_costs)


def round_relaxation(improver: Improver, run: Run) -> None:
    rounding = next(kind for kind in KINDS if kind.around_relaxation)
    for share in TUNING.rounding_shares:
        if improver.incumbent.x is None and improver.landscape.relaxation:
            x = improver.search(rounding, share, run, TUNING.rounding_effort).x
            improver.incumbent.offer(mended_point(improver.problem, x, run), NAME)


def pump(improver: Improver, run: Run) -> None:
    """CBC's root, which stops at its first point. Its pump and dives succeed by luck, so it takes seed after seed."""
    by_cbc, deadline = run.branch(run.engine_named("cbc")), run.share(TUNING.pump_share)
    for seed in count():
        if improver.incumbent.x is not None or run.stop(deadline):
            return
        request = (
            run.request().with_settings(seed=seed, light=True).with_limits(deadline=deadline, solutions=1, nodes=0)
        )
        claim = by_cbc.call(improver.problem, request)
        improver.incumbent.offer(mended_point(improver.problem, claim.x, run), NAME)
        if not (claim.status and claim.status.is_limit):
            return
