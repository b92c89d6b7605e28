"""A convex QP with integers, by our own branching. Each node's bound is one that the verifier has proved.

That is slow beside an engine's search, but no tolerance of an engine enters it, however far the terms cancel.
"""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import ARITHMETIC, LEAKING_COEFFICIENT
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome, Proof, failed_check, infeasible, weakest
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap, certified_gap, is_within, noise
from lpattr.solve.core.verifier.points import feasible_point, row_excess
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.qp.convex import solve_convex
from lpattr.solve.runtime.run import Run

_NAME = "lpattr's own branching"


class Branching:
    """Best bound first, and among equals the deepest. A search that was stopped by its nodes can go on."""

    def __init__(self, best: Incumbent, run: Run, request: Request) -> None:
        self.best, self.problem, self.run, self.request = best, best.problem, run, request
        self._own = run.request().with_limits(deadline=request.limits.deadline)
        self._strict = request.with_tolerances(feasibility=ARITHMETIC)  # rounding must not gain by missing a row
        self._order = count(0, -1)
        self._open: list[tuple[float, int, Array, Array]] = [
            (-INF, next(self._order), self.problem.lb, self.problem.ub)
        ]
        self._closed_bound = INF  # the least bound of the nodes that were solved or pruned
        self._proof = Proof.CERTIFIED

    def search(self, nodes: float) -> Outcome:
        for number in count():
            while self._open and self._is_pruned(self._open[0][0]):
                self._close(heapq.heappop(self._open)[0])
            if not self._open:
                break
            if stop := self.run.stop(self.request.limits.deadline) or (Status.NODE_LIMIT if number > nodes else None):
                return self.best.outcome(stop, self._bound(), bounded_by=_NAME)
            node = heapq.heappop(self._open)
            if (status := self._solve_node(node[0], node[2], node[3])) is Status.UNBOUNDED:
                return Outcome(status, proof=Proof.CERTIFIED)
            if status:
                heapq.heappush(self._open, node)
                return self.best.outcome(status, self._bound(), bounded_by=_NAME)
            if self.request.hooks.on_bounds:
                self.request.hooks.on_bounds(self.best.objective, self._bound())
        if self.best.x is None:
            return infeasible(self._proof)
        return self.best.outcome(Status.OPTIMAL, self._closed_bound, self._proof, _NAME)

    def _bound(self) -> float:
        return min(self._closed_bound, self._open[0][0] if self._open else INF)

    def _close(self, bound: float) -> None:
        self._closed_bound = min(self._closed_bound, bound)

    def _is_pruned(self, bound: float) -> bool:
        if (value := self.best.objective) == INF:
            return not is_within(bound, self.request.goal.cutoff, self.problem)
        return value - bound <= max(allowed_gap(value, self.request), noise(value, self.problem))

    def _solve_node(self, bound: float, lb: Array, ub: Array) -> Status | None:
        """Returns the status that ends the whole search, if any."""
        problem, (_, switches, values) = self.problem, self.problem.guards
        node = replace(problem, lb=lb, ub=ub).with_guards_on((lb[switches] == values) & (ub[switches] == values))
        self.run.counts.update(NodeCount=1)
        try:
            relaxed = solve_convex(node.relaxed(), self.run, self._own)
        except SolverError:
            if not self._split_unsolved(bound, node):
                raise
            return None
        if relaxed.status is Status.UNBOUNDED:
            return self._follow_ray(node)
        if relaxed.status is not Status.OPTIMAL or (x := relaxed.x) is None:
            return relaxed.status if relaxed.status.is_limit else None
        bound, whole = max(bound, relaxed.bound), np.where(problem.integer, np.round(x), x)
        self.best.take(point := feasible_point(problem, whole, self._strict, as_it_is=True), _NAME)
        is_reached = point is not None and problem.value(point) - relaxed.objective <= certified_gap(problem, x, 0.0)
        if is_reached or self._is_pruned(bound):
            self._close(bound)
        elif (column := self._column(x, whole, lb < ub)) is not None:
            self._split(bound, lb, ub, column, x[column])
        elif (point := feasible_point(problem, x, self.request)) is not None:
            self.best.take(point, _NAME)
            self._close(bound)
        else:
            raise failed_check(_NAME, "the optimum of a node failed the check", x)
        return None

    def _split_unsolved(self, bound: float, node: Problem) -> bool:
        """A binary with a huge M can make the relaxation too stiff to prove. Once it is fixed, the M is gone."""
        is_binary = node.integer & (node.ub - node.lb == 1)
        sizes = node.matrix.col_sizes(np.ones(node.num_rows)) * is_binary
        if is_stiff := bool(sizes.max() >= LEAKING_COEFFICIENT):
            self._split(bound, node.lb, node.ub, column := int(np.argmax(sizes)), node.lb[column])
        return is_stiff

    def _follow_ray(self, node: Problem) -> Status | None:
        """A guard that is not yet decided may stop it. With none left, any solution of the node starts a ray."""
        lb, ub, switches = node.lb, node.ub, self.problem.guards.switches
        if len(undecided := switches[lb[switches] < ub[switches]]):
            self._split(-INF, lb, ub, int(undecided[0]), lb[undecided[0]])
            return None
        found = solve_problem(node.without_objective(), self.run, self._own)
        if found.status is Status.INFEASIBLE:
            self._proof = weakest([self._proof, found.proof])
            return None
        return Status.UNBOUNDED if found.x is not None else found.status

    def _column(self, x: Array, whole: Array, movable: Array) -> int | None:
        """Of the highest priority: the switch of the guarded row that is broken most, or else the largest fraction."""
        problem, (rows, switches, _) = self.problem, self.problem.guards
        urges = np.abs(x - whole)
        if len(rows):
            excess = row_excess(problem, whole, ARITHMETIC)[rows]
            np.maximum.at(urges, switches, np.where(excess > 1, excess, 0.0))
        if not (urges * movable).any():  # as a continuous column, an integer earned its row a wider allowance
            is_broken = row_excess(problem, whole, self.request.tolerances.feasibility) > 1
            urges = problem.matrix.col_sizes(is_broken.astype(float)) * problem.integer
        if not (candidates := (urges > 0) & movable).any():
            return None
        if (priorities := self.request.advice.priorities) is not None:
            candidates &= priorities == priorities[candidates].max()
        return int(np.argmax(np.where(candidates, urges, 0.0)))

    def _split(self, bound: float, lb: Array, ub: Array, column: int, value: float) -> None:
        below, above = ub.copy(), lb.copy()
        below[column] = min(np.floor(value), ub[column] - 1)
        above[column] = below[column] + 1
        children = [(lb, below), (above, ub)]
        for child in children if value - below[column] > 0.5 else children[::-1]:  # the nearer is solved first
            heapq.heappush(self._open, (bound, next(self._order), *child))
