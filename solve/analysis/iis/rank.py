"""The proof that a linear subsystem is irreducible, in exact arithmetic.

If the members' normals have just one dependence, and every member has a part in it, then without any one member the
rest are independent, and so can all be met. The coefficients are read as decimals. Reducing them modulo a large prime
is fast, and can only add dependences and zeros, so it never proves too much.
"""

import heapq
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem

_PRIME = 2**61 - 1


class _Field(NamedTuple):
    reduce: Callable[[Any], Any]
    divide: Callable[[Any, Any], Any]


_RESIDUES = _Field(lambda value: value % _PRIME, lambda top, bottom: top * pow(bottom, -1, _PRIME) % _PRIME)
_RATIONALS = _Field(lambda value: value, Fraction)


def dependence(normals: Matrix) -> tuple[int, Array]:
    """The dimension of {y : y' normals = 0}, and which rows have a part in one such y."""
    dimension, y = _null_vector(normals, _RESIDUES)
    return dimension, np.array([value != 0 for value in y], bool)


def exact_certificate(normals: Matrix, part: Problem) -> tuple[Array, Array, float] | None:
    """The y with y' normals = 0, z = -y'A, and their margin, if that is positive. Each is rounded only at the end."""
    matrix, y = part.matrix, _null_vector(normals, _RATIONALS)[1]
    z, largest = [Fraction(0)] * part.num_cols, max(map(abs, y)) or 1
    for i, j, value in zip(matrix.row.tolist(), matrix.col.tolist(), matrix.value.tolist()):
        z[j] -= y[i] * Fraction(repr(value))
    bounds = list(zip(*(each.tolist() for each in part.all_bounds())))
    for sign in (1, -1):
        multipliers = [Fraction(sign * each, largest) for each in z + y]
        terms = [(each, low if each > 0 else high) for each, (low, high) in zip(multipliers, bounds) if each]
        if all(math.isfinite(side) for _, side in terms):
            margin = sum(each * Fraction(repr(side)) for each, side in terms)
            if margin > 0:
                rounded = np.array([float(each) for each in multipliers])
                return rounded[part.num_cols :], rounded[: part.num_cols], float(margin)
    return None


def _null_vector(normals: Matrix, field: _Field) -> tuple[int, list[Any]]:
    distinct, codes = np.unique(normals.value, return_inverse=True)
    values = [field.divide(*Fraction(repr(value)).as_integer_ratio()) for value in distinct.tolist()]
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
    queue, pivots = sorted((len(equation), index) for index, equation in enumerate(equations)), []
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
