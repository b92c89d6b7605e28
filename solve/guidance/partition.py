"""The partition heuristic: sub-MIP k frees the variables of groups k and 0, and holds all others at the incumbent.

Groups that compete for shared rows soon block one another. So with three groups or more, each round is followed by
one across the groups: its sub-MIPs free, from every group, the variables nearest to one shared row.
"""

import time
from collections import deque

import numpy as np

from lpattr.model.access import stored
from lpattr.model.notices import counted, note
from lpattr.model.numbers import INF, Array, rounded
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.gaps import noise
from lpattr.solve.guidance.crossing import crossing_neighbourhoods
from lpattr.solve.guidance.stage import Failed, Search

_EFFORTS = (0, 100)  # nodes of a sub-MIP: the root alone while that gains, and then more
_SIDE_BY_SIDE = 2  # fixed, so that the result does not depend on Threads
Neighbourhood = tuple[int | None, Array]  # the group, if it is one, and the variables that are freed with group 0


class Partition:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.labels = search.plain.extend(stored(search.plain.model, "Partition"), 0)  # helpers follow their variables
        self.groups = np.unique(self.labels[self.labels > 0]).astype(int).tolist()
        self.rounds = 0
        self._failures: list[str] = []  # of this round's sub-MIPs
        self._settled_at = INF  # the objective of an incumbent that a whole round could not improve

    @property
    def has_work(self) -> bool:
        return self.search.objective < self._settled_at

    def improve(self, place: str, deadline: float) -> None:
        """Round after round, while one gains."""
        search, efforts = self.search, list(_EFFORTS)
        while self.has_work and not search.run.stop(deadline):
            self.rounds += 1
            before = search.objective
            proved = self._round([(group, self.labels == group) for group in self.groups], place, efforts[0], deadline)
            if len(self.groups) > 2:
                across = crossing_neighbourhoods(search.problem, self.labels, self.rounds)
                proved &= self._round([(None, freed) for freed in across], place, efforts[0], deadline)
            gain, value = before - search.objective, search.plain.user_value(search.objective)
            note(f"partition round {self.rounds} ({place}): gain {rounded(gain)}, objective {rounded(value)}")
            if self._failures:
                parts = counted(len(self._failures), "sub-MIP")
                note(f"partition round {self.rounds}: in {parts}, {min(self._failures)}")
                self._failures.clear()
            if gain <= max(noise(before, search.problem), search.request.goal.gap * abs(before)):
                del efforts[0]
                if proved or not efforts:
                    self._settled_at = search.objective

    def _round(self, neighbourhoods: list[Neighbourhood], place: str, nodes: int, deadline: float) -> bool:
        """Returns whether every sub-MIP was solved to its optimum."""
        search, waiting, proved = self.search, deque(neighbourhoods), True
        seconds = max(0.5, (deadline - time.monotonic()) * _SIDE_BY_SIDE / (2 * max(1, len(waiting))))
        while waiting and not search.run.stop(deadline):
            search.run.progress.stage = f"partition round {self.rounds}, {len(waiting)} sub-MIPs left"
            # Two groups alone are solved in turn: each then starts from what the other found.
            batch = [waiting.popleft() for _ in range(min(len(waiting), _SIDE_BY_SIDE if len(self.groups) > 2 else 1))]
            start, limit = search.best, min(deadline, time.monotonic() + seconds)
            assert start is not None
            outcomes = search.run.map(self._solve, [(freed, start, nodes, limit) for _, freed in batch])
            for (group, freed), outcome in zip(batch, outcomes):
                before = search.objective
                proved &= not outcome.status.is_limit and not isinstance(outcome, Failed)
                if outcome.x is not None and outcome.objective < search.problem.value(start):
                    self._take(outcome.x, freed, start, deadline)
                fixed = int((~freed & (self.labels != 0)).sum())
                kind = {"kind": "partition", "Partition": group} if group else {"kind": "crossing"}
                facts = {"place": place, "round": self.rounds, "fixed": fixed, "gain": before - search.objective}
                search.report.append(kind | facts | {"ObjVal": search.plain.user_value(search.objective)})
        return proved

    def _solve(self, task: tuple[Array, Array, int, float]) -> Outcome:
        (freed, start, nodes, deadline), search = task, self.search
        return self._solve_held(search.problem.fixing(~freed & (self.labels != 0), start), deadline, nodes)

    def _solve_held(self, held: Problem, deadline: float, nodes: int) -> Outcome:
        outcome = self.search.solve_part(held, self.search.sub_request(deadline, nodes))
        if isinstance(outcome, Failed):
            self._failures.append(outcome.reason)
        return outcome

    def _take(self, x: Array, freed: Array, start: Array, deadline: float) -> None:
        """If the incumbent moved while x was sought, both changes are tried together too."""
        search, moved = self.search, self.search.best
        if search.problem.value(x) < search.objective:
            search.offer(x)
        if moved is not None and moved is not start:
            both = np.where((freed | search.problem.integer) & (x != start), x, moved)
            held = search.problem.fixing((self.labels != 0) | search.problem.integer, both)
            merged = self._solve_held(held, deadline, nodes=0)
            if merged.objective < search.objective:
                search.offer(merged.x)
