"""By how much a point misses each quadratic row, and whether a ray stays within them all."""

import numpy as np

from lpattr.model import tolerances
from lpattr.model.arithmetic import Precise
from lpattr.model.numbers import INF, Array
from lpattr.model.quadratic_rows import QuadraticRows
from lpattr.model.tolerances import MOST_UNITS, SUM_ROUNDING
from lpattr.solve.core.verifier.allowances import Misses


def quadratic_misses(
    rows: QuadraticRows, integer: Array, x: Array, tolerance: float, doubt: Array | None = None
) -> Misses:
    """As for a linear row, with its slopes at x for coefficients. `doubt` is what each value may have lost."""
    slack, slopes = rows.slack(x), rows.slopes(x)
    amount = np.maximum(np.where(rows.high < INF, -slack, 0.0), np.where(rows.low > -INF, slack, 0.0)).clip(0.0)
    row, first, second, value = rows.products
    is_exact, continuous = integer[first] & integer[second], np.where(integer, 0.0, x)
    terms = rows.linear.row_sizes(continuous) + rows.sums(np.abs(value * x[first] * x[second]) * ~is_exact)
    steepest, largest, least = np.zeros(len(rows)), np.zeros(len(rows)), np.full(len(rows), INF)
    np.maximum.at(steepest, slopes.row, np.abs(slopes.value) * ~integer[slopes.col])
    np.maximum.at(largest, row, np.abs(value) * ~is_exact)
    np.minimum.at(least, np.append(rows.linear.row, row), np.abs(np.append(rows.linear.value, value)))
    unit = np.where((largest > 0) | (steepest > 0), np.maximum(steepest, largest), least)
    # In a row of tiny numbers the tolerance shrinks. Large terms widen it only as far as its coefficients and slopes
    # both allow, since far out on a cone a miss that is small beside the slope can be all that the row asks.
    np.maximum.at(largest, rows.linear.row, np.abs(rows.linear.value) * ~integer[rows.linear.col])
    floor = np.minimum(1.0, MOST_UNITS * np.where(rows.rhs == 0, unit, np.minimum(unit, np.abs(rows.rhs))))
    allowed = tolerance * np.maximum(floor, np.minimum(terms, MOST_UNITS * np.minimum(steepest, largest)))
    allowed += SUM_ROUNDING * slopes.row_sizes(continuous)
    return Misses(amount, allowed if doubt is None else allowed + slopes.row_sizes(doubt))


def holds_along(rows: QuadraticRows, x: Array, ray: Array) -> bool:
    """Whether every point that is far enough along the ray from a feasible x meets the rows."""
    (row, first, second, value), exact = rows.products, Precise.of(ray)
    bend = Precise.of(value).times(exact.at(first)).times(exact.at(second)).sums(row, len(rows)).high
    size, slopes = rows.sums(np.abs(value * ray[first] * ray[second])), rows.slopes(x)
    is_straight = np.abs(bend) <= tolerances.RAY_CURVATURE * size
    slope, noise = slopes.times(ray), tolerances.RAY_NOISE * slopes.row_sizes(ray)
    for sign, has_side in ((1.0, rows.high < INF), (-1.0, rows.low > -INF)):
        stays = np.where(is_straight, sign * slope <= noise, sign * bend < -tolerances.RAY_NOISE * size)
        if not stays[has_side].all():
            return False
    return True
