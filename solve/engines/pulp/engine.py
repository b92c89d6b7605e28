"""Any other solver that PuLP lists as available, through `LpProblem`. It gives a point; the checks supply the rest.

It runs in a child process, where a solver may print, catch signals or crash. PuLP's "optimal" often means no more than
that a solution file exists, so it counts only with evidence that no limit struck.
"""

import inspect
import os
import tempfile
import time
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from lpattr.model.errors import SolverError, UsageError, did_you_mean
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.model.tolerances import USUAL_GAP
from lpattr.solve.core.problem import Problem, elastic
from lpattr.solve.core.request import Request
from lpattr.solve.engines.pulp.quirks import quirks_of, refuse_if_unfit, solver_behind
from lpattr.solve.runtime.engine import Abilities, Channel, Claim
from lpattr.solve.transforms.scaling import objective_scale

_LACKS = "BranchPriority VBasis Method Crossover LPWarmStart IterationLimit SolutionLimit Seed Presolve LogFile"
_STATUSES = {  # by PuLP's code; PuLP 3 has the first three
    1: Status.OPTIMAL,
    -1: Status.INFEASIBLE,
    -2: Status.UNBOUNDED,
    -4: Status.TIME_LIMIT,
    -6: Status.NODE_LIMIT,
    -7: Status.OPTIMAL,  # within the gap that it was given
    -10: Status.INTERRUPTED,
}
_OURSELVES = "LPATTR"
_PROVED = 1  # PuLP 3's `sol_status` of an optimal solution
_NEARLY_ALL = 0.9  # a solver that used this share of its time may have been stopped by the limit


