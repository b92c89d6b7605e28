"""What the stages of a guided search share: the points found so far, the report, and solving a sub-MIP."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.notices import note
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier import checks
from lpattr.solve.core.verifier.gaps import noise
from lpattr.solve.drivers.routing import solve_any
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import Plain


class Search:
    def __init__(self, plain: Plain, run: Run, request: Request) -> None:
        self.plain, self.problem, self.run, self.request = plain, plain.problem.with_whole_bounds(), run, request
        self.points: list[Array] = []  # each checked against the whole problem
        self.best: Array | None = None
        self.objective = INF
        self.on_better: Callable[[], None] = lambda: None
        self.report: list[dict[str, Any]] = []

    def offer(self, x: Array | None) -> float:
        """Keep the point if it is feasible and within the cutoff. Returns its objective, or inf."""
        point = checks.feasible_point(self.problem, x, self.request)
        if point is None:
            return INF
        value = self.problem.value(point)
        if value <= self.request.goal.cutoff + noise(value, self.problem):
            self.points.append(point)
            if value < self.objective:
                self.best, self.objective = point, value
                self.run.progress.incumbent = self.plain.user_value(value)
                self.on_better()
        return value

    def sub_request(self, deadline: float, nodes: float) -> Request:
        request = (
            self.run.request()
            .with_goal(gap=self.request.goal.gap)
            .with_advice(priorities=self.request.advice.priorities)
        )
        return request.with_limits(deadline=min(deadline, self.request.limits.deadline), nodes=nodes).with_settings(
            light=True
        )

    def record(self, kind: str, message: str, objective: float = INF, **facts: Any) -> None:
        value = self.plain.user_value(objective) if objective < INF else None
        message += f", objective {rounded(value)}" if value is not None else ""
        self.report.append({"kind": kind, **facts, "ObjVal": value, "message": message})
        note(message)


def solve_sub_mip(problem: Problem, run: Run, request: Request) -> Outcome:
    """Solve without the fixed columns, and the rows that they alone fill. A solver's failure here is only a miss."""
    free = problem.lb != problem.ub
    try:
        if len(problem.guards.rows) or free.all():
            return solve_any(problem, run, request)
        held, rows = np.where(free, 0.0, problem.lb), problem.matrix.rows_on(free)
        if (checks.row_excess(problem, held, request.tolerances.feasibility)[~rows] > 1).any():
            return Outcome(Status.INFEASIBLE, bound=INF)
        start, priorities = (
            None if each is None else each[free] for each in (request.advice.start, request.advice.priorities)
        )
        outcome = solve_any(
            problem.part(rows, free, held), run, request.with_advice(start=start, priorities=priorities)
        )
    except SolverError:
        return Outcome(Status.NODE_LIMIT)
    if outcome.x is None:
        return outcome
    held[free] = outcome.x
    return Outcome(outcome.status, held, outcome.objective, outcome.bound)
