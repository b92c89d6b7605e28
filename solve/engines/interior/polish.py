"""From an interior point to the exact optimum of its face, where zeros are zeros.

The bounds and rows whose price outweighs their distance are taken as equations. The optimum under equations solves
one linear system. If it leaves another bound, or a price has the wrong sign, the guess is mended and tried again.
"""

from collections.abc import Callable

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.tolerances import Steering
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.prices import Witness
from lpattr.solve.engines.interior.face import FaceOptimum, noise_at, values_and_prices
from lpattr.solve.transforms.balancing import at_point, slope_sizes
from lpattr.solve.transforms.scaling import Scaling

_MOST_GUESSES = 12
_SMALL_TERMS: Steering[float] = 1e-4  # in balanced units
_TOGETHER = 1000  # guesses that fail within this factor of the first are mended with it


def polished(
    problem: Problem, units: Scaling, x: Array, duals: Array, must_stop: Callable[[], object]
) -> list[Witness]:
    units = at_point(problem, units, x, duals)
    scaled, start = units.applied(problem), units.scaled(x, duals)
    low, high = scaled.all_bounds()
    values, prices = values_and_prices(scaled, *start)
    weights = prices * _weights(scaled, *start)
    at_low, at_high = (weights > values - low) | (low == high), (-weights > high - values) & (low < high)
    at_low, at_high = at_low & ~(at_high & (prices < 0)), at_high & ~(at_low & (prices >= 0))
    margins = (np.maximum(0.0, values - low), np.maximum(0.0, high - values), np.abs(prices))
    for _ in range(_MOST_GUESSES):
        if must_stop() or (face := FaceOptimum(scaled, at_low, at_high, start)).point is None:
            return []
        values, prices = values_and_prices(scaled, *face.point)
        slack, noise = noise_at(scaled, *face.point)
        inside = ~at_low & ~at_high
        below, above = inside & (values < low - slack), inside & (values > high + slack)
        pulled_off = (low < high) & ((at_low & (prices < -noise)) | (at_high & (prices > noise)))
        wrong = below | above | pulled_off
        if not wrong.any():
            break
        # One wrong guess throws many others out. It is among the first that the way from the interior point meets.
        overshoot = np.select([below, above], [low - values, values - high], np.abs(prices))
        margin = np.select([below, above], margins[:2], margins[2])
        share = np.where(wrong, margin / (margin + overshoot), np.inf)
        first = share <= _TOGETHER * share.min()
        below, above, pulled_off = below & first, above & first, pulled_off & first
        at_low, at_high = (at_low & ~pulled_off) | below, (at_high & ~pulled_off) | above
    return face.witnesses(problem, units)


def _weights(problem: Problem, x: Array, duals: Array) -> Array:
    """A price among small terms counts for more."""
    a, columns = problem.matrix, 1 / np.clip(slope_sizes(problem, x, duals), _SMALL_TERMS, 1.0)
    rows = np.ones(problem.num_rows)
    np.maximum.at(rows, a.row, np.minimum(1.0, np.abs(a.value)) * columns[a.col])
    return np.append(columns, rows)
