"""What counts as a difference between two solutions, and how large it is."""

from typing import Any

import numpy as np

from lpattr.model import tolerances
from lpattr.model.arithmetic import written
from lpattr.model.numbers import Array, last_digits, snapped


def same_within(sizes: Array, may_be_rounded: bool = False) -> Array:
    """By how much a variable may differ between runs that found the same solution."""
    allowed = last_digits(tolerances.SAME_IN_TWO_RUNS, sizes)
    if may_be_rounded:
        in_a_file = np.minimum(tolerances.SAME_IN_TWO_RUNS * sizes, tolerances.MOST_WRITTEN_ERROR)
        allowed = np.where(sizes < tolerances.LARGEST_ROUNDED_VALUE, np.maximum(allowed, in_a_file), allowed)
    return tolerances.ZERO_IN_TWO_RUNS + allowed


def change_between(before: Any, after: Any) -> Array:
    """Between the decimals that are shown, so that a change of 0.1 in a timestamp is 0.1."""
    return snapped(written(np.asarray(after, float)).minus(written(np.asarray(before, float))).high)
