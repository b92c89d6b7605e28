"""Multipliers that prove a linear subsystem infeasible and irreducible.

If the members' normals have just one dependence, and every member has a part in it, then without any one member the
rest are independent, and so can all be met. That is decided in exact arithmetic. Reducing the coefficients modulo a
large prime is fast, and can only add dependences and zeros, so it never proves too much.
"""

import heapq
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lpattr.model import tolerances
from lpattr.model.arithmetic import fraction, polynomial, transposed_product, written
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import Array, finite_or_zero
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Conflict
from lpattr.solve.core.verifier.rays import farkas_margin

_MOST_EXACT_ROWS = 500  # beyond it, the fractions of a dense subsystem grow too long
_PRIME = 2**61 - 1


class Certificate(NamedTuple):
    """y'Ax + z'x is 0, yet at least `margin`. A positive multiplier takes a lower side, a negative one an upper."""

    y: Array
    z: Array
    margin: float
    tolerance: float  # FeasibilityTol
    is_irreducible: bool = True  # if not, the members are only likely to conflict

    @property
    def members(self) -> Conflict:
        return Conflict(self.y != 0, self.z > 0, self.z < 0)

    @property
    def is_marginal(self) -> bool:
        """A set that is infeasible by about the tolerance would not convince another solver."""
        return bool(self.margin < 2 * self.tolerance * np.abs(np.append(self.y, self.z)).max())


def proposed(problem: Problem, y: Array, tolerance: float) -> Certificate | None:
    """What the multipliers would be if `certify` bore them out. This is cheap, and enough to discard most."""
    margin, y, z = farkas_margin(problem, y)
    return Certificate(y, z, margin, tolerance) if margin > 0 else None


def certify(problem: Problem, found: Certificate, basic: Array | None) -> Certificate | None:
    """`basic` marks the columns and rows of the multipliers' basis."""
    members = np.append(found.z, found.y) != 0
    dimension, needed = _dependence(_normals(problem, members))
    if dimension != 1 or not needed.all():  # rounding error has added a member, or hidden one
        exact = _exactly(problem, members if basic is None else basic, found.tolerance)
        return exact or found._replace(is_irreducible=False)
    multipliers = np.append(found.z, found.y)
    terms = multipliers * finite_or_zero(np.where(multipliers > 0, *problem.all_bounds()))
    if found.margin > tolerances.SURE_MARGIN * np.abs(terms).sum():
        return found
    if np.count_nonzero(found.y) > _MOST_EXACT_ROWS:
        return found._replace(is_irreducible=False)
    return _exactly(problem, members, found.tolerance)


def verified_margin(model: Model, y: Array, lower: Array, upper: Array, proved: float) -> float | None:
    """The m of 0 >= m, if the rows and bounds of a model, times the multipliers as they are shown, add up to that.

    They must also bear out the margin that was `proved`, which may have more right digits than their own sum.
    """
    multipliers = np.concatenate([y, lower, upper])
    sides = np.concatenate([np.where(y > 0, model.row_lb, model.row_ub), model.lb, model.ub])
    sides = np.where(multipliers != 0, sides, 0.0)
    excludes_zero = ((lower != 0) & (model.lb > 0)) | ((upper != 0) & (model.ub < 0))
    if not np.isfinite(sides).all() or (lower < 0).any() or (upper > 0).any() or (model.semi & excludes_zero).any():
        return None
    left = transposed_product(model.matrix, written(y)).plus(written(lower)).plus(written(upper)).high
    if (np.abs(left) > tolerances.FARKAS_NOISE_UNBOUNDED * (model.matrix.col_sizes(y) + lower - upper)).any():
        return None
    margin = polynomial(0.0, sides, None, written(multipliers))
    if abs(margin - proved) <= min(tolerances.SUM_ROUNDING * float(np.abs(sides) @ np.abs(multipliers)), proved / 2):
        return proved
    return margin if abs(margin - proved) < tolerances.SAME_MARGIN * proved else None


def _normals(problem: Problem, members: Array) -> Matrix:
    """The member rows, on the columns that must cancel among them: a member bound absorbs its column."""
    bounded, rows = np.split(members, [problem.num_cols])
    return problem.matrix.select(rows, problem.matrix.columns_in(rows) & ~bounded)


