"""Any other solver that PuLP lists as available, through `LpProblem`. It gives a point; the checks supply the rest."""

import inspect
import os
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pulp

from lpattr.model.errors import SolverError, UsageError, did_you_mean
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.engines.interface import Channel, Claim, Request
from lpattr.solve.engines.scaling import objective_scale
from lpattr.solve.problem import Problem

_LACKS = "BranchPriority VBasis Method Crossover LPWarmStart IterationLimit SolutionLimit Seed Presolve LogFile"
_OPTIMAL, _INFEASIBLE, _UNBOUNDED = 1, -1, -2  # PuLP's status codes


class GeneralEngine:
    attempts = 1

    def __init__(self, name: str) -> None:
        known = {each.lower(): each for each in pulp.listSolvers()}
        if name.lower() not in known:
            remedy = did_you_mean(name, [*known.values(), "cbc", "highs"], "Name cbc, highs, or one of PuLP's solvers.")
            raise UsageError(f"unknown solver '{name}'", remedy=remedy)
        self.name = known[name.lower()]
        with _quiet():
            solver = pulp.getSolver(self.name, msg=False)
            if not solver.available():
                available = ", ".join(pulp.listSolvers(onlyAvailable=True))
                raise SolverError(f"the solver {self.name} is not installed", remedy=f"PuLP finds these: {available}.")
        self._accepted = set(inspect.signature(type(solver).__init__).parameters)
        self.lacks = frozenset(_LACKS.split() + ([] if "maxNodes" in self._accepted else ["NodeLimit"]))
        self._one_at_a_time = threading.Lock()

    def close(self) -> None:
        """Each call cleans up after itself."""

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        with self._one_at_a_time, _quiet():
            try:
                claim = self._solve(problem, request)
                if claim.status is None and problem.cost.any():  # "infeasible or unbounded" arrives as "not solved"
                    status = self._solve(problem.without_objective(), request).status
                    claim.status = Status.UNBOUNDED if status is Status.OPTIMAL else status
            except Exception as error:  # each solver has exceptions of its own
                claim = Claim(None, detail=f"{self.name} failed: {error}")
        return claim

    def _solve(self, problem: Problem, request: Request) -> Claim:
        lp, variables = _as_lp_problem(problem, request)
        # PuLP reports no bound, so only a search with no gap shows that a point is optimal.
        options: dict[str, Any] = {"gapRel": 0.0, "warmStart": request.start is not None}
        if request.deadline < INF:
            options["timeLimit"] = max(0.01, request.deadline - time.monotonic())
        if request.nodes < INF and problem.is_mip:
            options["maxNodes"] = int(max(1, request.nodes))
        solver = pulp.getSolver(self.name, msg=False, **{key: options[key] for key in options.keys() & self._accepted})
        with tempfile.TemporaryDirectory(prefix="lpattr-") as solver.tmpDir:
            answer = lp.solve(solver)
        code = int(getattr(answer, "status", answer))
        has_point = getattr(answer, "has_solution", code == _OPTIMAL)
        claim = Claim(None, detail=f"{self.name} ended with PuLP's status {code}")
        if has_point:
            claim.x = np.clip([variable.varValue or 0.0 for variable in variables], problem.lb, problem.ub)
        if claim.x is not None and code == _OPTIMAL and getattr(lp, "sol_status", _OPTIMAL) == _OPTIMAL:
            claim.status, claim.bound = Status.OPTIMAL, problem.value(claim.x)
        elif code in (_INFEASIBLE, _UNBOUNDED):
            claim.status = Status.INFEASIBLE if code == _INFEASIBLE else Status.UNBOUNDED
        elif time.monotonic() > request.deadline - 0.05:
            claim.status = Status.TIME_LIMIT
        elif "maxNodes" in options.keys() & self._accepted:
            claim.status = Status.NODE_LIMIT
        return claim


def _as_lp_problem(problem: Problem, request: Request) -> tuple[Any, list[Any]]:
    lp = pulp.LpProblem("lpattr", pulp.LpMinimize)
    variables = [
        lp.add_variable(
            f"c{j}", None if low == -INF else low, None if high == INF else high, "Integer" if whole else "Continuous"
        )
        for j, (low, high, whole) in enumerate(zip(problem.lb.tolist(), problem.ub.tolist(), problem.integer.tolist()))
    ]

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
    for variable, value in zip(variables, [] if request.start is None else request.start.tolist()):
        variable.varValue = value
    return lp, variables


@contextmanager
def _quiet() -> Iterator[None]:
    """Solver libraries print banners, and standard output is for results alone."""
    sys.stdout.flush()
    kept, null = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)
        os.close(null)
