"""Columns of a sparse matrix that can each have a row of their own, with some preferred to others."""

from typing import Any

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.runtime.run import Run


def matched_columns(matrix: Any, ranks: Array, run: Run) -> Array | None:
    """As many as possible of the lowest rank, then of the next, and so on. None if the run must stop first.

    The columns stand in the order of their ranks, of which there are few. Two matchings make paths together. Taking the
    earlier one on a path where the later one lost a column keeps all the earlier columns, and all the later rows
    (Mendelsohn and Dulmage).
    """
    from scipy.sparse.csgraph import connected_components

    height, width = matrix.shape
    pairs = np.zeros((2, 0), int)  # columns, and their rows
    for count in np.cumsum(np.unique(ranks, return_counts=True)[1]).tolist():
        if run.stop():
            return None
        later = _largest_matching(matrix[:, :count])
        columns, rows = np.hstack([pairs, later])
        path = connected_components(_graph(columns, width + rows, width + height), directed=False)[1]
        losing = path[np.setdiff1d(pairs[0], later[0])]
        pairs = np.hstack([pairs[:, np.isin(path[pairs[0]], losing)], later[:, ~np.isin(path[later[0]], losing)]])
        if pairs.shape[1] == height:
            break
    return pairs[0]


def _largest_matching(matrix: Any) -> Array:
    """As a flow from a source through the columns and the rows to a sink. SciPy's own matchings can take minutes."""
    from scipy.sparse.csgraph import maximum_flow

    (height, width), entries = matrix.shape, matrix.tocoo()
    source, sink = width + height, width + height + 1
    tails = np.concatenate([np.full(width, source), entries.col, width + np.arange(height)])
    heads = np.concatenate([np.arange(width), width + entries.row, np.full(height, sink)])
    flow = maximum_flow(_graph(tails, heads, sink + 1), source, sink).flow[:width, width:source]
    return np.array((flow > 0).nonzero())


def _graph(tails: Array, heads: Array, nodes: int) -> Any:
    from scipy.sparse import csr_matrix

    return csr_matrix((np.ones(len(tails), np.int32), (tails, heads)), (nodes, nodes))
