"""The proof that a linear subsystem is irreducible, in exact arithmetic.

If the members' normals have just one dependence, and every member has a part in it, then without any one member the
rest are independent, and so can all be met. The coefficients, read as decimals, are reduced modulo a large prime.
That can only add dependences and zeros, so it never proves too much.
"""

import heapq
from fractions import Fraction

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array

_PRIME = 2**61 - 1


def dependence(normals: Matrix) -> tuple[int, Array]:
    """The dimension of {y : y' normals = 0}, and which rows have a part in one such y."""
    distinct, codes = np.unique(normals.value, return_inverse=True)
    fractions = [Fraction(repr(value)) for value in distinct.tolist()]
    residues = [each.numerator * pow(each.denominator, -1, _PRIME) % _PRIME for each in fractions]
    equations: list[dict[int, int]] = [{} for _ in range(normals.shape[1])]
    holders: list[set[int]] = [set() for _ in range(normals.shape[0])]  # the equations that each unknown is in
    for row, col, code in zip(normals.row.tolist(), normals.col.tolist(), codes.tolist()):
        equations[col][row] = residues[code]
        holders[row].add(col)
    pivots = _eliminate(equations, holders)
    free = sorted(set(range(normals.shape[0])) - {unknown for unknown, _ in pivots})
    y = [0] * normals.shape[0]
    for unknown in free[:1]:
        y[unknown] = 1
    for unknown, equation in reversed(pivots):
        y[unknown] = -sum(value * y[other] for other, value in equation.items()) % _PRIME
    return len(free), np.array([value != 0 for value in y], bool)


def _eliminate(equations: list[dict[int, int]], holders: list[set[int]]) -> list[tuple[int, dict[int, int]]]:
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
        inverse = pow(equation.pop(pivot), -1, _PRIME)
        solved = {unknown: value * inverse % _PRIME for unknown, value in equation.items()}
        pivots.append((pivot, solved))
        for other in holders[pivot]:
            target = equations[other]
            factor = target.pop(pivot)
            for unknown, value in solved.items():
                if left := (target.get(unknown, 0) - factor * value) % _PRIME:
                    target[unknown] = left
                    holders[unknown].add(other)
                else:
                    target.pop(unknown, None)
                    holders[unknown].discard(other)
            heapq.heappush(queue, (len(target), other))
    return pivots
