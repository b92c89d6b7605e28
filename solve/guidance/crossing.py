"""Neighbourhoods that cut across a partition's groups, around the rows that the groups share."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem

_STEPS = 6
_MOST = 40  # neighbourhoods a round


def crossing_neighbourhoods(problem: Problem, labels: Array, seed: int) -> list[Array]:
    """Masks of grouped variables, each about as large as a group. Together they cover the shared rows once."""
    matrix, grouped = problem.matrix, labels > 0
    groups = len(np.unique(labels[grouped]))
    least, most = np.full(problem.num_rows, np.inf), np.zeros(problem.num_rows)
    entries = grouped[matrix.col]
    np.minimum.at(least, matrix.row[entries], labels[matrix.col[entries]])
    np.maximum.at(most, matrix.row[entries], labels[matrix.col[entries]])
    # A row is shared if it holds two groups. A long one of group 0's variables most likely ties them too.
    shared = (least < most) | (matrix.row_counts >= max(groups, 5 * np.median(matrix.row_counts)))
    shuffle, size = np.random.default_rng(seed), int(grouped.sum()) // groups
    # Among variables equally near, those of one shared row stay together.
    rank, tie = shuffle.permutation(problem.num_rows), np.full(problem.num_cols, problem.num_rows)
    np.minimum.at(tie, matrix.col[shared[matrix.row]], rank[matrix.row[shared[matrix.row]]])
    found: list[Array] = []
    covered = np.zeros(problem.num_cols, bool)
    for row in sorted(np.flatnonzero(shared).tolist(), key=rank.__getitem__)[: 5 * _MOST]:
        distance = _distances(problem, row, shared, grouped, size)
        near = np.flatnonzero(grouped & (distance <= _STEPS))
        near = near[np.lexsort((shuffle.random(len(near)), tie[near], distance[near]))][:size]
        nearest = near[distance[near] == distance[near[0]]] if len(near) else near
        if len(near) and covered[nearest].mean() < 0.9 and len(found) < _MOST:
            found.append(np.bincount(near, minlength=problem.num_cols) > 0)
            covered[near] = True
    return found


def _distances(problem: Problem, row: int, shared: Array, grouped: Array, size: int) -> Array:
    """From the row's variables, in steps through rows that are not shared, until enough are reached."""
    distance = np.full(problem.num_cols, _STEPS + 1)
    distance[problem.matrix.row_terms(row)[0]] = 0
    for step in range(1, _STEPS + 1):
        reached = distance < step
        if (reached & grouped).sum() >= size:
            break
        distance[problem.matrix.columns_in(problem.matrix.rows_on(reached) & ~shared) & ~reached] = step
    return distance
