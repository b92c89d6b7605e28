"""Moving within a face: the directions that keep some bounds and rows as they are, and how Q bends among them."""

from typing import Any

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.model.tolerances import AT_BOUND, FLAT, Steering
from lpattr.solve.core.curvature import symmetric_lu
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.prices import distances

_DENSE_SIZE = 500
_REFINEMENTS = 3
_DAMPING: Steering[float] = 1e-10
_NO_MOVE: Steering[float] = 1e-12  # of a direction's largest part
_MOST_STEPS = 200


class Face:
    """`held` marks columns and then rows. The problem should be in balanced units."""

    def __init__(self, problem: Problem, held: Array) -> None:
        from scipy import sparse

        self.free = ~held[: problem.num_cols]
        self._rows = problem.matrix.select(held[problem.num_cols :], self.free).to_scipy()
        self._lu: Any = None
        if self._rows.nnz:
            m, n = self._rows.shape
            blocks = [[sparse.identity(n), self._rows.T], [self._rows, -_DAMPING * sparse.identity(m)]]
            self._lu = symmetric_lu(sparse.bmat(blocks, format="csc"))
            if self._lu is None:
                raise SolverError("the local search failed", "the rows at its point cannot be factorised")

    def projected(self, direction: Array) -> Array:
        """The nearest direction within the face. Several may stand side by side as columns."""
        inside, whole = direction[self.free], np.zeros(direction.shape)
        for _ in range(_REFINEMENTS if self._lu else 0):
            inside = inside - self._lu.solve(np.concatenate([0 * inside, self._rows @ inside]))[: len(inside)]
        whole[self.free] = inside
        return np.where(np.abs(whole) <= _NO_MOVE * np.abs(direction).max(), 0.0, whole)

    def bending_down(self, q: Matrix) -> Array | None:
        """The direction of the least curvature, if that is negative."""
        free, size = np.flatnonzero(self.free), len(self.free)
        if not (self.free[q.row] & self.free[q.col]).any():
            return None
        if len(free) <= _DENSE_SIZE:
            axes = np.zeros((size, len(free)))
            axes[free, np.arange(len(free))] = 1.0
            basis = self.projected(axes)
            direction = basis @ np.linalg.eigh(basis.T @ (q.to_scipy() @ basis))[1][:, 0]
        else:
            direction = self._least_by_lanczos(q)
        direction = np.where(np.abs(direction) > FLAT, direction, 0.0)
        return direction if curvature(q, direction) < 0 else None

    def _least_by_lanczos(self, q: Matrix) -> Array:
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

        lift = float(q.col_sums(np.abs(q.value)).max())  # the solver's tolerance is relative, and 0 is an eigenvalue
        operator = LinearOperator(q.shape, lambda v: self.projected(q.times(self.projected(v))) - lift * v, dtype=float)
        try:
            start = np.random.default_rng(0).standard_normal(q.shape[0])
            return self.projected(eigsh(operator, 1, which="SA", v0=start, ncv=40, tol=FLAT)[1][:, 0])
        except ArpackError:
            raise SolverError("the local search failed", "the curvature at its point could not be found") from None

    def descent(self, q: Matrix, slopes: Array) -> Array:
        """By conjugate gradients: the step to the face's least point, or a falling direction that does not bend up."""
        residual = -self.projected(slopes)
        step, direction, first = np.zeros(len(slopes)), residual, float(residual @ residual)
        for _ in range(_MOST_STEPS):
            if (size := float(residual @ residual)) <= _NO_MOVE**2 * first:
                break
            if (bend := curvature(q, direction)) <= 0:
                return direction
            step = step + size / bend * direction
            residual = self.projected(residual - size / bend * q.times(direction))
            direction = residual + float(residual @ residual) / size * direction
        return step


def curvature(q: Matrix, direction: Array) -> float:
    """d'Qd, and 0 where that is rounding error."""
    bend = float(direction @ q.times(direction))
    return bend if abs(bend) > FLAT * float(np.abs(direction) @ q.row_sizes(direction)) else 0.0


def sides_met(problem: Problem, x: Array) -> tuple[Array, Array]:
    """Masks of the columns and then the rows: at the lower side, and at the upper."""
    sizes = np.abs(x) + min(1.0, float(np.abs(x).max(initial=0.0)))
    near, (above, below) = AT_BOUND * np.append(sizes, problem.matrix.row_sizes(sizes)), distances(problem, x)
    return above <= near, below <= near
