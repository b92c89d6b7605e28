"""Solving any `Problem`. Our own branching takes over where an engine cannot be exact.

That is a guarded row for which the model implies no usable big-M, or an optimum that leans on a nearly whole integer.
"""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve import checks
from lpattr.solve.engines.interface import Request
from lpattr.solve.integer.claims import Leaky, allowed_gap, noise, solve_mip
from lpattr.solve.linear.certified import INFEASIBLE, solve_lp
from lpattr.solve.problem import Problem
from lpattr.solve.reformulations.big_m import Ranges, guarded_ranges, linearise
from lpattr.solve.runtime.run import Outcome, Run


def solve_problem(problem: Problem, run: Run, request: Request) -> Outcome:
    if not problem.is_mip:
        return solve_lp(problem, run, request._replace(start=None, priorities=None))
    return _Tree(problem.with_whole_bounds(), run, request).search()


class _Tree:
    """Best bound first, and among equals the deepest."""

    def __init__(self, problem: Problem, run: Run, request: Request) -> None:
        self.problem, self.run, self.request = problem, run, request
        self.best = Outcome(Status.OPTIMAL)
        self.ranges: Ranges = guarded_ranges(problem, run, request)
        self.open: list[tuple[float, int, Array, Array]] = []
        self.closed_bound = INF  # the least bound of the nodes that were solved or pruned
        self._order = count(0, -1)

    def search(self) -> Outcome:
        self._offer(self.request.start)
        self._push(-INF, self.problem.lb, self.problem.ub)
        for number in count():
            if not self.open:
                break
            bound, _, lb, ub = heapq.heappop(self.open)
            if self.best.x is not None and bound >= self.best.objective - self._gap():
                self.closed_bound = min(self.closed_bound, bound)
                continue
            stop = Status.NODE_LIMIT if number > self.request.nodes else None
            if number and self.best.x is not None and self.request.solutions <= 1:
                stop = Status.SOLUTION_LIMIT
            if stop:
                self._push(bound, lb, ub)
            elif (stop := self._solve_node(bound, lb, ub, is_root=number == 0)) is Status.UNBOUNDED:
                return Outcome(stop)
            if stop:
                bounds = [self.closed_bound, self.best.objective, *(node[0] for node in self.open)]
                return replace(self.best, status=stop, bound=min(bounds))
        if self.best.x is None:
            return INFEASIBLE
        exact = self.closed_bound >= self.best.objective - noise(self.best.objective, self.problem)
        return replace(self.best, bound=self.best.objective if exact else self.closed_bound)

    def _gap(self) -> float:
        return max(allowed_gap(self.best.objective, self.request), noise(self.best.objective, self.problem))

    def _solve_node(self, bound: float, lb: Array, ub: Array, is_root: bool) -> Status | None:
        """Returns the status that ends the whole search, if any."""
        node = replace(self.problem, lb=lb, ub=ub)
        plain, unenforced = linearise(node, self.ranges)
        if is_root and len(unenforced) and self.problem.cost.any():
            self._bound_by_objective()
            plain, unenforced = linearise(node, self.ranges)
        request = self.request._replace(start=checks.feasible_point(plain, self.best.x, self.request))
        if len(unenforced) or not is_root:
            request = request._replace(on_bounds=None, solutions=INF)
        outcome = solve_mip(plain, self.run, request)
        accepted, bound = self._offer(outcome.x), max(bound, outcome.bound)
        switches = self.problem.guards.switches
        if isinstance(outcome, Leaky):
            self._branch(bound, lb, ub, outcome.column, outcome.value)
        elif outcome.status is Status.UNBOUNDED and len(unenforced):
            self._branch(-INF, lb, ub, int(switches[unenforced[0]]), 0.0)
        elif outcome.status is Status.OPTIMAL and outcome.x is not None and not accepted:
            excess = checks.row_excess(self.problem, outcome.x, request.feasibility)[self.problem.guards.rows]
            column = int(switches[np.argmax(np.where(lb[switches] < ub[switches], excess, -1.0))])
            self._branch(bound, lb, ub, column, outcome.x[column])
        else:
            self.closed_bound = min(self.closed_bound, bound)
            if outcome.status not in (Status.OPTIMAL, Status.INFEASIBLE):
                return outcome.status
        return None

    def _bound_by_objective(self) -> None:
        """A first point bounds the objective, and that often bounds the guarded rows of every better point.

        The point comes from a guessed box. The guess only limits where that one point is sought.
        """
        problem = self.problem
        if self.best.x is None:
            sides = np.abs(np.concatenate([problem.lb, problem.ub, problem.row_lb, problem.row_ub]))
            guess = min(1e6, 100 * max(10.0, float(sides[sides < 1e6].max(initial=0.0))))
            box = Ranges(np.maximum(self.ranges.least, -guess), np.minimum(self.ranges.most, guess))
            request = self.run.request()._replace(deadline=self.request.deadline, nodes=100, light=True, gap=0.01)
            self._offer(solve_mip(linearise(problem, box)[0], self.run, request).x)
        if self.best.x is not None:
            limit = self.best.objective - problem.offset + 10 * noise(self.best.objective, problem)
            self.ranges = guarded_ranges(problem.with_row(problem.cost, -INF, limit), self.run, self.request)

    def _offer(self, x: Array | None) -> bool:
        point = checks.feasible_point(self.problem, x, self.request) if len(self.problem.guards.rows) else x
        if point is None:
            return False
        value = self.problem.value(point)
        if value < self.best.objective and value <= self.request.cutoff + noise(value, self.problem):
            self.best = Outcome(Status.OPTIMAL, point, value)
        return True

    def _branch(self, bound: float, lb: Array, ub: Array, column: int, value: float) -> None:
        for low, high in ((value, value), (lb[column], value - 1), (value + 1, ub[column])):
            if low <= high:
                child_lb, child_ub = lb.copy(), ub.copy()
                child_lb[column], child_ub[column] = low, high
                self._push(bound, child_lb, child_ub)

    def _push(self, bound: float, lb: Array, ub: Array) -> None:
        heapq.heappush(self.open, (bound, next(self._order), lb, ub))
