"""The solution pool. The n best are found by splitting the space around each solution, as Murty does for assignments.

Around a solution s, each integer that is strictly between its bounds gives two parts (below s, above s) and is then
held. The rest are at a bound, so `sum of their distances from s >= 1` is one linear row, and makes the last part. A
part is solved only when its parent's value is the best that is left.

With binaries alone each part has one child, which holds all of it but its best point. A second opinion on the last
part of such a chain then bears out the whole chain, and the others do without.
"""

import heapq
from dataclasses import replace
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from lpattr.model.access import stored
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import SWITCHED_OFF
from lpattr.solve.core.outcome import Outcome, Proof, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.verifier.gaps import is_within, noise
from lpattr.solve.guidance.stage import Search

_BATCH = 4  # parts solved side by side; fixed, so that the pool does not depend on Threads
_MODE_1_NODES = 200


class _Part(NamedTuple):
    """The least comes first."""

    value: float  # of its best point; or its parent's, until it is solved with a second opinion
    is_unsolved: bool
    order: int
    problem: Problem
    x: Array | None = None


class Pool:
    def __init__(self, search: Search) -> None:
        self.search, self.size = search, search.run.parameters["PoolSolutions"]
        self.proofs: list[Proof] = []  # that no solution is missing from a part
        plain, model = search.plain, search.plain.model
        counts = stored(model, "PoolIgnore") == 0
        self._integers = (model.integer | model.binary) & counts
        self._switched = sorted({j for j in plain.on_off.values() if counts[j]})
        self._deciding = plain.extend(self._integers, 0).astype(bool)
        self._deciding[[helper for helper, j in plain.on_off.items() if counts[j]]] = True

    def _identity(self, x: Array) -> bytes:
        values = self.search.plain.restore(x)
        is_on = np.abs(values[self._switched]) > SWITCHED_OFF
        return (np.round(values[self._integers]) + 0.0).tobytes() + is_on.tobytes()

    def _worst_allowed(self) -> float:
        best, given = self.search.objective, self.search.run.parameters
        gap = min(given["PoolGapAbs"], given["PoolGap"] * abs(best) if given["PoolGap"] < INF else INF)
        return min(self.search.request.goal.cutoff, best + gap)

    def entries(self) -> list[Array]:
        """The best point of each identity, best first, within the gaps."""
        kept: dict[bytes, Array] = {}
        problem, worst = self.search.problem, max(self._worst_allowed(), self.search.objective)
        for x in sorted(self.search.points, key=problem.value):
            if is_within(problem.value(x), worst, problem):
                kept.setdefault(self._identity(x), x)
        return list(kept.values())[: self.size]

    def fill(self, proved: bool) -> Status | None:
        """Add to the search's points, from its optimum. Returns the limit that cut this short, if one did."""
        search, order = self.search, count()
        parts = [_Part(search.objective, False, next(order), search.problem, search.best)]
        found: dict[bytes, float] = {}
        while parts:
            search.run.progress.stage = f"pool: {min(len(found), self.size)} of {self.size} solutions"
            if (x := parts[0].x) is not None:
                part = heapq.heappop(parts)
                found[self._identity(x)] = search.problem.value(x)
                if self._is_full(found, part, proved):
                    break
                for child in self._split(part.problem, x):
                    heapq.heappush(parts, _Part(part.value, True, next(order), child))
                continue
            is_provisional = proved and len(parts) == 1 and len(found) + 1 < self.size
            batch: list[_Part] = []
            while parts and parts[0].is_unsolved and len(batch) < _BATCH:
                batch.append(heapq.heappop(parts))
            cutoff = self._cutoff()
            solve = partial(self._solve, cutoff=cutoff, proved=proved, is_provisional=is_provisional)
            for part, outcome in zip(batch, search.run.map(solve, [each.problem for each in batch])):
                search.offer(outcome.x)
                if stop := search.run.stop() if outcome.status.is_limit else None:
                    return stop
                if outcome.x is not None and outcome.objective <= cutoff:
                    value = part.value if is_provisional else outcome.objective
                    heapq.heappush(parts, _Part(value, False, next(order), part.problem, outcome.x))
        return None

    def _is_full(self, found: dict[bytes, float], last: _Part, proved: bool) -> bool:
        """Nothing that is left is better than the last part, so a solution that is no worse has its place for good."""
        placed = [each for each in found.values() if not proved or is_within(each, last.value, last.problem)]
        return len(placed) >= self.size

    def _cutoff(self) -> float:
        """Once n solutions are known, a worse one is of no use."""
        entries, problem = self.entries(), self.search.problem
        worst = min(self._worst_allowed(), problem.value(entries[-1]) if len(entries) == self.size else INF)
        return worst + 10 * noise(worst, problem)

    def _solve(self, part: Problem, cutoff: float, proved: bool, is_provisional: bool) -> Outcome:
        search = self.search
        if Propagation(part, rounds=5).infeasible:
            return infeasible()
        if not proved:
            return search.solve(part, search.run, search.sub_request(INF, _MODE_1_NODES).with_goal(cutoff=cutoff))
        request = search.run.request().with_goal(cutoff=cutoff).with_advice(priorities=search.request.advice.priorities)
        outcome = search.solve(part, search.run, request.with_settings(provisional=is_provisional))
        if not is_provisional:
            self.proofs.append(outcome.proof)
        elif (outcome.x is None or outcome.objective > cutoff) and not outcome.status.is_limit:  # the chain ends here
            return self._solve(part, cutoff, proved, is_provisional=False)
        return outcome

    def _split(self, part: Problem, x: Array) -> list[Problem]:
        lb, ub, children = part.lb.copy(), part.ub.copy(), []
        for j in np.flatnonzero(self._deciding & (lb < x) & (x < ub)).tolist():
            below, above = ub.copy(), lb.copy()
            below[j], above[j] = x[j] - 1, x[j] + 1
            children += [replace(part, lb=lb.copy(), ub=below), replace(part, lb=above, ub=ub.copy())]
            lb[j] = ub[j] = x[j]
        away = np.where(self._deciding & (lb < ub), np.where(x == lb, 1.0, -1.0), 0.0)
        if away.any():
            children.append(replace(part, lb=lb, ub=ub).with_row(away, 1 + away @ x, INF))
        return children
