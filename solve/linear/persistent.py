"""An LP that stays in HiGHS, in this process: for many solves that differ little. Nothing that it says is checked."""

import time
from typing import Any

import highspy
import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.problem import BASIC, Problem

_SMALLEST_ENTRY = 1e-12  # the least that HiGHS can be told to keep
_COLUMNWISE, _MINIMISE = 1, 1


def loaded(problem: Problem) -> Any:
    """A silent HiGHS that holds the problem's relaxation. None if it refuses the numbers."""
    highs, matrix = highspy.Highs(), problem.matrix
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", _SMALLEST_ENTRY)
    starts = np.append(0, np.cumsum(matrix.col_counts))[:-1].astype(np.int32)
    status = highs.passModel(
        *(problem.num_cols, problem.num_rows, matrix.nonzeros, _COLUMNWISE, _MINIMISE, 0.0),
        *(problem.cost, problem.lb, problem.ub, problem.row_lb, problem.row_ub),
        *(starts, matrix.row, matrix.value, np.zeros(problem.num_cols, np.int32)),
    )
    return None if status == highspy.HighsStatus.kError else highs


def is_singular(problem: Problem, basis: Array) -> bool:
    """HiGHS factorises a basis that it is given, and puts rows in the place of columns that depend on others."""
    if (highs := loaded(problem.without_objective())) is None:
        return False
    given, kinds = highspy.HighsBasis(), highspy.HighsBasisStatus
    statuses = [kinds.kBasic if each else kinds.kNonbasic for each in (basis == BASIC).tolist()]
    given.col_status, given.row_status = statuses[: problem.num_cols], statuses[problem.num_cols :]
    given.alien = True
    highs.setBasis(given)
    return bool((basis[_basic_places(highs, problem.num_cols)] != BASIC).any())


def _basic_places(highs: Any, num_cols: int) -> Array:
    found = highs.getBasicVariables()[1]  # row i is -1 - i
    return np.where(found >= 0, found, num_cols - 1 - found)
