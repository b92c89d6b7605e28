"""Neighbourhoods that cut across a partition's groups, around the rows that the groups share."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.mip.improvement.groups import STEPS, shared_rows, steps_from_row

_MOST = 40  # neighbourhoods a round


def crossing_neighbourhoods(problem: Problem, labels: Array, seed: int) -> list[Array]:
    """Masks of grouped variables, each about as large as a group. Together they cover the shared rows once."""
    matrix, grouped = problem.matrix, labels > 0
    groups = len(np.unique(labels[grouped]))
    shared = shared_rows(problem, labels)
    shuffle, size = np.random.default_rng(seed), int(grouped.sum()) // groups
    # Among variables equally near, those of one shared row stay together.
    rank, tie = shuffle.permutation(problem.num_rows), np.full(problem.num_cols, problem.num_rows)
    np.minimum.at(tie, matrix.col[shared[matrix.row]], rank[matrix.row[shared[matrix.row]]])
    found: list[Array] = []
    covered = np.zeros(problem.num_cols, bool)
    for row in sorted(np.flatnonzero(shared).tolist(), key=rank.__getitem__)[: 5 * _MOST]:
        distance = steps_from_row(problem, row, shared, grouped, size)
        near = np.flatnonzero(grouped & (distance <= STEPS))
        near = near[np.lexsort((shuffle.random(len(near)), tie[near], distance[near]))][:size]
        nearest = near[distance[near] == distance[near[0]]] if len(near) else near
        if len(near) and covered[nearest].mean() < 0.9 and len(found) < _MOST:
            found.append(np.bincount(near, minlength=problem.num_cols) > 0)
            covered[near] = True
    return found