def _exactly(problem: Problem, candidates: Array, tolerance: float) -> Certificate | None:
    """The certificate in fractions, if the candidates have just one dependence."""
    n = problem.num_cols
    members = candidates.copy()
    dimension, members[n:][candidates[n:]] = _dependence(_normals(problem, candidates))
    if dimension != 1 or (rows := members[n:]).sum() > _MOST_EXACT_ROWS:
        return None
    columns = problem.matrix.columns_in(rows)
    if not (found := _exact_certificate(_normals(problem, members), problem.part(rows, columns))):
        return None
    y, z = np.zeros(problem.num_rows), np.zeros(n)
    y[rows], z[columns], margin = found
    return Certificate(y, z, margin, tolerance)


class _Field(NamedTuple):
    reduce: Callable[[Any], Any]
    divide: Callable[[Any, Any], Any]


_RESIDUES = _Field(lambda value: value % _PRIME, lambda top, bottom: top * pow(bottom, -1, _PRIME) % _PRIME)
_RATIONALS = _Field(lambda value: value, Fraction)


def _dependence(normals: Matrix) -> tuple[int, Array]:
    """The dimension of {y : y' normals = 0}, and which rows have a part in one such y."""
    dimension, y = _null_vector(normals, _RESIDUES)
    return dimension, np.array([value != 0 for value in y], bool)


def _exact_certificate(normals: Matrix, part: Problem) -> tuple[Array, Array, float] | None:
    """The y with y' normals = 0, z = -y'A, and their margin, if that is positive. Each is rounded only at the end."""
    matrix = part.matrix
    _, y = _null_vector(normals, _RATIONALS)
    largest = max(map(abs, y)) or 1
    z = [Fraction(0)] * part.num_cols
    for i, j, value in zip(matrix.row.tolist(), matrix.col.tolist(), matrix.value.tolist()):
        z[j] -= y[i] * fraction(value)
    bounds = list(zip(*(each.tolist() for each in part.all_bounds())))
    for sign in (1, -1):
        multipliers = [Fraction(sign * each, largest) for each in z + y]
        terms = [(each, low if each > 0 else high) for each, (low, high) in zip(multipliers, bounds) if each]
        if all(math.isfinite(side) for _, side in terms):
            margin = sum(each * fraction(side) for each, side in terms)
            if margin > 0:
                rounded = np.array([float(each) for each in multipliers])
                return rounded[part.num_cols :], rounded[: part.num_cols], float(margin)
    return None


def _null_vector(normals: Matrix, field: _Field) -> tuple[int, list[Any]]:
    distinct, codes = np.unique(normals.value, return_inverse=True)
    values = [field.divide(*fraction(value).as_integer_ratio()) for value in distinct.tolist()]
    equations: list[dict[int, Any]] = [{} for _ in range(normals.shape[1])]
    holders: list[set[int]] = [set() for _ in range(normals.shape[0])]  # the equations that each unknown is in
    for row, col, code in zip(normals.row.tolist(), normals.col.tolist(), codes.tolist()):
        equations[col][row] = values[code]
        holders[row].add(col)
    pivots = _eliminate(equations, holders, field)
    free = sorted(set(range(normals.shape[0])) - {unknown for unknown, _ in pivots})
    y: list[Any] = [0] * normals.shape[0]
    for unknown in free[:1]:
        y[unknown] = 1
    for unknown, equation in reversed(pivots):
        y[unknown] = field.reduce(-sum(value * y[other] for other, value in equation.items()))
    return len(free), y


def _eliminate(equations: list[dict[int, Any]], holders: list[set[int]], field: _Field) -> list[tuple[int, Any]]:
    """The shortest equation first, on its rarest unknown. Returns each unknown with e, where unknown = -e . y."""
    queue = sorted((len(equation), index) for index, equation in enumerate(equations))
    pivots = []
    while queue:
        length, index = heapq.heappop(queue)
        if not length or length != len(equation := equations[index]):
            continue
        equations[index] = {}
        for unknown in equation:
            holders[unknown].discard(index)
        pivot = min(equation, key=lambda unknown: len(holders[unknown]))
        inverse = field.divide(1, equation.pop(pivot))
        solved = {unknown: field.reduce(value * inverse) for unknown, value in equation.items()}
        pivots.append((pivot, solved))
        for other in holders[pivot]:
            target = equations[other]
            factor = target.pop(pivot)
            for unknown, value in solved.items():
                if left := field.reduce(target.get(unknown, 0) - factor * value):
                    target[unknown] = left
                    holders[unknown].add(other)
                else:
                    target.pop(unknown, None)
                    holders[unknown].discard(other)
            heapq.heappush(queue, (len(target), other))
    return pivots
