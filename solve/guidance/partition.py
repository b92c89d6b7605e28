"""The partition heuristic: sub-MIP k frees the variables of groups k and 0, and holds all others at the incumbent."""

import time

import numpy as np

from lpattr.model.access import stored
from lpattr.model.notices import note
from lpattr.model.numbers import INF, rounded
from lpattr.solve.guidance.stage import Search, solve_sub_mip
from lpattr.solve.mip import noise

_NODES = 50


class Partition:
    def __init__(self, search: Search) -> None:
        self.search = search
        self.labels = search.plain.extend(stored(search.plain.model, "Partition"), 0)  # helpers follow their variables
        self.groups = np.unique(self.labels[self.labels > 0]).astype(int).tolist()
        self.rounds = 0
        self._settled_at = INF  # the objective of an incumbent that a whole round could not improve

    @property
    def has_work(self) -> bool:
        return self.search.objective < self._settled_at

    def improve(self, place: str, deadline: float) -> None:
        """Round after round, while one gains."""
        search = self.search
        while self.has_work and not search.run.stop(deadline):
            self.rounds += 1
            before = search.objective
            # Each sub-MIP gets a share that leaves time for more rounds: early gains are cheap and large.
            seconds = (deadline - time.monotonic()) / (2 * len(self.groups))
            for group in self.groups:
                if not search.run.stop(deadline):
                    self._solve_group(group, place, min(deadline, time.monotonic() + max(0.3, seconds)))
            gain, value = before - search.objective, search.plain.user_value(search.objective)
            note(f"partition round {self.rounds} ({place}): gain {rounded(gain)}, objective {rounded(value)}")
            if gain <= max(noise(before, search.problem), search.request.gap * abs(before)):
                self._settled_at = search.objective

    def _solve_group(self, group: int, place: str, deadline: float) -> None:
        search, before = self.search, self.search.objective
        assert search.best is not None
        search.run.progress.stage = f"partition round {self.rounds}, group {group}"
        held = (self.labels != group) & (self.labels != 0)
        request = search.sub_request(deadline, _NODES)
        outcome = solve_sub_mip(search.problem.fixing(held, search.best), search.run, request)
        if outcome.objective < before:
            search.offer(outcome.x)
        fixed = int(held.sum())
        search.report.append(
            {"kind": "partition", "place": place, "round": self.rounds, "Partition": group, "fixed": fixed}
            | {"free": search.plain.model.num_vars - fixed, "gain": before - search.objective}
            | {"ObjVal": search.plain.user_value(search.objective)}
        )
