"""What the stages of a guided search share: the points found so far, the report, and solving a sub-MIP."""

from dataclasses import dataclass
from typing import Any

from lpattr.model.errors import SolverError
from lpattr.model.lazy import cached_property
from lpattr.model.notices import note
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.mip.switched_rows import LARGEST_M, SwitchedRows
from lpattr.solve.runtime.run import Run, Solve
from lpattr.solve.transforms.fixing import WithoutFixed
from lpattr.solve.transforms.reformulations.plain import Plain

GUIDANCE = "the starts, hints or Partition"


@dataclass
class Failed(Outcome):
    """Of a sub-MIP on which the solver gave no answer that passes the check."""

    reason: str = ""


class Search:
    """`solve` takes any problem that the model can give rise to."""

    def __init__(self, plain: Plain, run: Run, request: Request, solve: Solve) -> None:
        self.plain, self.problem, self.run, self.request = plain, plain.problem.with_whole_bounds(), run, request
        self.solve = solve
        self.incumbent = Incumbent(self.problem, request, keeps=None)
        self.report: list[dict[str, Any]] = []

    @cached_property
    def guides_the_improver(self) -> bool:
        """Whether hints and groups go to the improvement search, and not to stages that would hold up the solvers.

        Its points count only at a time limit, and it runs only on a problem that the solvers can take as it is.
        """
        limits, problem = self.request.limits, self.problem
        has_only_a_time_limit = limits.deadline < INF and limits.nodes == limits.solutions == INF
        is_linear = problem.quadratic is None and not problem.quadratic_rows
        if not has_only_a_time_limit or self.run.parameters["Heuristics"] == 0 or not is_linear:
            return False
        return SwitchedRows(problem).largest_m <= LARGEST_M

    @property
    def best(self) -> Array | None:
        return self.incumbent.x

    @property
    def objective(self) -> float:
        return self.incumbent.objective

    @property
    def points(self) -> list[Array]:
        """All that were feasible and within the cutoff."""
        return [] if self.best is None else [self.best, *self.incumbent.others]

    def offer(self, x: Array | None, finder: str = GUIDANCE) -> float:
        """Returns the point's objective, or inf if it is not feasible."""
        if (point := feasible_point(self.problem, x, self.request)) is None:
            return INF
        self.incumbent.take(point, finder)
        return self.problem.value(point)

    def solve_part(self, problem: Problem, request: Request) -> Outcome:
        """The run goes on without a part on which the solver fails, but the caller must say so."""
        try:
            return solve_without_fixed(problem, self.run, request, self.solve)
        except SolverError as error:
            return Failed(Status.LOADED, reason=f"the solver failed ({error.because or error.what})")

    def sub_request(self, deadline: float, nodes: float) -> Request:
        whole = self.request
        request = self.run.request().with_limits(deadline=min(deadline, whole.limits.deadline), nodes=nodes)
        request = request.with_goal(gap=whole.goal.gap).with_advice(priorities=whole.advice.priorities)
        return request.with_settings(light=True)

    def record(self, kind: str, message: str, objective: float = INF, **facts: Any) -> None:
        value = self.plain.user_value(objective) if objective < INF else None
        message += f", objective {rounded(value)}" if value is not None else ""
        self.report.append({"kind": kind, **facts, "ObjVal": value, "message": message})
        note(message)


def solve_without_fixed(problem: Problem, run: Run, request: Request, solve: Solve) -> Outcome:
    """An engine's presolve would drop the fixed columns too, but far slower."""
    if len(problem.guards.rows) or problem.quadratic_rows or (problem.lb != problem.ub).all():
        return solve(problem, run, request)
    smaller = WithoutFixed(problem)
    if smaller.breaks_a_row(request.tolerances.feasibility):
        return infeasible()
    return smaller.solved(lambda changed, asked: solve(changed, run, asked), request)
