"""The user's `Partition`, as the improvement search sees it."""

from itertools import count
from typing import Any

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Problem

_STEPS = 6  # through rows, from a group to the variables that go with it


class Groups:
    """`labels` are the user's, except that a continuous variable with none is in group 0: held, it would block all."""

    def __init__(self, problem: Problem, labels: Array) -> None:
        self.labels = np.where(problem.integer | (labels > 0), labels, 0)
        self.numbers = np.unique(labels[labels > 0])
        self.owners = _owners(problem, self.labels)
        self._turns = count()

    def next_turn(self) -> int:
        return next(self._turns)

    def facts(self, turn: int) -> dict[str, Any]:
        """For the report of the guidance."""
        past_rounds, place = divmod(turn, len(self.numbers))
        return {"kind": "partition", "Partition": int(self.numbers[place]), "round": past_rounds + 1}

    def from_turn(self, labels: Array, turn: int) -> Array:
        """Each variable's group, counted round from the one whose turn it is. Group 0 is before all."""
        places = (np.searchsorted(self.numbers, labels) - turn) % len(self.numbers)
        return np.select([labels == 0, labels < 0], [-1.0, INF], places)


def _owners(problem: Problem, labels: Array) -> Array:
    """The labels, with each variable of group 0 given to a group that reaches it alone, through rows of its own.

    So a product's stock goes with its set-ups, and overtime that all products share stays in group 0.
    """
    matrix, owners, is_open = problem.matrix, labels.astype(float), (labels == 0) & ~problem.integer
    for _ in range(_STEPS):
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
