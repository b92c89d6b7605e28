"""How large a variable ever needs to be, when nothing in the model limits it.

A variable whose cost is not negative can be lowered until a row blocks it, and the point gets no worse. So some
optimum lies within these limits, though other feasible points do not:

- Alone. If only bounded variables push it up, it needs what the most demanding row asks.
- Differences, as in schedules: rows `x_i - x_j >= p`. Sort the values. If one is further above the one before than any
  of its rows asks, it can be lowered together with all above it. So none needs more than the sum of those steps.
- Flows: each variable leaves at most one row and enters at most one. Flow round a cycle, or between two rows that do
  not ask for it, can be taken out. So none needs more than the sum of what the rows ask.
"""

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.transforms.big_m import HARMLESS

_ROUNDS = 5


@np.errstate(invalid="ignore")  # an infinite bound plus an infinite need is masked out
def needed_upper_bounds(problem: Problem, lb: Array, ub: Array, switches: Array) -> Array:
    """`problem` has every row that can apply, at its tightest and without its switches. Bounds may be implied ones."""
    ub, may_fall = ub.copy(), np.isfinite(lb) & (problem.cost >= 0)
    may_fall[switches] = False
    for _ in range(_ROUNDS):
        if not (lowerable := (ub - lb > HARMLESS) & may_fall).any():
            return ub
        sides = _Sides(problem, lb, ub, lowerable)
        alone = np.where(lowerable, sides.needed_alone(), INF)
        if not (alone <= HARMLESS).any():
            break
        ub = np.where(alone <= HARMLESS, np.minimum(ub, lb + alone), ub)
    together = min(sides.needed_by_differences(), sides.needed_by_flows())
    return np.where(lowerable, np.minimum(ub, lb + together), ub)


class _Sides:
    """Each side as `a . v >= asked`, in the lowerable variables' distances v from their lower bounds.

    `asked` is the most that it can be, whatever the other variables are. Row i's lower side is i, and its upper m + i.
    """

    def __init__(self, problem: Problem, lb: Array, ub: Array, lowerable: Array) -> None:
        matrix, self.problem, self.lowerable = problem.matrix, problem, lowerable
        self.lb, ub, count = lb, np.where(lowerable, lb, ub), 2 * problem.num_rows
        side, col, value = np.append(matrix.row, matrix.row + problem.num_rows), np.tile(matrix.col, 2), matrix.value
        value, limits = np.append(value, -value), np.append(problem.row_lb, -problem.row_ub)
        least = np.bincount(side, value * np.where(value > 0, lb[col], ub[col]), count)
        self.asked = np.where(limits > -INF, limits - least, -INF)
        pushed = np.bincount(side, lowerable[col] & (value < 0), count) > 0
        blocks = (self.asked > -INF) & (pushed | (self.asked > 0))
        blocks &= np.bincount(side, lowerable[col] & (value > 0), count) > 0
        kept = blocks[side] & lowerable[col]
        self.blocks, self.pushed, self.side, self.col, self.value = blocks, pushed, side[kept], col[kept], value[kept]

    def _most_asked(self, of_sides: Array) -> Array:
        """For each variable, by the sides that block it; a whole number, so that an integer can take the step."""
        needed, rising = np.zeros(self.problem.num_cols), self.value > 0
        np.maximum.at(needed, self.col[rising], of_sides[self.side[rising]] / self.value[rising])
        return np.ceil(needed)

    def needed_alone(self) -> Array:
        return self._most_asked(np.where(self.pushed, INF, self.asked))

    def needed_by_differences(self) -> float:
        entries, sums = (np.bincount(self.side, each, len(self.asked)) for each in (None, self.value))
        if ((entries != 2) | (sums != 0))[self.blocks & self.pushed].any():
            return INF
        return float((self._most_asked(self.asked) + 1)[self.lowerable].sum())

    def needed_by_flows(self) -> float:
        problem, (below, above) = self.problem, np.split(self.asked, 2)
        nodes = np.logical_or(*np.split(self.blocks, 2))
        arcs: Matrix = problem.matrix.select(nodes, self.lowerable)
        sizes = arcs.largest_in_rows()
        leaves, enters = arcs.col_sums(arcs.value > 0), arcs.col_sums(arcs.value < 0)
        is_network = (np.abs(arcs.value) == sizes[arcs.row]).all() and max(leaves.max(), enters.max()) <= 1
        if not is_network or problem.integer[self.lowerable].any():
            return INF
        return float((np.maximum(0.0, np.maximum(below, above))[nodes] / sizes).sum())
