"""Whether a stationary point of a QP is a local minimum, and not a saddle or a summit.

It is one exactly if Q bends down along no feasible direction whose slope is 0. Those directions keep each bound that
has a price, and may leave the other bounds that the point is on. They form a cone. The worst of them lies inside one
face of that cone, and is the direction of least curvature there, so the faces are searched.
"""

from collections.abc import Callable, Iterator

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.model.tolerances import FLAT, NO_PRICE
from lpattr.solve.core.curvature import is_convex
from lpattr.solve.core.problem import Problem
from lpattr.solve.qp.faces import Face, sides_met
from lpattr.solve.transforms.balancing import slope_sizes

_MOST_FACES = 3000


def ways_down(problem: Problem, x: Array, duals: Array, must_stop: Callable[[], object]) -> Iterator[Array]:
    """Feasible directions with no slope that bend down. There is none at a local minimum."""
    q, matrix, n = problem.quadratic, problem.matrix, problem.num_cols
    assert q is not None
    (at_low, at_high), sizes = sides_met(problem, x), slope_sizes(problem, x, duals)
    costs = problem.gradient(x) - matrix.transposed_times(duals)
    rows_priced = matrix.row_sums(np.abs(matrix.value * duals[matrix.row]) > NO_PRICE * sizes[matrix.col]) > 0
    held = (at_low & at_high) | ((at_low | at_high) & np.append(np.abs(costs) > NO_PRICE * sizes, rows_priced))
    inward = np.where(held, 0.0, at_low * 1.0 - at_high)  # the sign with which each loose bound may be left
    # A product of two variables that can each move only one way may be unable to fall. Without those, less is to prove.
    rising = (q.row != q.col) & (q.value * inward[q.row] * inward[q.col] > 0)
    harder = Matrix(q.shape, q.row[~rising], q.col[~rising], q.value[~rising])

    waiting, seen = [held], {held.tobytes()}
    for _ in range(_MOST_FACES):
        if not waiting or must_stop():
            return
        held = waiting.pop()
        if any(is_convex(each.select(~held[:n], ~held[:n])) for each in (q, harder)):
            continue
        face = Face(problem, held)
        if (rising.any() and face.bending_down(harder) is None) or (direction := face.bending_down(q)) is None:
            continue
        moves = np.where(held, 0.0, inward * np.append(direction, matrix.times(direction)))
        sign = 1.0 if moves.sum() >= 0 else -1.0
        leaves = sign * moves < -FLAT
        if not leaves.any():
            yield sign * direction
            if (np.abs(moves) <= FLAT).all():
                yield -sign * direction
        loose = np.flatnonzero((inward != 0) & ~held)
        narrower = [held | (np.arange(len(held)) == k) for k in loose[np.argsort(-sign * moves[loose])][-_MOST_FACES:]]
        for each in (*narrower, held | leaves):
            if each.tobytes() not in seen:
                seen.add(each.tobytes())
                waiting.append(each)
    because = "it ended on too many bounds that have no price to tell a minimum from a saddle"
    raise SolverError("the local search found no point that passes the check", because, "Try another PStart.")
