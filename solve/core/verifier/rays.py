"""Proofs that there is no optimum: a ray along which the objective falls, or multipliers that add up to 0 >= 1."""

from dataclasses import replace

import numpy as np

from lpattr.model import tolerances
from lpattr.model.arithmetic import Precise, product
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.allowances import outside
from lpattr.solve.core.verifier.prices import price_terms


def improving_ray(problem: Problem, ray: Array | None) -> Array | None:
    """The ray scaled to a largest magnitude of 1, if it leaves no bound or row and lowers the objective.

    A convex objective falls without end only where it has no curvature. However little there is, it turns up at last.
    """
    if ray is None or not ray.any():
        return None
    ray, matrix, noise = ray / np.abs(ray).max(), problem.matrix, tolerances.RAY_NOISE
    ray = np.clip(ray, np.where(np.isfinite(problem.lb), 0, -INF), np.where(np.isfinite(problem.ub), 0, INF))
    low, high = (np.where(np.isfinite(side), 0.0, side) for side in (problem.row_lb, problem.row_ub))
    for direction in (np.where(np.abs(ray) < tolerances.ZERO, 0.0, ray), ray):
        leaves, sizes = outside(matrix.times(direction), low, high), matrix.row_sizes(direction)
        if not (leaves <= noise * sizes).all() or curvature(problem.quadratic, direction) > 0:
            continue
        least_fall = noise if problem.quadratic is None else _least_fall(problem.quadratic, direction, leaves, sizes)
        if problem.cost @ direction < -least_fall * (np.abs(problem.cost) @ np.abs(direction)):
            return direction + 0.0
    return None


def _least_fall(q: Matrix, direction: Array, leaves: Array, sizes: Array) -> float:
    """The costs of an expanded square cancel along a ray, so a small share of them counts if the ray is that exact."""
    bend, terms = _bend(q, direction)
    errors = [tolerances.EPSILON, *(leaves[leaves > 0] / sizes[leaves > 0]), (abs(bend) / terms) ** 0.5 if terms else 0]
    return min(tolerances.RAY_NOISE, tolerances.RAY_FALL_PER_ERROR * float(max(errors)))


def endless_descent(problem: Problem, x: Array, direction: Array) -> Array | None:
    """The ray from a feasible x, if an objective that need not be convex falls along it without end."""
    if (ray := improving_ray(replace(problem, quadratic=None, cost=-direction), direction)) is None:
        return None
    terms = price_terms(problem, x, np.zeros(problem.num_rows)) @ np.abs(ray)
    bend = curvature(problem.quadratic, ray)
    return ray if bend < 0 or (bend == 0 and problem.gradient(x) @ ray < -tolerances.RAY_NOISE * terms) else None


def curvature(q: Matrix | None, direction: Array) -> float:
    """d'Qd, and 0 where that is only what rounding d leaves."""
    bend, terms = (0.0, 0.0) if q is None else _bend(q, direction)
    return bend if abs(bend) > tolerances.RAY_CURVATURE * terms else 0.0


def _bend(q: Matrix, direction: Array) -> tuple[float, float]:
    """d'Qd, and the sum of its terms' magnitudes."""
    exact = Precise.of(direction)
    return float(product(q, exact).times(exact).total().high[0]), float(np.abs(direction) @ q.row_sizes(direction))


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
