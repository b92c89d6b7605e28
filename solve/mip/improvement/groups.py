"""The user's `Partition`, as the improvement search sees it."""

from typing import Any

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Problem

STEPS = 6  # through rows, from some variables to those that go with them
_LONG_ROW = 5  # times the median


class Groups:
    """`labels` are the user's, except that a continuous variable with none is in group 0: held, it would block all."""

    def __init__(self, problem: Problem, labels: Array) -> None:
        self.labels = np.where(problem.integer | (labels > 0), labels, 0)
        self.numbers = np.unique(labels[labels > 0])
        self.owners = _owners(problem, self.labels)
        self._problem, self._is_shared = problem, shared_rows(problem, self.owners)
        self.shared_rows = np.flatnonzero(self._is_shared)

    def around_shared_row(self, row: int, integers: int) -> Array:
        """A mask: from every group the variables nearest to the row, with at least so many integers; and all shared."""
        steps = steps_from_row(self._problem, row, self._is_shared, self._problem.integer, integers)
        return ((steps <= STEPS) & (self.owners > 0)) | (self.owners == 0)

    def facts(self, turn: int) -> dict[str, Any]:
        """For the report of the guidance."""
        past_rounds, place = divmod(turn, len(self.numbers))
        return {"kind": "partition", "Partition": int(self.numbers[place]), "round": past_rounds + 1}

    def from_turn(self, labels: Array, turn: int) -> Array:
        """Each variable's group, counted round from the one whose turn it is. Group 0 is before all."""
        places = (np.searchsorted(self.numbers, labels) - turn) % len(self.numbers)
        return np.select([labels == 0, labels < 0], [-1.0, INF], places)


def shared_rows(problem: Problem, labels: Array) -> Array:
    """A mask of those that hold two groups. A long row of group 0's variables most likely ties them too."""
    matrix, groups = problem.matrix, len(np.unique(labels[labels > 0]))
    is_long = matrix.row_counts >= max(groups, _LONG_ROW * np.median(matrix.row_counts))
    return (_sole_labels(matrix.row, labels[matrix.col], problem.num_rows) < 0) | is_long


def steps_from_row(problem: Problem, row: int, shared: Array, counted: Array, size: int) -> Array:
    """From the row's variables, in steps through rows that are not shared, until `size` counted ones are reached."""
    distance = np.full(problem.num_cols, STEPS + 1)
    distance[problem.matrix.row_terms(row)[0]] = 0
    for step in range(1, STEPS + 1):
        reached = distance < step
        if (reached & counted).sum() >= size:
            break
        distance[problem.matrix.columns_in(problem.matrix.rows_on(reached) & ~shared) & ~reached] = step
    return distance


def _owners(problem: Problem, labels: Array) -> Array:
    """The labels, with each variable of group 0 given to a group that reaches it alone, through rows of its own.

    So a product's stock goes with its set-ups, and overtime that all products share stays in group 0.
    """
    matrix, owners, is_open = problem.matrix, labels.astype(float), (labels == 0) & ~problem.integer
    for _ in range(STEPS):
        of_rows = _sole_labels(matrix.row, owners[matrix.col], problem.num_rows)
        reaching = _sole_labels(matrix.col, of_rows[matrix.row], problem.num_cols)
        if not (is_open & (reaching != 0)).any():
            break
        owners[is_open] = np.maximum(0, reaching[is_open])
        is_open &= reaching == 0
    return owners


def _sole_labels(lines: Array, labels: Array, size: int) -> Array:
    """For each line, the one positive label among its entries; 0 if there is none, and -1 if there are several."""
    least, most, given = np.full(size, INF), np.zeros(size), labels > 0
    np.minimum.at(least, lines[given], labels[given])
    np.maximum.at(most, lines[given], labels[given])
    return np.where(least < most, -1.0, most)
