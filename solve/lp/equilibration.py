"""Units in which a matrix's entries are near 1, so that one threshold can tell an entry from rounding error."""

from dataclasses import replace

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem

_MOST_PASSES = 20
_SETTLED = 0.5  # no column's unit moved by more than this power of two


def equilibrated(problem: Problem) -> tuple[Problem, Array]:
    """The problem in new units, and the unit of each column and then each row: a value is its unit times the new one.

    The geometric mean of each row and column becomes about 1. The units are powers of two, so nothing is rounded.
    """
    matrix, columns = problem.matrix, np.zeros(problem.num_cols)
    logs = np.log2(np.abs(matrix.value))
    for _ in range(_MOST_PASSES):
        rows = matrix.row_sums(logs + columns[matrix.col]) / np.maximum(1, matrix.row_counts)
        before, columns = columns, matrix.col_sums(rows[matrix.row] - logs) / np.maximum(1, matrix.col_counts)
        if np.abs(columns - before).max(initial=0.0) < _SETTLED:
            break
    row_units, units = np.exp2(np.round(rows)), np.exp2(np.round(columns))
    scaled = replace(
        problem,
        matrix=Matrix(matrix.shape, matrix.row, matrix.col, matrix.value * units[matrix.col] / row_units[matrix.row]),
        cost=problem.cost * units,
        lb=problem.lb / units,
        ub=problem.ub / units,
        row_lb=problem.row_lb / row_units,
        row_ub=problem.row_ub / row_units,
    )
    return scaled, np.append(units, row_units)
