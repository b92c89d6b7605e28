"""The deletion filter, in batches. What it holds is at every moment a subsystem that is known to be infeasible."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.analysis.iis.oracle import NODES, Oracle

_SECOND_TRY_NODES = 5 * NODES


class Deletion:
    """The members of `kept` are never deleted."""

    def __init__(self, oracle: Oracle, infeasible: Array, kept: Array) -> None:
        self.oracle, self.kept = oracle, kept
        self.current = infeasible | kept
        self.undecided: list[int] = []

    def reduce(self, mostly_needed: bool) -> bool:
        """Returns whether every member that is left is proved to be needed."""
        members = self.oracle.members
        for kind in (~members.is_bound, members.is_bound):
            candidates = np.flatnonzero(self.current & ~self.kept & kind)
            if kind is members.is_bound:  # most bounds are on variables that no row holds any more
                idle = ~members.bounds_on(members.variables_of(self.current))[candidates]
                self._delete_from(candidates[idle])
                candidates = candidates[~idle]
            for batch in np.array_split(candidates, len(candidates) if mostly_needed and len(candidates) else 2):
                self._delete_from(batch)
        again, self.undecided = self.undecided, []
        for member in again:  # the subsystem is smaller now
            self._delete_from(np.array([member]), _SECOND_TRY_NODES)
        return not self.undecided

    def _delete_from(self, batch: Array, nodes: int = NODES, holds_a_needed: bool = False) -> bool:
        """Returns whether the whole batch went."""
        run = self.oracle.run
        if not len(batch):
            return True
        if run.stop():
            self.undecided += batch.tolist()
            return False
        run.progress.stage = f"{int(self.current.sum())} candidates left"
        trial = self.current.copy()
        trial[batch] = False
        verdict = False if holds_a_needed else self.oracle.infeasible(trial, nodes)
        if verdict:
            self.current = trial
        elif len(batch) > 1:
            first, second = np.array_split(batch, 2)
            went = self._delete_from(first, nodes)
            self._delete_from(second, nodes, holds_a_needed=went and verdict is False)
        elif verdict is None:
            self.undecided.append(int(batch[0]))
        return bool(verdict)
