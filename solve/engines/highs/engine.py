"""HiGHS, in this process, through highspy."""

import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.core.problem import SUPERBASIC, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.highs.loading import BASIS_CODES, loaded, set_basis
from lpattr.solve.engines.highs.options import ATTEMPTS, REPORT_SECONDS, options_for
from lpattr.solve.engines.work import HIGHS_SEARCH, simplex_work
from lpattr.solve.runtime.engine import Abilities, Channel, Claim
from lpattr.solve.transforms.scaling import objective_scale

_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnboundedOrInfeasible": Status.INFEASIBLE,  # the caller settles which
    "kUnbounded": Status.UNBOUNDED,
    "kObjectiveBound": Status.INFEASIBLE,
    "kTimeLimit": Status.TIME_LIMIT,
    "kIterationLimit": Status.ITERATION_LIMIT,
    "kSolutionLimit": Status.SOLUTION_LIMIT,
    "kInterrupt": Status.INTERRUPTED,
}
_PROGRESS, _PREFIXES = re.compile(r" (\d+)([km]?) +[\d.]+s$"), {"": 1, "k": 10**3, "m": 10**6}


class HighsEngine:
    name = "HiGHS"
    abilities = Abilities("HiGHS", len(ATTEMPTS), frozenset({"BranchPriority"}), streams_work=True)

    def close(self) -> None:
        """HiGHS leaves nothing behind."""

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        scale = objective_scale(problem)
        options, log = options_for(problem, request, scale), _log_reader(problem, request, channel)
        if (highs := loaded(problem, options, scale, log)) is None:
            return Claim(None, detail="HiGHS refused the problem; is a coefficient 1e15 or more?")
        _listen(highs, problem, request, channel, scale)
        if request.advice.start is not None:
            highs.setSolution(problem.num_cols, np.arange(problem.num_cols, dtype=np.int32), request.advice.start)
        if request.advice.basis is not None:
            set_basis(highs, request.advice.basis)
        if highs.run().name == "kError" and highs.getModelStatus().name == "kNotset":
            highs.resetGlobalScheduler(True)  # this thread has run HiGHS before, with another number of threads
            highs.run()
        claim = _claim(highs, problem, request, scale)
        if claim.status is Status.INTERRUPTED and not channel.interrupts.asked:
            claim.status = Status.TIME_LIMIT
        return claim


def _listen(highs: Any, problem: Problem, request: Request, channel: Channel, scale: float) -> None:
    """Python sees a signal only while its own code runs, which in a solve means in these callbacks."""

    out_of_work = time.thread_time() + request.limits.work_seconds
    hooks, next_report = request.hooks, 0.0

    def report(progress: Any) -> None:
        if problem.is_mip and hooks.on_bounds:
            hooks.on_bounds(progress.mip_primal_bound / scale, progress.mip_dual_bound / scale)
        if not problem.is_mip and hooks.on_work:
            hooks.on_work(simplex_work(problem, max(0, progress.simplex_iteration_count)))

    def poll(event: Any) -> None:
        nonlocal next_report
        if (now := time.monotonic()) >= next_report:
            next_report = now + REPORT_SECONDS
            report(event.data_out)
        if channel.interrupts.asked or (out_of_work < INF and time.thread_time() > out_of_work):
            event.interrupt()

    for callback in (highs.cbMipInterrupt,) if problem.is_mip else (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
        callback.subscribe(poll)
    if problem.is_mip and (on_point := request.hooks.on_point):
        highs.cbMipImprovingSolution.subscribe(lambda event: on_point(np.array(event.data_out.mip_solution)))


def _log_reader(problem: Problem, request: Request, channel: Channel) -> Callable[[str], None] | None:
    """No callback of a MIP tells its iterations, but each line of its log ends with them and the time."""
    if not problem.is_mip or not (on_work := request.hooks.on_work):
        return channel.log
    on_work(HIGHS_SEARCH.work(problem, 0))

    def read(line: str) -> None:
        if found := _PROGRESS.search(line):
            on_work(HIGHS_SEARCH.work(problem, int(found[1]) * _PREFIXES[found[2]]))
        if channel.log:
            channel.log(line)

    return read


def _claim(highs: Any, problem: Problem, request: Request, scale: float) -> Claim:
    info, solution, verdict = highs.getInfo(), highs.getSolution(), highs.getModelStatus()
    claim = Claim(_STATUSES.get(verdict.name), detail=f"HiGHS said '{highs.modelStatusToString(verdict)}'")
    claim.iterations, claim.barrier_iterations = max(0, info.simplex_iteration_count), max(0, info.ipm_iteration_count)
    claim.x = np.array(solution.col_value) if solution.value_valid else None
    if problem.is_mip:
        claim.nodes, claim.bound = max(0, info.mip_node_count), info.mip_dual_bound / scale
        claim.work = HIGHS_SEARCH.work(problem, claim.iterations)
        is_out_of_nodes = request.limits.solutions == INF or claim.nodes >= max(1, request.limits.nodes)
        if claim.status is Status.SOLUTION_LIMIT and is_out_of_nodes:
            claim.status = Status.NODE_LIMIT  # HiGHS has one status for both
        return claim
    claim.work = simplex_work(problem, claim.iterations)
    claim.duals = np.array(solution.row_dual) / scale if solution.dual_valid else None
    if claim.status is Status.INFEASIBLE and highs.getDualRayExist()[1]:  # presolve's verdict has none
        claim.farkas = np.array(highs.getDualRay()[2])
    if (basis := highs.getBasis()).valid:
        statuses = basis.col_status + basis.row_status
        claim.basis = np.array([BASIS_CODES.get(each.name, SUPERBASIC) for each in statuses], np.int8)
    return claim
