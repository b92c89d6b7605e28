"""CP-SAT on a problem's grid. Unless the grid holds an optimum, it gives points and claims nothing."""

import threading
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.cpsat.grid import Grid, on_grid
from lpattr.solve.engines.work import CPSAT_SECONDS
from lpattr.solve.runtime.engine import Abilities, Channel, Claim

_CONTINUOUS_STEPS = (1.0, 0.001)  # of each attempt, where the grid holds no optimum
# With no method it seeks a proof. The others seek points, and its full presolve would take most of their time.
_HASTY = "max_presolve_iterations: 1 cp_model_probing_level: 0 symmetry_level: 0"
_METHODS = {
    "": "",
    "local": f"{_HASTY} use_ls_only: true",
    "clauses": f"{_HASTY} linearization_level: 0",
    "restarts": f"{_HASTY} linearization_level: 0 search_branching: PORTFOLIO_WITH_QUICK_RESTART_SEARCH",
    "portfolio": f"{_HASTY} interleave_search: true",
}
_WATCH_SECONDS = 0.01
_GAP_MARGIN = 0.999  # a bound loses a little on its way back


class CpSatEngine:
    name = "CP-SAT"
    abilities = Abilities("CP-SAT", len(_CONTINUOUS_STEPS), frozenset({"BranchPriority"}))

    def close(self) -> None:
        """CP-SAT leaves nothing behind."""

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        # Beneath `cp_model`, which would also load pandas, and take five times as long to start.
        from ortools.sat.python import cp_model_helper as sat

        step = _CONTINUOUS_STEPS[request.settings.attempt]
        grid = on_grid(problem, request.tolerances.feasibility / 10, request.goal.cutoff, step)
        solver, progress = sat.SolveWrapper(), _Progress(problem, grid, request)
        model = _model(sat, problem, grid, request.advice.start)
        solver.set_parameters(_parameters(sat, problem, grid, request, logs=channel.log is not None))
        solver.add_solution_callback(listener := _listener(sat, progress.hear_point))
        solver.add_best_bound_callback(progress.hear_bound)
        if channel.log:
            solver.add_log_callback(channel.log)
        response = _solved(solver, model, channel, request.limits.work_seconds)
        solver.clear_solution_callback(listener)
        return progress.claim(response, channel.interrupts.asked)


def _model(sat: Any, problem: Problem, grid: Grid, start: Array | None) -> Any:
    model, (order, starts) = sat.CpModelProto(), grid.matrix.by_row
    for domain in zip(_whole(grid.lb), _whole(grid.ub)):
        model.variables.add().domain.extend(domain)
    columns, values = _whole(grid.matrix.col[order]), _whole(grid.matrix.value[order])
    for row, ((first, end), low, high) in enumerate(zip(pairwise(starts), _whole(grid.row_lb), _whole(grid.row_ub))):
        is_objective = row == problem.num_rows
        if low > high:
            model.constraints.add().bool_or.literals.extend([])  # never true
        elif end > first or not is_objective:
            terms = model.objective if is_objective else model.constraints.add().linear
            terms.vars.extend(columns[first:end])
            terms.coeffs.extend(values[first:end])
            terms.domain.extend((low, high))
    if model.has_objective():
        model.objective.offset = problem.offset * grid.cost_scale
    if start is not None:
        model.solution_hint.vars.extend(range(len(start)))
        model.solution_hint.values.extend(_whole(np.clip(np.round(start / grid.step), grid.lb, grid.ub)))
    return model


def _whole(values: Array) -> list[int]:
    return values.astype(np.int64).tolist()


def _parameters(sat: Any, problem: Problem, grid: Grid, request: Request, logs: bool) -> Any:
    """One worker searches alike each time."""
    parameters, settings = sat.SatParameters(), request.settings
    parameters.num_workers = 1
    parameters.merge_text_format(_METHODS[settings.method])
    parameters.random_seed = settings.seed or parameters.random_seed
    parameters.cp_model_presolve = settings.presolve != 0 and not (grid.holds_an_optimum and settings.attempt)
    if not problem.cost[grid.ub - grid.lb == 1].any():
        # As in a schedule, whose cost lies on its times. LPs say little there, and the other solvers use them anyway.
        parameters.linearization_level = 0
    parameters.catch_sigint_signal = False
    parameters.log_search_progress, parameters.log_to_stdout = logs, False
    parameters.max_time_in_seconds = max(0.0, request.limits.deadline - time.monotonic())
    parameters.stop_after_first_solution = request.limits.solutions <= 1
    parameters.relative_gap_limit = _GAP_MARGIN * request.goal.gap
    parameters.absolute_gap_limit = _GAP_MARGIN * request.goal.gap_abs * grid.cost_scale
    return parameters


def _listener(sat: Any, hear: Callable[[Any], None]) -> Any:
    class Listener(sat.SolutionCallback):
        def OnSolutionCallback(self) -> None:
            hear(self.Response())

    return Listener()


def _solved(solver: Any, model: Any, channel: Channel, most_seconds: float) -> Any:
    """CP-SAT lets no Python run between its solutions, so another thread passes on a stop."""
    is_over, out_of_work = threading.Event(), time.process_time() + most_seconds

    def watch() -> None:
        while not is_over.wait(_WATCH_SECONDS):
            if channel.interrupts.asked or time.process_time() > out_of_work:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return solver.solve(model)
    finally:
        is_over.set()


class _Progress:
    """CP-SAT's points and bounds, in the problem's terms."""

    def __init__(self, problem: Problem, grid: Grid, request: Request) -> None:
        self._problem, self._grid, self._request = problem, grid, request
        self._objective, self._bound = INF, -INF

    def hear_point(self, response: Any) -> None:
        x, hooks = self._point(response), self._request.hooks
        self._objective = self._problem.value(x)
        if hooks.on_point:
            hooks.on_point(x)
        if hooks.on_work:
            hooks.on_work(CPSAT_SECONDS * response.deterministic_time)

    def hear_bound(self, bound: float) -> None:
        if self._grid.holds_an_optimum:
            self._bound = (bound - self._grid.cost_error) / self._grid.cost_scale
            if on_bounds := self._request.hooks.on_bounds:
                on_bounds(self._objective, self._bound)

    def claim(self, response: Any, was_stopped: bool) -> Claim:
        problem, verdict = self._problem, response.status.name
        claim = Claim(None, iterations=response.num_lp_iterations, nodes=response.num_branches)
        claim.work, claim.detail = CPSAT_SECONDS * response.deterministic_time, f"CP-SAT said {verdict}"
        if verdict in ("OPTIMAL", "FEASIBLE"):
            claim.x = self._point(response)
        if verdict == "OPTIMAL":
            has_objective = self._grid.matrix.row_counts[-1] > 0
            self.hear_bound(response.best_objective_bound if has_objective else problem.offset * self._grid.cost_scale)
        if verdict in ("OPTIMAL", "INFEASIBLE") and self._grid.holds_an_optimum:
            claim.status = Status[verdict]
        elif verdict in ("FEASIBLE", "UNKNOWN"):
            claim.status = Status.INTERRUPTED if was_stopped else Status.TIME_LIMIT
        claim.bound = self._bound
        return claim

    def _point(self, response: Any) -> Array:
        return np.array(list(response.solution), float) * self._grid.step
