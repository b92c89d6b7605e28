"""The kinds of neighbourhood. Each ranks the variables; a sub-MIP frees the first few and holds the others."""

import sys
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.lazy import cached_property
from lpattr.model.numbers import INF, Array
from lpattr.model.platform.machine import address_room
from lpattr.model.tolerances import NEARLY_WHOLE
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Advice
from lpattr.solve.mip.improvement.groups import Groups
from lpattr.solve.mip.tuning import TUNING

NAME = "the improvement search"
# Bytes. SciPy's graphs bring a BLAS of about 100 MB, which tries for ever, and holds every thread, if it has no room.
_ROOM_FOR_GRAPHS = 150 << 20


class Relaxation(NamedTuple):
    x: Array
    reduced_costs: Array


class Freeing(Enum):
    INTEGERS = auto()  # a share of the integers, and every continuous variable
    VARIABLES = auto()  # a share of all variables, so that the sub-MIP's size does not grow with the model's
    CHOSEN = auto()  # a share of the nonzero integers, and all that are zero: for assigning, covering and routing
    GROUP = auto()  # the next of the user's groups, with group 0
    OWN_GROUP = auto()  # the same, but of group 0 only what is shared or goes with that group
    ACROSS = auto()  # a little of every group, around one row that they share


class Kind(NamedTuple):
    name: str
    ranking: Callable[["Landscape", Array], Array]
    freeing: Freeing = Freeing.INTEGERS
    needs: str = ""  # an attribute of the landscape
    around_relaxation: bool = False  # the others are held at the rounded relaxation, not at the incumbent

    @property
    def is_guided(self) -> bool:
        return self.needs in ("groups", "shared_rows", "hints")


class Landscape:
    """What the rankings know of a problem."""

    def __init__(self, incumbent: Incumbent, advice: Advice, seed: int) -> None:
        self.incumbent, self.problem, self.hints = incumbent, incumbent.problem, advice.hints
        self.groups = None if advice.groups is None else Groups(self.problem, advice.groups)
        self.shared_rows: Array | None = None  # in the order of their turns
        self.relaxation: Relaxation | None = None
        self.random = np.random.default_rng(seed)
        if self.groups and len(self.groups.shared_rows):
            self.shared_rows = self.random.permutation(self.groups.shared_rows)
        self.movable = self.problem.lb < self.problem.ub
        self.integers = self.movable & self.problem.integer
        self.idle_value = np.clip(0.0, self.problem.lb, self.problem.ub)

    @property
    def others(self) -> list[Array] | None:
        return list(self.incumbent.others.copy()) or None

    def free(self, kind: Kind, x: Array, share: float, turn: int = 0) -> Array:
        """A mask. For a kind that goes by groups, `turn` says which is first."""
        if kind.needs == "groups":
            return self._free_groups(kind, x, share, turn)
        if self.groups and self.shared_rows is not None and kind.freeing is Freeing.ACROSS:
            row, wanted = self.shared_rows[turn % len(self.shared_rows)], max(2, round(share * self.integers.sum()))
            return self.movable & self.groups.around_shared_row(row, wanted)
        ranks, idle = kind.ranking(self, x), self.integers & (x == self.idle_value)
        counted = self.movable if kind.freeing is Freeing.VARIABLES else self.integers
        if kind.freeing is Freeing.CHOSEN:
            counted = counted & ~idle
        candidates, free = np.flatnonzero(counted), self.movable & ~counted
        first = np.lexsort((self.random.random(len(candidates)), ranks[candidates]))
        free[candidates[first[: max(2, round(share * len(candidates)))]]] = True
        return free

    def _free_groups(self, kind: Kind, x: Array, share: float, turn: int) -> Array:
        """Whole groups. If the share is under half of one, then that part of it which is nearest to some member."""
        groups = self.groups
        assert groups
        places = groups.from_turn(groups.owners if kind.freeing is Freeing.OWN_GROUP else groups.labels, turn)
        count = share * len(groups.numbers)
        free, members = self.movable & (places < max(1, round(count))), np.flatnonzero(self.integers & (places == 0))
        if count < 0.5 and len(members):
            distances = self.distances(self.random.choice(members, 1), 2.0)[members]
            free[members[np.argsort(distances)[max(2, round(count * len(members))) :]]] = False
        return free

    def core(self, part: Problem, columns: Array, x: Array) -> Array:
        """Of a sub-problem's columns, all but the idle integers that the relaxation prices out."""
        kept = np.ones(part.num_cols, bool)
        if self.relaxation is not None:
            idle = np.flatnonzero(part.integer & (x == self.idle_value)[columns])
            prices = np.abs(self.relaxation.reduced_costs[columns][idle]) * self._jitter(len(idle))
            most = max(TUNING.least_core, TUNING.core_per_row * part.num_rows)
            kept[idle[np.argsort(prices)[most:]]] = False
        return kept

    def _jitter(self, count: int) -> Array:
        return self.random.uniform(0.5, 1.5, count)

    @cached_property
    def _links(self) -> Any:
        """Variables and then rows, with an arc each way for each entry."""
        from scipy.sparse import csr_matrix

        matrix, size = self.problem.matrix, self.problem.num_cols + self.problem.num_rows
        columns, rows = (each[self.movable[matrix.col]] for each in (matrix.col, self.problem.num_cols + matrix.row))
        return csr_matrix((np.ones(2 * len(rows)), (np.append(columns, rows), np.append(rows, columns))), (size, size))

    def distances(self, sources: Array, length_power: float) -> Array:
        """Passing through a row or variable costs its number of entries to this power, give or take half."""
        if "scipy.sparse.csgraph" not in sys.modules and address_room() < _ROOM_FOR_GRAPHS:
            raise MemoryError
        from scipy.sparse.csgraph import dijkstra

        links = self._links.copy()
        entries = np.diff(links.indptr).astype(float)
        entries[: self.problem.num_cols] = np.sqrt(entries[: self.problem.num_cols])
        links.data = np.repeat(entries**length_power * self._jitter(len(entries)), np.diff(links.indptr))
        return dijkstra(links, indices=sources, min_only=True)[: self.problem.num_cols]

    def seeds(self, x: Array) -> Array:
        """A few of the variables in use."""
        used = self.movable & (x != self.idle_value)
        costly = used & (self.problem.cost != 0)
        pool = next(each for each in (costly if self.random.random() < 0.5 else used, used, self.movable) if each.any())
        return self.random.choice(np.flatnonzero(pool), self.random.integers(1, TUNING.most_seeds + 1))


