"""Our own branching, which takes over where an engine cannot be exact.

That is a switched row for which the model implies no usable M, or an optimum that leans on a nearly whole integer.
Most problems are settled at the root, by one search of the engine.
"""

import heapq
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import FailedCheck, Outcome, Proof, failed_check, weakest
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap, engine_error, noise
from lpattr.solve.core.verifier.points import feasible_point, row_excess
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.attempts import NearlyWhole, as_a_step
from lpattr.solve.mip.claims import solve_mip
from lpattr.solve.mip.counts import WithBigMs
from lpattr.solve.mip.lp_branching import LpBranching
from lpattr.solve.mip.switched_rows import LARGEST_M, SwitchedRows
from lpattr.solve.runtime.run import Run, Solve
from lpattr.solve.transforms.big_m import HARMLESS

_GUESS_PER_CONSTANT = 100  # a guessed M is this many times the largest ordinary constant
_FIRST_POINT_NODES, _FIRST_POINT_GAP, _FIRST_POINT_SHARE = 20, 0.01, 0.2
_GUESSED_SEARCH_SHARE = 0.5
_MOST_FOR_MIP_NODES = 6  # sides left out; with more, each node is an LP
_MOST_FOR_LP_NODES = 200_000  # nonzeros; a larger LP in this process could overrun the time limit
_LP_NODES_FIRST = 500  # dives, before time goes to a search with a guessed M
_OWN_SEARCH = "lpattr's own branching"