class GeneralEngine:
    def __init__(self, name: str) -> None:
        known = {each.lower(): each for each in pulp.listSolvers() if each != _OURSELVES}
        if name.lower() not in known:
            remedy = did_you_mean(name, [*known.values(), "cbc", "highs"], "Name cbc, highs, or one of PuLP's solvers.")
            raise UsageError(f"unknown solver '{name}'", remedy=remedy)
        self.name = known[name.lower()]
        solver = pulp.getSolver(self.name, msg=False)
        if not solver.available():
            available = ", ".join(each for each in pulp.listSolvers(onlyAvailable=True) if each != _OURSELVES)
            raise SolverError(f"the solver {self.name} is not installed", remedy=f"PuLP finds these: {available}.")
        self._accepted = set(inspect.signature(type(solver).__init__).parameters)
        self._quirks = quirks_of(self.name)
        lacks = frozenset(_LACKS.split() + ([] if "maxNodes" in self._accepted else ["NodeLimit"]))
        self.abilities = Abilities(solver_behind(self.name), lacks=lacks, streams_points=False)

    def close(self) -> None:
        """Each call cleans up after itself."""

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        refuse_if_unfit(self.name, problem)
        claim = self._solve(problem, request, channel)
        claim.status = claim.status or self._why_no_optimum(problem, request, channel)
        return claim

    def _why_no_optimum(self, problem: Problem, request: Request, channel: Channel) -> Status | None:
        """Infeasible and unbounded often arrive as "undefined". The caller checks UNBOUNDED by finding a ray."""
        request = request.with_advice(start=None).with_goal(gap=0.0, gap_abs=0.0)
        if problem.cost.any() and (status := self._solve(problem.without_objective(), request, channel).status):
            return Status.UNBOUNDED if status is Status.OPTIMAL else status
        stretched = elastic(problem, np.ones(problem.num_rows, bool))
        if self._quirks.refusal(stretched):
            return None
        least = self._solve(stretched, request, channel)
        if least.status is Status.OPTIMAL:
            return Status.INFEASIBLE if least.bound > request.tolerances.feasibility else None
        return least.status if least.status and least.status.is_limit else None

    def _solve(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        try:
            return self._solve_or_raise(problem, request, channel)
        except Exception as error:  # each solver has its own, also for no solution and for an interrupted program
            stop = Status.INTERRUPTED if channel.interrupts.asked else None
            return Claim(stop, detail=f"{self.name} failed: {error}")

    def _solve_or_raise(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        lp, variables = _as_lp_problem(problem, request)
        if channel.interrupts.asked:
            return Claim(Status.INTERRUPTED)
        options = self._options(problem, request)
        solver = pulp.getSolver(self.name, msg=False, **options)
        before = _clocks()
        with tempfile.TemporaryDirectory(dir=os.curdir) as folder:
            solver.tmpDir = os.path.relpath(folder)  # some solvers' command lines are split at blanks
            answer = lp.solve(solver)
        seconds = float((_clocks() - before).max())
        code = int(getattr(answer, "status", answer))
        claim = Claim(_STATUSES.get(code), detail=f"{self.name} ended with PuLP's status {code}")
        values = [variable.varValue for variable in variables]
        if getattr(answer, "has_solution", any(value is not None for value in values)):
            claim.x = np.clip([value or 0.0 for value in values], problem.lb, problem.ub)
        if self._quirks.verdict:
            said = self._quirks.verdict(lp.solverModel)
            bound = said.bound / objective_scale(problem) + problem.offset
            return replace(claim, status=said.status, bound=bound, nodes=said.nodes if problem.is_mip else 0)
        if channel.interrupts.asked:
            return replace(claim, status=Status.INTERRUPTED)
        if seconds >= _NEARLY_ALL * options.get("timeLimit", INF):
            return replace(claim, status=Status.TIME_LIMIT)
        is_proved = claim.x is not None and getattr(lp, "sol_status", _PROVED) == _PROVED
        if claim.status is None or (claim.status is Status.OPTIMAL and not is_proved):
            return replace(claim, status=Status.NODE_LIMIT if "maxNodes" in options else None)
        if claim.status is Status.OPTIMAL and claim.x is not None:
            is_exact = "gapRel" in options or self._quirks.is_exact or not problem.is_mip
            value = problem.value(claim.x)
            claim.bound = value if is_exact else value - USUAL_GAP * abs(value - problem.offset)
        return claim

    def _options(self, problem: Problem, request: Request) -> dict[str, Any]:
        """Where no bound comes back, only a search with no gap shows that a point is optimal."""
        may_leave_gap = self._quirks.verdict and not problem.offset  # the solver does not see the offset
        options = {"gapRel": request.goal.gap if may_leave_gap else 0.0, "gapAbs": 0.0}
        if request.advice.start is not None:
            options["warmStart"] = True
        if request.settings.threads > 1:
            options["threads"] = request.settings.threads
        if request.limits.deadline < INF:
            options["timeLimit"] = self._quirks.seconds(min(max(0.01, request.limits.deadline - time.monotonic()), 1e9))
        if request.limits.nodes < INF and problem.is_mip:
            options["maxNodes"] = int(max(1, request.limits.nodes))
        return {key: options[key] for key in options.keys() & self._accepted} | dict(self._quirks.options)


def _clocks() -> Any:
    """Wall time and processor time: a solver's limit may be on either."""
    return np.array([time.monotonic(), sum(os.times()[:4])])


def _as_lp_problem(problem: Problem, request: Request) -> tuple[Any, list[Any]]:
    lp = pulp.LpProblem("lpattr", pulp.LpMinimize)
    new_variable = getattr(lp, "add_variable", pulp.LpVariable)  # PuLP 3.3.0 has only the latter
    lows, highs = ([None if abs(each) == INF else each for each in side.tolist()] for side in (problem.lb, problem.ub))
    kinds = np.where(problem.integer, "Integer", "Continuous").tolist()
    variables = [new_variable(f"c{j}", *facts) for j, facts in enumerate(zip(lows, highs, kinds))]

    def expression(columns: Any, values: Any) -> Any:
        terms = [(variables[j], value) for j, value in zip(columns.tolist(), values.tolist())]
        return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(terms)

    lp.setObjective(expression(np.arange(problem.num_cols), problem.cost * objective_scale(problem)))
    for i in np.flatnonzero(problem.matrix.row_counts).tolist():
        terms, low, high = problem.matrix.row_terms(i), float(problem.row_lb[i]), float(problem.row_ub[i])
        if low == high:
            lp += expression(*terms) == low
        if -INF < low < high:
            lp += expression(*terms) >= low
        if low < high < INF:
            lp += expression(*terms) <= high
    for variable, value in zip(variables, [] if request.advice.start is None else request.advice.start.tolist()):
        variable.varValue = value
    return lp, variables
