"""Which variables the constraints tie together, and groups that follow those ties."""

from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra, reverse_cuthill_mckee

from lpattr.model.model import Model
from lpattr.model.numbers import Array

# The longest rows are the likeliest to join parts that are otherwise apart, so the ties are also tried without them.
_SHARES_OF_ROWS_KEPT = (1.0, 0.99, 0.95, 0.85, 0.7, 0.5, 0.25)


class Links:
    """The rows, sets and general constraints, each as the variables that it holds."""

    def __init__(self, model: Model) -> None:
        others = [each.members for each in model.sos] + [[each.switch, *each.members] for each in model.indicators]
        others += [list(each.variables) for each in model.general]
        numbers = model.num_rows + np.repeat(np.arange(len(others)), [len(each) for each in others]).astype(int)
        self._row = np.append(model.matrix.row, numbers)
        self._col = np.append(model.matrix.col, np.array([j for each in others for j in each], int))
        self.count, self._variables = model.num_rows + len(others), model.num_vars
        self._lengths = np.bincount(self._row, minlength=self.count)

    def shared_rows(self, labels: Array) -> int:
        """How many hold variables of two groups."""
        grouped = labels[self._col] > 0
        rows, groups = self._row[grouped], labels[self._col[grouped]]
        some = np.zeros(self.count, int)
        some[rows] = groups
        return int(np.count_nonzero(np.bincount(rows[groups != some[rows]])))

    def nearest(self, seeds: Array) -> Array:
        """For each variable the nearest seed, or itself if none can be reached. A long row is a long way."""
        own = np.arange(self._variables)
        sources = dijkstra(self._graph(np.inf), indices=own[seeds], return_predecessors=True, min_only=True)[2]
        return np.where(sources[: len(own)] >= 0, sources[: len(own)], own)

    def groups(self, discrete: Array, count: int) -> Array:
        """Labels for the discrete variables: even runs of the order that leaves the fewest rows shared."""
        nearest, lengths = self.nearest(discrete), self._lengths[self._lengths > 1]
        in_file_order = np.zeros(self._variables, int)
        in_file_order[discrete] = in_runs(np.ones(discrete.sum()), count)
        limits = np.unique(np.quantile(np.append(lengths, 2), _SHARES_OF_ROWS_KEPT, method="lower"))
        candidates = [in_file_order, *(self._breadth_first(discrete, count, limit) for limit in limits)]
        return min(candidates, key=lambda labels: self.shared_rows(labels[nearest]))

    def _breadth_first(self, discrete: Array, count: int, longest: float) -> Array:
        """Through the rows up to this length. A connected part that fits in a group is not cut."""
        graph, labels = self._graph(longest), np.zeros(self._variables, int)
        order = reverse_cuthill_mckee(graph, symmetric_mode=True)
        order = order[np.append(discrete, np.zeros(self.count, bool))[order]]
        part = connected_components(graph, directed=False)[1][order]
        is_large = np.bincount(part)[part] > len(order) / count
        piece = np.cumsum(np.append(True, part[1:] != part[:-1]) | is_large) - 1
        labels[order] = in_runs(np.bincount(piece), count)[piece]
        return labels

    def _graph(self, longest: float) -> Any:
        """Its nodes are the variables and then the rows."""
        kept, size = self._lengths[self._row] <= longest, self._variables + self.count
        rows, columns = self._row[kept], self._col[kept]
        ends = (columns.astype(np.int32), (self._variables + rows).astype(np.int32))
        one_way = csr_matrix((self._lengths[rows].astype(float), ends), shape=(size, size))
        return one_way + one_way.T


def in_runs(sizes: Array, count: int) -> Array:
    """Numbers from 1 for consecutive pieces of these sizes, in at most `count` runs of about equal size."""
    middles = np.cumsum(sizes) - sizes / 2
    return np.unique((middles * count / sizes.sum()).astype(int), return_inverse=True)[1] + 1
