"""The variables of a model that is being read: their names, bounds and types, added one by one or in bulk."""

import numpy as np

from lpattr.formats import bulk
from lpattr.model.names import Names
from lpattr.model.numbers import INF, Array

_SCANS_BEFORE_INDEX = 100


class Columns:
    def __init__(self) -> None:
        self.count = 0
        # The first names are words, as the bulk path left them; the dictionary has the later ones, and those looked up.
        self._words: Array = np.zeros((1, 0), "<u8")
        self._later: list[str] = []
        self._position: dict[str, int] = {}
        self._scans = 0
        self.lb, self.ub = np.zeros(0), np.zeros(0)
        self.lb_given, self.ub_given = np.zeros(0, bool), np.zeros(0, bool)
        self.integer = np.zeros(0, bool)
        self.binary = np.zeros(0, bool)
        self.semi = np.zeros(0, bool)

    @property
    def position(self) -> dict[str, int]:
        """Of every name."""
        if len(self._position) < self.count:
            self._position = dict(zip(self.names().all, range(self.count)))
        return self._position

    @property
    def words(self) -> Array:
        if self._later:
            self._words = bulk.joined([self._words, bulk.from_names(self._later)])
            self._later = []
        return self._words

    def names(self) -> Names:
        if not self._words.shape[1]:
            return Names.of(self._later)
        return Names(b"\n".join([bulk.to_block(self._words), *(name.encode() for name in self._later)]), self.count)

    def find(self, name: str) -> int | None:
        """A few names are sought among the words, since a dictionary of a million takes as long as reading them."""
        if (index := self._position.get(name)) is not None or len(self._position) == self.count:
            return index
        self._scans += 1
        if self._scans > _SCANS_BEFORE_INDEX:
            return self.position.get(name)
        if (index := bulk.scan(self._words, name.encode())) is not None:
            self._position[name] = index
        return index

    def add(self, name: str) -> int:
        """The variable's index; a new name makes a new variable."""
        if (index := self._position.get(name)) is None and (index := self.find(name)) is None:
            index = self._position[name] = self.count
            self._later.append(name)
            self._grow(index + 1)
        return index

    def number(self, words: Array) -> tuple[Array, Array]:
        """The index that each token would have, and the words of all names then. `adopt` makes it so."""
        return bulk.numbered_after(self.words, words)

    def adopt(self, words: Array) -> None:
        if words.shape[1] > self.count:
            self._words = words
            self._grow(words.shape[1])

    def _grow(self, count: int) -> None:
        self.count = count
        if count > len(self.lb):
            more = max(count - len(self.lb), len(self.lb), 16)
            self.ub = np.append(self.ub, np.full(more, INF))
            for name in ("lb", "lb_given", "ub_given", "integer", "binary", "semi"):
                old = getattr(self, name)
                setattr(self, name, np.append(old, np.zeros(more, old.dtype)))