class Tree:
    """Best bound first, and among equals the deepest."""

    def __init__(self, problem: Problem, run: Run, request: Request) -> None:
        self.problem, self.run, self.request = problem, run, request
        self.best, self.switched = Incumbent(problem, request), SwitchedRows(problem)
        self.open: list[tuple[float, int, Array, Array]] = []
        self.closed_bound = INF  # the least bound of the nodes that were solved or pruned
        self._order = count(0, -1)
        self._proof, self._bounded_by = Proof.CERTIFIED, ""
        self._nodes = 0  # our own, and those of the engine's searches
        self._has_rounded = False

    def search(self, lb: Array, ub: Array) -> Outcome:
        """Within these bounds, which differ from the problem's only for integers."""
        self.best.offer(self.request.advice.start)
        self._shrink_big_ms()
        by_lps = LpBranching(self.switched, self.request) if self._suits_lps() else None
        self._push(self._root_bound(by_lps, lb, ub) if by_lps else -INF, lb, ub)
        for number in count():
            if number == (_LP_NODES_FIRST if by_lps else 0):
                self._find_a_good_point()
            if not self.open:
                break
            bound, _, lb, ub = heapq.heappop(self.open)
            if bound >= self._pruning_bound():
                self.closed_bound = min(self.closed_bound, bound)
                continue
            if stop := self._limit_reached() if number else None:
                self._push(bound, lb, ub)
            elif by_lps:
                stop = self._dive(by_lps, bound, lb, ub)
            else:
                stop = self._solve_node(bound, lb, ub, is_root=number == 0)
            if stop is Status.UNBOUNDED:
                return Outcome(stop, proof=self._proof)
            if stop:
                bounds = [self.closed_bound, self.best.objective, *(node[0] for node in self.open)]
                return self.best.outcome(stop, min(bounds), bounded_by=self._bounded_by)
        self._polish()
        if self.best.x is None:
            return self.best.outcome(Status.INFEASIBLE, INF, self._proof, self._bounded_by)
        # Nodes were cut down to the points that beat the incumbent, so nothing is known beyond its value.
        bound = min(self.closed_bound, self.best.objective)
        return self.best.outcome(Status.OPTIMAL, bound, self._proof, self._bounded_by)

    def _pruning_bound(self) -> float:
        """A node with this bound or a higher one is of no use."""
        if self.best.x is None:
            return self._worst_of_interest()
        value = self.best.objective
        return value - max(allowed_gap(value, self.request), noise(value, self.problem))

    def _limit_reached(self) -> Status | None:
        limits = self.request.limits
        if self._nodes and self.best.x is not None and limits.solutions <= 1:
            return Status.SOLUTION_LIMIT
        return Status.NODE_LIMIT if self._nodes >= max(1, limits.nodes) else self.run.stop(limits.deadline)

    def _polish(self) -> None:
        """An engine's continuous values can be a little off beside a big-M, so they are solved for anew."""
        problem, best = self.problem, self.best
        if best.x is not None and len(self.switched) and not self.request.settings.light and not problem.integer.all():
            with suppress(FailedCheck):
                exact = solve_lp(problem.with_integers_at(best.x), self.run, self.run.request())
                best.offer(exact.x, best.found_by)

    def _suits_lps(self) -> bool:
        """No second solver follows that tree, so it is not used when Confirm=1 asks for two proofs."""
        if self.switched.largest_m <= LARGEST_M or self.run.parameters["Confirm"] == 1:
            return False
        unenforced = self.switched.linearised(self.problem.lb, self.problem.ub)[1]
        return unenforced.sum() > _MOST_FOR_MIP_NODES and self.problem.matrix.nonzeros <= _MOST_FOR_LP_NODES

    def _dive(self, branching: LpBranching, bound: float, lb: Array, ub: Array) -> Status | None:
        """Down the more promising children, until a node is closed. The other children wait in the heap."""
        self._proof, self._bounded_by = weakest([self._proof, Proof.CLAIMED]), _OWN_SEARCH
        while not (stop := self._limit_reached()):
            cutoff = self._pruning_bound()
            if (step := branching.step(lb, ub, cutoff)) is None:
                return self._solve_node(bound, lb, ub, is_root=False)
            self.run.counts.update(NodeCount=1, IterCount=branching.lp.iterations)
            branching.lp.iterations = 0
            self._nodes += 1
            bound = max(bound, step.bound)
            if step.x is not None:
                self.best.take(point := mended_point(self.problem, step.x, self.run), _OWN_SEARCH)
                if point is None or self.best.objective > bound + engine_error(self.problem, step.x):
                    return self._solve_node(bound, lb, ub, is_root=False)
                if self.request.hooks.on_bounds:
                    self.request.hooks.on_bounds(self.best.objective, min(bound, self.open[0][0] if self.open else INF))
            if not step.children:
                self.closed_bound = min(self.closed_bound, bound if bound >= cutoff or step.x is not None else INF)
                return None
            *waiting, (lb, ub) = step.children
            for child in waiting:
                self._push(bound, *child)
        self._push(bound, lb, ub)
        return stop

    def _solve_node(self, bound: float, lb: Array, ub: Array, is_root: bool) -> Status | None:
        """Returns the status that ends the whole search, if any."""
        switched, before = self.switched, self.best.objective
        plain, unenforced = switched.linearised(lb, ub)
        request = self.request.with_advice(start=feasible_point(plain, self.best.x, self.request))
        if unenforced.any() or not is_root:
            request = as_a_step(request)
        outcome = self._counted(solve_mip, plain, request)
        accepted, bound = self._offer(outcome), max(bound, outcome.bound)
        self._proof, self._bounded_by = weakest([self._proof, outcome.proof]), outcome.bounded_by
        if unenforced.any() and self.best.objective < before:
            switched.propagate(self._worst_of_interest())
        if isinstance(outcome, NearlyWhole):
            self._branch(bound, lb, ub, outcome.column, outcome.value)
        elif outcome.status is Status.UNBOUNDED and (unenforced & ~switched.is_guard).any():
            return self._branch_with_big_ms(bound, lb, ub, unenforced)
        elif outcome.status is Status.UNBOUNDED and unenforced.any():
            self._branch_on_a_guard(lb, ub, unenforced)
        elif outcome.status is Status.OPTIMAL and outcome.x is not None and not accepted:
            return self._mend_or_branch(bound, lb, ub, unenforced, outcome)
        else:
            self.closed_bound = min(self.closed_bound, bound)
            if outcome.status not in (Status.OPTIMAL, Status.INFEASIBLE):
                return outcome.status
        return None

    def _counted(self, solve: Solve, problem: Problem, request: Request) -> Outcome:
        """A search that gets the nodes that are left, and uses at least one."""
        run = self.run.branch()
        try:
            return solve(problem, run, request.with_limits(nodes=max(0, self.request.limits.nodes - self._nodes)))
        finally:
            self._nodes += max(1, run.counts["NodeCount"])
            self.run.count(run.counts)

    def _branch_on_a_guard(self, lb: Array, ub: Array, unenforced: Array) -> None:
        k = self.switched.switch_to_branch_on(unenforced, lb, ub)
        assert k is not None
        self._branch(-INF, lb, ub, int(self.switched.switch[k]), self.switched.nearest(lb, ub)[k])

    def _branch_with_big_ms(
        self, bound: float, lb: Array, ub: Array, unenforced: Array, broken: int | None = None, x: Array | None = None
    ) -> Status | None:
        """For a node that the engine found unbounded, or whose optimum x breaks the side of a count."""
        lp = WithBigMs(self.switched, lb, ub, self.run, self.request)
        status, bound = lp.outcome.status, max(bound, lp.outcome.bound)
        if status is Status.UNBOUNDED and not lp.guards_left_out.any():
            return self._follow_the_ray(lb, ub)
        if status is Status.UNBOUNDED:
            self._branch_on_a_guard(lb, ub, lp.guards_left_out)
        elif status is not Status.INFEASIBLE:
            self._try_rounding(lp, lb, ub)
            self._branch(bound, lb, ub, *lp.split(unenforced, broken, x), value_first=True)
        return None

    def _follow_the_ray(self, lb: Array, ub: Array) -> Status | None:
        """With rational data, a node whose LP has every row and a ray is unbounded, or has no point at all."""
        node = replace(self.problem, lb=lb, ub=ub).without_objective()
        request = as_a_step(self.request).with_goal(cutoff=INF).with_advice(start=self.best.x)
        found = self._counted(lambda *given: Tree(*given).search(lb, ub), node, request)
        if found.x is not None:
            self._proof = Proof.CERTIFIED
            return Status.UNBOUNDED
        self._proof = weakest([self._proof, found.proof])
        if found.status.is_limit:
            self._push(-INF, lb, ub)
            return found.status
        return None

    def _root_bound(self, branching: LpBranching, lb: Array, ub: Array) -> float:
        """The LPs of a dive leave the big-M rows out, so one that has them comes first."""
        if not (branching.lp.unenforced & ~self.switched.is_guard).any():
            return -INF
        lp = WithBigMs(self.switched, lb, ub, self.run, self.request)
        if lp.outcome.status is not Status.OPTIMAL:
            return -INF
        self._try_rounding(lp, lb, ub)
        return lp.outcome.bound

    def _try_rounding(self, lp: WithBigMs, lb: Array, ub: Array) -> None:
        """Once, for a point to prune with."""
        if lp.outcome.x is None or self._has_rounded:
            return
        self._has_rounded = True
        switched, lb, ub = self.switched, lb.copy(), ub.copy()
        of_rows = ~switched.is_guard[switched.side]
        lb[switched.switch[of_rows]] = ub[switched.switch[of_rows]] = lp.whole_switches()[of_rows]
        with suppress(FailedCheck):
            self._offer(solve_mip(switched.linearised(lb, ub)[0], self.run, self._quick_request()))

    def _quick_request(self) -> Request:
        request = self.run.request().with_settings(light=True).with_goal(gap=_FIRST_POINT_GAP)
        return request.with_limits(nodes=_FIRST_POINT_NODES, deadline=self.request.limits.deadline)

    def _mend_or_branch(self, bound: float, lb: Array, ub: Array, unenforced: Array, found: Outcome) -> Status | None:
        """For a node whose optimum breaks a row. It is closed if a feasible point is as good."""
        problem, switched, x = self.problem, self.switched, found.x
        assert x is not None
        self.best.take(mended_point(problem, x, self.run), found.found_by)
        excess = row_excess(problem, x, self.request.tolerances.feasibility)[switched.rows]
        k = switched.switch_to_branch_on(np.where(excess > 1, excess, 0.0), lb, ub)
        # An engine's error can be larger than a switch's cost, so it excuses a miss only if no switch is left to try.
        error = engine_error(problem, x) if k is None else noise(found.objective, problem)
        if self.best.objective <= found.objective + error:
            self.closed_bound = min(self.closed_bound, bound)
        elif k is None:
            raise failed_check(self.run.engine.name, "its optimum failed the check", x)
        elif switched.is_count(lb, ub)[k]:
            return self._branch_with_big_ms(bound, lb, ub, unenforced, k, x)
        else:
            self._branch(bound, lb, ub, int(switched.switch[k]), x[switched.switch[k]])
        return None

    def _shrink_big_ms(self) -> None:
        """A first point bounds the objective, and that often bounds the switched rows of every better point."""
        switched, request, run = self.switched, self.request, self.run
        switched.propagate()
        if switched.is_harmless:
            return
        if self.problem.cost.any() or switched.largest_m > LARGEST_M:
            quick = self._quick_request()
            for guess in self._guesses():
                if self.best.x is not None or self._search_with_guess(guess, quick, _FIRST_POINT_SHARE).is_limit:
                    break
            switched.propagate(self._worst_of_interest())
        if switched.largest_m > LARGEST_M:
            switched.maximise(self._worst_of_interest(), run, request)

    def _find_a_good_point(self) -> None:
        """Our branching is slow beside an engine's, so a time limit is better spent on a guessed M."""
        request = self.request
        is_timed = request.settings.improve and request.limits.deadline < INF
        if self.open and is_timed and self.switched.largest_m > LARGEST_M:
            self._search_with_guess(self._guesses()[0], request.with_hooks(on_bounds=None), _GUESSED_SEARCH_SHARE)

    def _guesses(self) -> list[float]:
        """A guess only limits where a point is sought. No bound rests on it."""
        constants = np.abs(finite_or_zero(np.concatenate([*self.problem.all_bounds(), self.switched.limits])))
        modest = _GUESS_PER_CONSTANT * max(10.0, float(constants[constants < HARMLESS].max(initial=0.0)))
        return sorted({min(modest, LARGEST_M / 10), LARGEST_M / 10})

    def _search_with_guess(self, most_m: float, request: Request, share: float) -> Status:
        plain = self.switched.linearised(self.problem.lb, self.problem.ub, most_m)[0]
        start, deadline = feasible_point(plain, self.best.x, request), self.run.share(share)
        with suppress(FailedCheck):
            request = request.with_advice(start=start).with_limits(deadline=min(deadline, self.request.limits.deadline))
            self._offer(outcome := solve_mip(plain, self.run, request))
            return outcome.status
        return Status.LOADED

    def _worst_of_interest(self) -> float:
        if self.best.x is None:
            return self.request.goal.cutoff + noise(self.request.goal.cutoff, self.problem)
        return self.best.objective + engine_error(self.problem, self.best.x)

    def _offer(self, found: Outcome) -> bool:
        """Returns whether its point is feasible with every switched row in force."""
        point = feasible_point(self.problem, found.x, self.request) if len(self.switched) else found.x
        self.best.take(point, found.found_by)
        return point is not None

    def _branch(self, bound: float, lb: Array, ub: Array, column: int, value: float, value_first: bool = False) -> None:
        """At the value, below it and above it. Of equal nodes, the last pushed is solved first."""
        ranges = [(value, value), (lb[column], value - 1), (value + 1, ub[column])]
        for low, high in reversed(ranges) if value_first else ranges:
            if low <= high:
                child_lb, child_ub = lb.copy(), ub.copy()
                child_lb[column], child_ub[column] = low, high
                self._push(bound, child_lb, child_ub)

    def _push(self, bound: float, lb: Array, ub: Array) -> None:
        heapq.heappush(self.open, (bound, next(self._order), lb, ub))
