"""A request as HiGHS's options."""

import time
from typing import Any

import numpy as np

from lpattr.model.tolerances import Steering
from lpattr.model.values import MAX_INT
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.highs.loading import SMALLEST_ENTRY
from lpattr.solve.engines.work import TINY_NONZEROS


def _off(*names: str) -> dict[str, Any]:
    return dict.fromkeys(names, False)


REPORT_SECONDS = 0.1  # between two tellings of its progress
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
# A proof comes sooner with fewer cuts in store and less strong branching.
_BRISK = {"mip_pool_soft_limit": 50, "mip_pool_age_limit": 10, "mip_pscost_minreliable": 1}
# On a small problem the tree finds points as soon as HiGHS's own sub-MIPs do, so one kind of those is enough.
_SMALL_COLUMNS = 1500
_SMALL = _off("mip_heuristic_run_rins", "mip_heuristic_run_root_reduced_cost")
# Our own sub-MIP around a point needs none of them.
_FROM_A_POINT = _off("mip_heuristic_run_feasibility_jump", "mip_heuristic_run_rens", "mip_find_analytic_centre")
# These steps take a few milliseconds however small the problem is.
_TINY = _off("mip_heuristic_run_feasibility_jump", "mip_find_analytic_centre", "mip_allow_restart")
_WALL_PER_WORK = 4  # the limit on work is seen only in a callback, so HiGHS's own clock backs it up
_TIGHT: Steering[dict[str, float]] = {f"{kind}_feasibility_tolerance": 1e-9 for kind in ("primal", "dual", "mip")}
ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"presolve": "off"},
    {"presolve": "off", "simplex_scale_strategy": 0, **_TIGHT},
    {"presolve": "off", "simplex_strategy": 4, **_TIGHT},
)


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
        } | _search_options(problem, request)
        if request.hooks.on_work:
            options["mip_min_logging_interval"] = REPORT_SECONDS
    else:
        options["simplex_iteration_limit"] = options["ipm_iteration_limit"] = int(min(limits.iterations, MAX_INT))
        options |= _METHODS.get(settings.method, {})
    return options | ATTEMPTS[settings.attempt]


def _search_options(problem: Problem, request: Request) -> dict[str, Any]:
    options: dict[str, Any]
    if not request.settings.light:
        options = _BRISK | (_SMALL if problem.num_cols <= _SMALL_COLUMNS else {})
    elif request.advice.start is None:
        options = _LIGHT
    else:
        options = _LIGHT | _BRISK | _SMALL | _FROM_A_POINT | {"mip_pscost_minreliable": 0}
    return options | (_TINY if problem.matrix.nonzeros <= TINY_NONZEROS else {})


def _stricter(tolerance: float) -> float:
    """Than the one that the answer is checked to."""
    return max(_LEAST_TOLERANCE, tolerance / 10)
