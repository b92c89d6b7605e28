"""HiGHS, in this process, through highspy."""

import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.model.tolerances import Steering
from lpattr.model.values import MAX_INT
from lpattr.solve.core.problem import SUPERBASIC, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.highs.loading import BASIS_CODES, SMALLEST_ENTRY, loaded, set_basis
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
_METHODS: dict[str, dict[str, Any]] = {
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "dual": {"solver": "simplex", "simplex_strategy": 1},
    "barrier": {"solver": "ipm"},
    "interior": {"solver": "ipm", "run_crossover": "off", "presolve": "off"},
}
# HiGHS drops entries up to 1e-9. The setting also serves as its epsilon, so it is lowered only where it must be.
_NEARLY_DROPPED: Steering[float] = 1e-7
_LEAST_TOLERANCE: Steering[float] = 1e-10  # that HiGHS takes
# A sub-MIP is itself a heuristic, and short: these steps pay only in a long search.
_LIGHT = {"mip_detect_symmetry": False, "mip_allow_restart": False, "mip_pscost_minreliable": 2}
# One that has a point to begin from needs no sub-MIPs of its own either.
_FROM_A_POINT = {f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rens")} | {
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 0,
}
# Measured on everyday MIPs: a proof comes a quarter sooner with fewer cuts in store, less strong branching, and only
# one kind of sub-MIP. The improvement search does the work of the others.
_BRISK = {
    "mip_pool_soft_limit": 50,
    "mip_pool_age_limit": 10,
    "mip_pscost_minreliable": 1,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# These steps take a few milliseconds however small the problem is.
_TINY_NONZEROS = 200
_TINY = dict.fromkeys(("mip_heuristic_run_feasibility_jump", "mip_find_analytic_centre", "mip_allow_restart"), False)
_PROGRESS, _PREFIXES = re.compile(r" (\d+)([km]?) +[\d.]+s$"), {"": 1, "k": 10**3, "m": 10**6}
_REPORT_SECONDS = 0.1  # between two tellings of its progress
_WALL_PER_WORK = 4  # the limit on work is seen only in a callback, so HiGHS's own clock backs it up
_TIGHT: Steering[dict[str, float]] = {f"{kind}_feasibility_tolerance": 1e-9 for kind in ("primal", "dual", "mip")}
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"presolve": "off"},
    {"presolve": "off", "simplex_scale_strategy": 0, **_TIGHT},
    {"presolve": "off", "simplex_strategy": 4, **_TIGHT},
)


class HighsEngine:
    name = "HiGHS"
    abilities = Abilities("HiGHS", len(_ATTEMPTS), frozenset({"BranchPriority"}), streams_work=True)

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
            highs.setOptionValue("threads", 0)  # this thread has run HiGHS before, with another number of threads
            highs.run()
        claim = _claim(highs, problem, request, scale)
        if claim.status is Status.INTERRUPTED and not channel.interrupts.asked:
            claim.status = Status.TIME_LIMIT
        return claim


def options_for(problem: Problem, request: Request, scale: float) -> dict[str, Any]:
    limits, tolerances, settings = request.limits, request.tolerances, request.settings
    seconds = min(limits.deadline - time.monotonic(), _WALL_PER_WORK * limits.work_seconds)
    options: dict[str, Any] = {
        "time_limit": max(0.0, seconds),
        "primal_feasibility_tolerance": _stricter(tolerances.feasibility),
        "dual_feasibility_tolerance": _stricter(tolerances.optimality),
        "threads": max(1, settings.threads),
        "random_seed": settings.seed,
        "presolve": {-1: "choose", 0: "off"}.get(settings.presolve, "on"),
    }
    if np.abs(problem.matrix.value).min(initial=1.0) < _NEARLY_DROPPED:
        options["small_matrix_value"] = SMALLEST_ENTRY
    if problem.is_mip:
        options |= {
            "mip_rel_gap": request.goal.gap,
            "mip_abs_gap": request.goal.gap_abs * scale,
            "mip_max_nodes": int(min(max(1, limits.nodes), MAX_INT)),
            "mip_max_improving_sols": int(min(limits.solutions, MAX_INT)),
            "mip_feasibility_tolerance": _stricter(min(tolerances.integrality, tolerances.feasibility)),
            "objective_bound": request.goal.cutoff * scale,
        } | (_LIGHT if settings.light else _BRISK)
        if settings.light and request.advice.start is not None:
            options |= _BRISK | _FROM_A_POINT
        if problem.matrix.nonzeros <= _TINY_NONZEROS:
            options |= _TINY
        if request.hooks.on_work:
            options["mip_min_logging_interval"] = _REPORT_SECONDS
    else:
        options["simplex_iteration_limit"] = options["ipm_iteration_limit"] = int(min(limits.iterations, MAX_INT))
        options |= _METHODS.get(settings.method, {})
    return options | _ATTEMPTS[settings.attempt]


def _stricter(tolerance: float) -> float:
    """Than the one that the answer is checked to."""
    return max(_LEAST_TOLERANCE, tolerance / 10)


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
            next_report = now + _REPORT_SECONDS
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
