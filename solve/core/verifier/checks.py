"""Checks of an engine's claims: a point, its optimality, a ray, a certificate of infeasibility."""

import numpy as np

from lpattr.model import tolerances
from lpattr.model.numbers import INF, Array, finite_or_zero, snapped
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.allowances import allowance, bound_misses, outside, row_misses

_LEAST_SNAPPED = 1e-6  # `snapped` rounds to six decimals


def row_excess(problem: Problem, x: Array, tolerance: float) -> Array:
    """Each row's violation, as a multiple of what is allowed."""
    return row_misses(problem.with_guards_at(x), x, tolerance).excess


def feasible_point(problem: Problem, x: Array | None, request: Request) -> Array | None:
    """x with its integers rounded and its noise removed, if that is feasible."""
    if x is None or not np.isfinite(x).all():
        return None
    whole = np.where(problem.integer, np.round(x), x) + 0.0
    if (np.abs(whole - x) > request.tolerances.integrality).any() or (
        bound_misses(problem, whole, request.tolerances.feasibility).excess > 1
    ).any():
        return None
    tidy = np.clip(_without_noise(problem, whole), problem.lb, problem.ub)
    for point in (np.where(problem.integer, whole, tidy), whole):
        if (row_excess(problem, point, request.tolerances.feasibility) <= 1).all():
            return point
    return None


def _without_noise(problem: Problem, x: Array) -> Array:
    tidy = np.where(np.abs(x) < tolerances.ZERO, 0.0, snapped(x))
    if problem.is_ordinary or (tidy == x).all():
        return tidy
    usual = np.exp2(np.minimum(0.0, problem.log_sizes))
    return np.where(np.abs(tidy - x) < tolerances.ZERO * usual + tolerances.ARITHMETIC * np.abs(x), tidy, x)


def _distances(problem: Problem, x: Array, tolerance: float) -> tuple[Array, Array]:
    """How far each column and then each row is above its lower bound and below its upper; 0 within tolerance."""
    values, (low, high) = np.append(x, problem.matrix.times(x)), problem.all_bounds()
    near = allowance(tolerance, np.append(np.abs(x), problem.matrix.row_sizes(x)))
    above, below = values - low, high - values
    return np.where(above <= near, 0.0, above), np.where(below <= near, 0.0, below)


class Prices:
    """The reduced costs and then the duals, each with the distance over which it would lower the objective.

    A positive price needs its column or row at the lower bound, and a negative one at the upper. So at an optimum no
    price has a distance, and the sum of price times distance is the duality gap.
    """

    def __init__(self, problem: Problem, x: Array, duals: Array, tolerance: float) -> None:
        matrix, self._problem = problem.matrix, problem
        self.values = np.append(problem.cost - matrix.transposed_times(duals), duals)
        self.terms = np.abs(problem.cost) + matrix.col_sizes(duals)  # of each reduced cost
        self.objective_terms = float(np.abs(problem.cost) @ np.abs(x))
        self.distance = np.where(self.values > 0, *_distances(problem, x, tolerance))

    def shares(self, floor: float) -> Array:
        """Each reduced cost as a share of its terms, or of `floor`; a dual by the most that it moves any of those."""
        matrix, terms = self._problem.matrix, np.maximum(floor, self.terms)
        per_term, effect = np.divide(1.0, terms, np.zeros(len(terms)), where=terms > 0), np.zeros(matrix.shape[0])
        np.maximum.at(effect, matrix.row, np.abs(matrix.value) * per_term[matrix.col])
        return np.abs(self.values) * np.append(per_term, effect)

    def gains(self, counted: Array) -> Array:
        return np.abs(self.values) * np.where(counted, self.distance, 0.0)


def optimal_duals(problem: Problem, x: Array, duals: Array | None, request: Request) -> tuple[Array, Array] | None:
    """The duals and reduced costs, free of noise, if their signs are right within the tolerance.

    That is not yet a proof: see `unproved_gains`. An interior point meets the conditions only in sum.
    """
    if duals is None:
        return None
    prices = Prices(problem, x, duals, request.tolerances.feasibility)
    unit = min(1.0, float(np.abs(problem.cost).max(initial=0.0))) or 1.0
    shares = prices.shares(unit)
    wrong = (prices.distance > 0) & (shares > request.tolerances.optimality)
    allowed_gap = tolerances.GAP_PER_TOLERANCE * request.tolerances.optimality * max(unit, prices.objective_terms)
    if prices.gains(wrong).sum() > (allowed_gap if request.settings.method == "interior" else 0.0):
        return None
    is_noise = ((prices.distance > 0) & (shares < tolerances.PRICE_SHOWN)) | (
        prices.shares(0.0) < tolerances.PRICE_ROUNDING
    )
    is_noise |= (shares < tolerances.PRICE_ROUNDING) & (np.abs(prices.values) < tolerances.ZERO * problem.cost_unit)
    tidy = np.where(is_noise, 0.0, prices.values)
    tidy = np.where(np.abs(tidy) > _LEAST_SNAPPED, snapped(tidy), tidy)
    return tidy[problem.num_cols :], tidy[: problem.num_cols]


