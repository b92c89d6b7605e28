"""The variables of a model that is being read: their names, bounds and types, added one by one or in bulk."""

import numpy as np

from lpattr.formats import bulk
from lpattr.model.names import Names
from lpattr.model.numbers import INF, Array


class Columns:
    def __init__(self) -> None:
        self.count = 0
        # The names are in one of two forms, whichever was last needed.
        self._position: dict[str, int] | None = {}
        self._words: Array | None = None
        self.lb, self.ub = np.zeros(0), np.zeros(0)
        self.lb_given, self.ub_given = np.zeros(0, bool), np.zeros(0, bool)
        self.integer, self.binary, self.semi = np.zeros(0, bool), np.zeros(0, bool), np.zeros(0, bool)

    @property
    def position(self) -> dict[str, int]:
        if self._position is None:
            self._position = dict(zip(self.names().all, range(self.count)))
        return self._position

    @property
    def words(self) -> Array:
        if self._words is None:
            self._words = bulk.from_block("\n".join(self.position).encode(), self.count)
        return self._words

    def names(self) -> Names:
        return Names.of(self._position) if self._position is not None else Names(bulk.to_block(self.words), self.count)

    def find(self, name: str) -> int | None:
        return self.position.get(name)

    def add(self, name: str) -> int:
        """The variable's index; a new name makes a new variable."""
        index = self.position.setdefault(name, self.count)
        if index == self.count:
            self._words = None
            self._grow(index + 1)
        return index

    def number(self, words: Array) -> tuple[Array, Array]:
        """The index that each token would have, and the words of all names then. `adopt` makes it so."""
        codes, distinct = bulk.numbered(bulk.joined([self.words, words]) if self.count else words)
        return codes[self.count :], distinct

    def adopt(self, words: Array) -> None:
        if words.shape[1] > self.count:
            self._words, self._position = words, None
            self._grow(words.shape[1])

    def _grow(self, count: int) -> None:
        self.count = count
        if count > len(self.lb):
            more = max(count - len(self.lb), len(self.lb), 16)
            self.ub = np.append(self.ub, np.full(more, INF))
            for name in ("lb", "lb_given", "ub_given", "integer", "binary", "semi"):
                old = getattr(self, name)
                setattr(self, name, np.append(old, np.zeros(more, old.dtype)))
