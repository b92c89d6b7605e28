"""The solution pool. The n best are found by splitting the space around each solution, as Murty does for assignments.

Around a solution s, each integer that is strictly between its bounds gives two parts (below s, above s) and is then
held. The rest are at a bound, so `sum of their distances from s >= 1` is one linear row, and makes the last part. A
part is solved only when its parent's value is the best that is left.
"""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from lpattr.model.access import stored
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import SWITCHED_OFF
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.verifier.gaps import is_within, noise
from lpattr.solve.guidance.stage import Search

_BATCH = 4  # parts solved side by side; fixed, so that the pool does not depend on Threads
_MODE_1_NODES = 200


class Pool:
    def __init__(self, search: Search) -> None:
        self.search, self.size = search, search.run.parameters["PoolSolutions"]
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
        assert search.best is not None
        # (value or bound, 0 if solved and 1 if not, order, part, its best point)
        parts: list[tuple[float, int, int, Problem, Array | None]] = [
            (search.objective, 0, next(order), search.problem, search.best)
        ]
        final: set[bytes] = set()
        while parts and len(final) < self.size:
            search.run.progress.stage = f"pool: {len(final)} of {self.size} solutions"
            value, _, _, part, x = parts[0]
            if x is not None:
                heapq.heappop(parts)
                final.add(self._identity(x))
                for child in self._split(part, x) if len(final) < self.size else ():
                    heapq.heappush(parts, (value, 1, next(order), child, None))
                continue
            batch: list[Problem] = []
            while parts and parts[0][4] is None and len(batch) < _BATCH:
                batch.append(heapq.heappop(parts)[3])
            cutoff = self._cutoff()
            for part, outcome in zip(batch, search.run.map(lambda each: self._solve(each, cutoff, proved), batch)):  # noqa: B023
                search.offer(outcome.x)
                if stop := search.run.stop() if outcome.status.is_limit else None:
                    return stop
                if outcome.x is not None and outcome.objective <= cutoff:
                    heapq.heappush(parts, (outcome.objective, 0, next(order), part, outcome.x))
        return None

    def _cutoff(self) -> float:
        """Once n solutions are known, a worse one is of no use."""
        entries, problem = self.entries(), self.search.problem
        worst = min(self._worst_allowed(), problem.value(entries[-1]) if len(entries) == self.size else INF)
        return worst + 10 * noise(worst, problem)

    def _solve(self, part: Problem, cutoff: float, proved: bool) -> Outcome:
        search = self.search
        if Propagation(part, rounds=5).infeasible:
            return Outcome(Status.INFEASIBLE)
        request = search.run.request().with_goal(cutoff=cutoff).with_advice(priorities=search.request.advice.priorities)
        if not proved:
            request = search.sub_request(INF, _MODE_1_NODES).with_goal(cutoff=cutoff)
        return search.solve(part, search.run, request)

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