def unproved_gains(problem: Problem, x: Array, duals: Array, request: Request) -> Array | None:
    """What each column and row could still gain over its range, an infinite one too. None if that proves x optimal.

    However small a price is beside the other costs, it counts unless it is the rounding of its own terms.
    """
    largest, gains = np.abs(duals).max(initial=0.0), None
    for negligible in tolerances.NEGLIGIBLE_DUALS:
        tidy = np.where(np.abs(duals) < negligible * largest, 0.0, duals)
        prices = Prices(problem, x, tidy, request.tolerances.feasibility)
        gains = prices.gains(prices.shares(0.0) > tolerances.PRICE_NOISE)
        if gains.sum() <= request.tolerances.optimality / tolerances.GAP_PER_TOLERANCE * prices.objective_terms:
            return None
    return gains


def matching_basis(problem: Problem, x: Array, prices: Array, basis: Array | None, tolerance: float) -> Array | None:
    """The basis with each status as Gurobi would give it, if x is its vertex and the basic prices are zero."""
    if basis is None or np.count_nonzero(basis == BASIC) != problem.num_rows:
        return None
    (above, below), (low, high) = _distances(problem, x, tolerance), problem.all_bounds()
    basic, free = basis == BASIC, (low == -INF) & (high == INF)
    if (~basic & ~free & (above > 0) & (below > 0)).any():
        return None
    sizes = np.abs(problem.cost) + problem.matrix.col_sizes(prices[problem.num_cols :])
    if (np.abs(prices[basic]) > tolerances.BASIC_PRICE * max(1.0, float(sizes.max()))).any():
        return None
    side_if_at_both = np.where(prices == 0, (basis == AT_UPPER) & (low < high), prices < 0)
    at_upper = np.where((above == 0) & (below == 0), side_if_at_both, below == 0)
    return np.select([basic, free, at_upper], [BASIC, SUPERBASIC, AT_UPPER], AT_LOWER).astype(np.int8)


def improving_ray(problem: Problem, ray: Array | None) -> Array | None:
    """The ray scaled to a largest magnitude of 1, if it leaves no bound or row and lowers the objective."""
    if ray is None or not ray.any():
        return None
    ray, matrix, noise = ray / np.abs(ray).max(), problem.matrix, tolerances.RAY_NOISE
    ray = np.clip(ray, np.where(np.isfinite(problem.lb), 0, -INF), np.where(np.isfinite(problem.ub), 0, INF))
    low, high = (np.where(np.isfinite(side), 0.0, side) for side in (problem.row_lb, problem.row_ub))
    for direction in (np.where(np.abs(ray) < tolerances.ZERO, 0.0, ray), ray):
        stays = outside(matrix.times(direction), low, high) <= noise * matrix.row_sizes(direction)
        if stays.all() and problem.cost @ direction < -noise * (np.abs(problem.cost) @ np.abs(direction)):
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
    for negligible in tolerances.NEGLIGIBLE_DUALS:
        tidy = np.where((weight < negligible * weight.max(initial=0.0)) & (matrix.row_counts > 0), 0.0, y)
        z, sizes = -matrix.transposed_times(tidy), matrix.col_sizes(tidy)
        bounds = np.where(z > 0, problem.lb, problem.ub)
        noise = np.where(np.isfinite(bounds), tolerances.FARKAS_NOISE, tolerances.FARKAS_NOISE_UNBOUNDED)
        z[np.abs(z) <= noise * sizes] = 0.0
        if np.isfinite(bounds[z != 0]).all():
            sides = np.where(tidy > 0, problem.row_lb, problem.row_ub)
            terms = np.append(tidy * finite_or_zero(sides), z * finite_or_zero(bounds))
            if terms.sum() > tolerances.FARKAS_MARGIN * np.abs(terms).sum():
                return float(terms.sum()), tidy, z
    return 0.0, y, np.zeros(problem.num_cols)
