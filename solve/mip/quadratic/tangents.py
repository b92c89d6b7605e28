"""A linear problem whose objective is nowhere above a convex quadratic one.

Around a centre x0, the objective is f(x0) + f'(x0) (x - x0) + sum(u_k^2) / 2, where u = R (x - x0) and Q = R'R. A
helper t_k stands for u_k^2, and lies above each of its tangents: t >= 2 a u - a^2. One square at a time is far tighter
than tangents of the sum. Two kinds of variable allow more, and so get squares of their own as far as Q stays convex:

- An integer takes the chord between two neighbours a and b: t >= (a + b) u - a b.
- For a variable that is 0 while a binary z is, the tangent rises by its error at 0, times 1 - z (a perspective cut).
"""

from dataclasses import replace

import numpy as np

from lpattr.model.arithmetic import polynomial, written
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import EPSILON, Steering
from lpattr.solve.core.curvature import separable_part, squares, with_diagonal
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.verifier.prices import price_terms
from lpattr.solve.mip.quadratic.switches import switches_of

_GRID = (0.5, 1.0, 2.0, 4.0)  # where tangents are set beforehand, on both sides, in typical steps
_LOOSE = 0.1  # the least distance between tangents at points of the relaxation
_CANCELLED: Steering[float] = 1e-12  # of a tangent's point: a smaller slope is 0
_TOO_CLOSE: Steering[float] = (
    1e-4  # a tangent this near to another, in typical steps, gains less than the engine's tolerance
)


class Tangents:
    def __init__(self, problem: Problem, centre: Array) -> None:
        assert problem.quadratic is not None
        slopes, terms = (
            problem.precise_gradient(written(centre)).high,
            price_terms(problem, centre, np.zeros(problem.num_rows)),
        )
        slopes = np.where(np.abs(slopes) <= 4 * EPSILON * terms, 0, slopes)  # only from rounding the centre
        offset = polynomial(problem.value(centre), -slopes, None, written(centre))
        self._linear = replace(problem, quadratic=None, cost=slopes, offset=offset)
        switches = switches_of(problem)
        self._roots = roots = _roots(problem.quadratic, problem.integer | (switches >= 0))
        self._switches = np.full(roots.shape[0], -1)
        self._switches[roots.row] = np.where(roots.row_counts[roots.row] == 1, switches[roots.col], -1)
        self._at_centre, self._count = roots.times(centre), roots.shape[0]
        # The change of u_k for one step of its integer, or 0 if it has another variable or several.
        self._steps = roots.row_sums(np.abs(roots.value) * problem.integer[roots.col]) * (roots.row_counts == 1)
        self._cuts = np.zeros((3, 0))  # the square, and the two points a and b
        guesses = (roots.row_sizes(problem.integer / 2), roots.row_sizes(centre), roots.largest_in_rows())
        self._unit = next(_typical(each) for each in guesses if each.any())
        self.add_grid()

    def extend(self, x: Array) -> Array:
        u = (self._roots.times(x) - self._at_centre) / self._unit
        return np.concatenate([x, u, u**2])

    def widen(self) -> None:
        """Steeper tangents, for a problem that the ones so far leave unbounded."""
        self._unit *= 16
        self.add_grid()

    def rescale(self, x: Array) -> None:
        """The helpers count in typical steps from the centre to x, so that the engine's tolerances fit them."""
        u = self._roots.times(x) - self._at_centre
        if u.any() and not 1 / 4 <= (unit := max(_typical(u), self._unit / 1024)) / self._unit <= 4:
            self._unit = unit
            self.add_grid()

    def add_grid(self) -> None:
        for multiple in _GRID:
            for sign in (-1.0, 1.0):
                self._add(np.full(self._count, sign * multiple * self._unit))

    def add_at(self, x: Array) -> bool:
        """Returns whether any tangent is new."""
        return self._add(self._roots.times(x) - self._at_centre)

    def add_at_relaxed(self, x: Array) -> bool:
        """For a point with fractions. A variable that is switched on in part is cut where it would be if fully on."""
        share = np.where(self._switches >= 0, x[self._switches], 1.0)
        return self._add(self._roots.times(x) / np.where(share > 1e-3, share, 1.0) - self._at_centre, _LOOSE)

    def _add(self, u: Array, spacing: float = _TOO_CLOSE) -> bool:
        whole, steps = self._steps > 0, np.where(self._steps > 0, self._steps, 1.0)
        u = np.where(whole, np.round((u + self._at_centre) / steps) * steps - self._at_centre, u)
        owners, (a, b) = self._cuts[0].astype(int), self._cuts[1:]
        shortfall = u**2  # of the helper below the square: (u - a) (u - b) for the best cut, and t >= 0 is one
        np.minimum.at(shortfall, owners, (u[owners] - a) * (u[owners] - b))
        new = np.flatnonzero(shortfall > (spacing * self._unit) ** 2)
        left = new[whole[new]]
        added = [[new, u[new], u[new] + self._steps[new]], [left, u[left] - self._steps[left], u[left]]]
        self._cuts = np.hstack([self._cuts, *added])
        return bool(len(new))

    def problem(self) -> Problem:
        builder, roots, unit = Builder(self._linear), self._roots, self._unit
        u, t = builder.add_columns(self._count, -INF, INF), builder.add_columns(self._count, cost=unit**2 / 2)
        rows = builder.add_rows(self._count, self._at_centre / unit, self._at_centre / unit)
        builder.add_entries(rows[roots.row], roots.col, roots.value / unit)
        builder.add_entries(rows, u, -1.0)
        owners, (a, b) = self._cuts[0].astype(int), self._cuts[1:] / unit
        off = -self._at_centre[owners] / unit  # u where the variable is 0
        raised = np.where(self._switches[owners] >= 0, (off - a) * (off - b), 0.0)
        switched = raised > _TOO_CLOSE
        rows = builder.add_rows(len(owners), np.where(switched, raised, 0.0) - a * b, INF)
        builder.add_entries(rows, t[owners], 1.0)
        builder.add_entries(rows, u[owners], np.where(np.abs(a + b) < _CANCELLED * np.abs(a), 0.0, -(a + b)))
        builder.add_entries(rows[switched], self._switches[owners[switched]], raised[switched])
        return builder.build()


def _roots(q: Matrix, special: Array) -> Matrix:
    own = separable_part(q) * special if special[q.col].any() else np.zeros(len(special))
    rest, alone = squares(with_diagonal(q, -own)), np.flatnonzero(own)
    rows = np.append(rest.row, rest.shape[0] + np.arange(len(alone)))
    shape = (rest.shape[0] + len(alone), len(own))
    return Matrix.from_entries(shape, rows, np.append(rest.col, alone), np.append(rest.value, np.sqrt(own[alone])))


def _typical(u: Array) -> float:
    return float(np.exp2(np.round(np.log2(np.sqrt(np.mean(u**2))))))
