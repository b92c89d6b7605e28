"""Checks of an engine's claims: a point, its optimality, a ray, a certificate of infeasibility."""

import numpy as np

from lpattr.model.numbers import INF, Array, finite_or_zero, snapped
from lpattr.model.violations import allowance, outside, row_allowance
from lpattr.solve.engines.interface import Request
from lpattr.solve.problem import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Problem


def row_excess(problem: Problem, x: Array, tolerance: float) -> Array:
    """Each row's violation, as a multiple of what is allowed."""
    problem = problem.with_guards_at(x)
    missed = outside(problem.matrix.times(x), problem.row_lb, problem.row_ub)
    return missed / row_allowance(problem.matrix, x, problem.integer, tolerance)


def feasible_point(problem: Problem, x: Array | None, request: Request) -> Array | None:
    """x with its integers rounded and its noise removed, if that is feasible."""
    if x is None or not np.isfinite(x).all():
        return None
    whole = np.where(problem.integer, np.round(x), x) + 0.0
    if (np.abs(whole - x) > request.integrality).any():
        return None
    allowed = allowance(request.feasibility, np.abs(np.where(problem.integer, 0, whole)))
    if (outside(whole, problem.lb, problem.ub) > allowed).any():
        return None
    tidy = np.clip(np.where(np.abs(whole) < 1e-11, 0.0, snapped(whole)), problem.lb, problem.ub)
    for point in (np.where(problem.integer, whole, tidy), whole):
        if (row_excess(problem, point, request.feasibility) <= 1).all():
            return point
    return None


def _distances(problem: Problem, x: Array, tolerance: float) -> tuple[Array, Array]:
    """How far each column and then each row is above its lower bound and below its upper; 0 within tolerance."""
    values, (low, high) = np.append(x, problem.matrix.times(x)), problem.all_bounds()
    near = allowance(tolerance, np.append(np.abs(x), problem.matrix.row_sizes(x)))
    above, below = values - low, high - values
    return np.where(above <= near, 0.0, above), np.where(below <= near, 0.0, below)


def optimal_duals(problem: Problem, x: Array, duals: Array | None, request: Request) -> tuple[Array, Array] | None:
    """The duals and reduced costs, free of noise, if they prove x optimal.

    A positive price needs its column or row at the lower bound, and a negative one at the upper. An interior point
    meets that only in sum, so there the sum of price times distance, which is the duality gap, must be small.
    """
    if duals is None:
        return None
    matrix, unit = problem.matrix, min(1.0, float(np.abs(problem.cost).max(initial=0.0))) or 1.0
    prices = np.append(problem.cost - matrix.transposed_times(duals), duals)
    sizes = np.maximum(unit, np.abs(problem.cost) + matrix.col_sizes(duals))
    # A row's dual is noise if it moves no reduced cost by more than that cost's own tolerance.
    effect = np.zeros(problem.num_rows)
    np.maximum.at(effect, matrix.row, np.abs(matrix.value) / sizes[matrix.col])
    relative = np.abs(prices) * np.append(1 / sizes, effect)
    above, below = _distances(problem, x, request.feasibility)
    distance = np.where(prices > 0, above, below)
    wrong = (distance > 0) & (relative > request.optimality)
    terms = max(unit, float(np.abs(problem.cost) @ np.abs(x)))
    if request.method == "interior":
        if np.abs(prices[wrong]) @ distance[wrong] > 10 * request.optimality * terms:
            return None
    elif wrong.any():
        return None
    # Many small wrong signs can add up: the gain that they promise within the bounds must be small too.
    slight = (distance > 0) & (relative > 1e-9) & (distance < 1e9)
    if request.attempt < 2 and np.abs(prices[slight]) @ distance[slight] > 10 * request.optimality * terms:
        return None
    prices = np.where(((distance > 0) & ~wrong & (relative < 1e-9)) | (relative < 1e-14), 0.0, prices)
    prices = np.where(np.abs(prices) > 1e-6, snapped(prices), prices)
    return prices[problem.num_cols :], prices[: problem.num_cols]


def matching_basis(problem: Problem, x: Array, prices: Array, basis: Array | None, tolerance: float) -> Array | None:
    """The basis with each status as Gurobi would give it, if x is its vertex and the basic prices are zero."""
    if basis is None or np.count_nonzero(basis == BASIC) != problem.num_rows:
        return None
    (above, below), (low, high) = _distances(problem, x, tolerance), problem.all_bounds()
    basic, free = basis == BASIC, (low == -INF) & (high == INF)
    if (~basic & ~free & (above > 0) & (below > 0)).any():
        return None
    sizes = np.abs(problem.cost) + problem.matrix.col_sizes(prices[problem.num_cols :])
    if (np.abs(prices[basic]) > 1e-6 * max(1.0, float(sizes.max()))).any():
        return None
    at_upper = np.where(
        (above == 0) & (below == 0), np.where(prices == 0, (basis == AT_UPPER) & (low < high), prices < 0), below == 0
    )
    return np.select([basic, free, at_upper], [BASIC, SUPERBASIC, AT_UPPER], AT_LOWER).astype(np.int8)


def improving_ray(problem: Problem, ray: Array | None) -> Array | None:
    """The ray scaled to a largest magnitude of 1, if it leaves no bound or row and lowers the objective."""
    if ray is None or not ray.any():
        return None
    ray = ray / np.abs(ray).max()
    ray = np.clip(ray, np.where(np.isfinite(problem.lb), 0, -INF), np.where(np.isfinite(problem.ub), 0, INF))
    low, high = (np.where(np.isfinite(side), 0.0, side) for side in (problem.row_lb, problem.row_ub))
    for direction in (np.where(np.abs(ray) < 1e-11, 0.0, ray), ray):
        stays = outside(problem.matrix.times(direction), low, high) <= 1e-9 * problem.matrix.row_sizes(direction)
        if stays.all() and problem.cost @ direction < -1e-9 * (np.abs(problem.cost) @ np.abs(direction)):
            return direction + 0.0
    return None


def farkas_margin(problem: Problem, y: Array) -> tuple[float, Array, Array]:
    """By how much multipliers y on the rows prove infeasibility; 0 if they do not. Also y tidied, and z = -A'y.

    Positive multipliers take lower sides and negative ones upper sides. Then y'Ax + z'x is 0, yet it is at least the
    sum of multipliers times sides. That sum is the margin. A z that is rounding error needs no bound.
    """
    matrix = problem.matrix
    y = np.where(np.isfinite(np.where(y > 0, problem.row_lb, problem.row_ub)), y, 0.0)
    weight = np.abs(y) * matrix.largest_in_rows()
    for noise in (1e-11, 1e-14, 1e-8, 0.0):
        tidy = np.where((weight < noise * weight.max(initial=0.0)) & (matrix.row_counts > 0), 0.0, y)
        z, sizes = -matrix.transposed_times(tidy), matrix.col_sizes(tidy)
        bounds = np.where(z > 0, problem.lb, problem.ub)
        z[np.abs(z) <= np.where(np.isfinite(bounds), 1e-12, 1e-8) * sizes] = 0.0
        if np.isfinite(bounds[z != 0]).all():
            sides = np.where(tidy > 0, problem.row_lb, problem.row_ub)
            terms = np.append(tidy * finite_or_zero(sides), z * finite_or_zero(bounds))
            if terms.sum() > 1e-13 * np.abs(terms).sum():
                return float(terms.sum()), tidy, z
    return 0.0, y, np.zeros(problem.num_cols)