def _short_rows_first(landscape: Landscape, x: Array) -> Array:
    return landscape.distances(landscape.seeds(x), 2.0)


def _breadth_first(landscape: Landscape, x: Array) -> Array:
    return landscape.distances(landscape.seeds(x)[:1], 0.0)


def _at_random(landscape: Landscape, x: Array) -> Array:
    return np.zeros(len(x))


def _by_rows(landscape: Landscape, x: Array) -> Array:
    """Whole rows, in a random order."""
    matrix, ranks = landscape.problem.matrix, np.full(len(x), INF)
    row_ranks = landscape.random.exponential(np.sqrt(np.maximum(1, matrix.row_counts)))
    np.minimum.at(ranks, matrix.col, row_ranks[matrix.row])
    return ranks


def _in_model_order(landscape: Landscape, x: Array) -> Array:
    """Writers list related variables together."""
    return np.abs(np.arange(len(x)) - landscape.random.choice(np.flatnonzero(landscape.integers)))


def _against_relaxation(landscape: Landscape, x: Array) -> Array:
    """Where the relaxation and x differ, and then what the relaxation prices lowest."""
    assert landscape.relaxation
    relaxed, prices = landscape.relaxation
    differs = np.abs(relaxed - x) > NEARLY_WHOLE
    return np.where(differs, -1.0, np.abs(prices) * landscape.random.exponential(1.0, len(x)))


def _near_disagreement(landscape: Landscape, x: Array) -> Array:
    """Where the relaxation and x differ, spreading from one place, so that the freed variables can trade."""
    assert landscape.relaxation
    distances = _short_rows_first(landscape, x)
    agrees = np.abs(landscape.relaxation.x - x) <= NEARLY_WHOLE
    return np.argsort(np.argsort(distances)) * np.where(agrees, 10.0, 1.0)


def _against_another_point(landscape: Landscape, x: Array) -> Array:
    others = landscape.others or [x]
    differs = landscape.integers & (others[landscape.random.integers(len(others))] != x)
    return landscape.distances(np.flatnonzero(differs) if differs.any() else landscape.seeds(x), 1.0)


def _against_hints(landscape: Landscape, x: Array) -> Array:
    """Where the hints and x differ, spreading from one such place."""
    assert landscape.hints is not None
    differs = landscape.integers & (np.abs(landscape.hints - x) > NEARLY_WHOLE)
    if not differs.any():
        return _short_rows_first(landscape, x)
    distances = landscape.distances(landscape.random.choice(np.flatnonzero(differs), 1), 2.0)
    return np.argsort(np.argsort(distances)) * np.where(differs, 1.0, 10.0)


KINDS = (
    Kind("across groups", _at_random, Freeing.ACROSS, needs="shared_rows"),
    Kind("own group", _at_random, Freeing.OWN_GROUP, needs="groups"),
    Kind("group", _at_random, Freeing.GROUP, needs="groups"),
    Kind("rounding", _against_relaxation, needs="relaxation", around_relaxation=True),
    Kind("relaxation", _against_relaxation, needs="relaxation"),
    Kind("hints", _against_hints, needs="hints"),
    Kind("short rows", _short_rows_first),
    Kind("breadth", _breadth_first),
    Kind("short rows, chosen", _short_rows_first, Freeing.CHOSEN),
    Kind("short rows, local", _short_rows_first, Freeing.VARIABLES),
    Kind("rows", _by_rows),
    Kind("random, chosen", _at_random, Freeing.CHOSEN),
    Kind("model order", _in_model_order),
    Kind("random", _at_random),
    Kind("disagreement", _near_disagreement, needs="relaxation"),
    Kind("two points", _against_another_point, needs="others"),
)
