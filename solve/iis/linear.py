"""A small IIS of an LP.

The IISs are the supports of the vertices of {y >= 0 : the sides times y add up to 0 >= 1} (Gleeson and Ryan). One
simplex solve gives one, and minimising w . y again with w = 1 / (y + eps) makes it smaller. Bound propagation comes
first: it is cheap, and finds the tiny conflicts that this misses in a large model.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.checks import farkas_margin
from lpattr.solve.iis.rank import dependence
from lpattr.solve.lp import multipliers_problem
from lpattr.solve.problem import Problem
from lpattr.solve.propagation import Conflict, Propagation
from lpattr.solve.run import Run

_SMALL_ENOUGH = 3
_REWEIGHTINGS = 4
_RESTARTS = 4
_WORK = 4e7  # nonzeros times simplex iterations: no restart begins beyond it


class Certificate(NamedTuple):
    """y'Ax + z'x is 0, yet at least `margin`. A positive multiplier takes a lower side, a negative one an upper."""

    y: Array
    z: Array
    margin: float

    @property
    def members(self) -> Conflict:
        return Conflict(self.y != 0, self.z > 0, self.z < 0)


class LinearSearch:
    """`counted` marks the lower and then the upper bounds that add to the size of a subsystem."""

    def __init__(self, problem: Problem, counted: Array, run: Run) -> None:
        self.problem, self.counted, self.run = problem, counted, run
        self.best: Certificate | None = None
        self._work = 0.0

    def size(self, conflict: Conflict) -> int:
        return int(conflict.rows.sum() + (np.append(conflict.lower, conflict.upper) & self.counted).sum())

    def search(self) -> Certificate | None:
        problem, tolerance = self.problem, self.run.parameters["FeasibilityTol"]
        for conflict in sorted(Propagation(problem, tolerance).conflicts(10), key=self.size)[:2]:
            if conflict.rows.sum() == 1:
                for sign in (1.0, -1.0):
                    self.offer(sign * conflict.rows)
            elif not self._good_enough():
                self._descend(conflict, None)
        whole = Conflict(np.ones(problem.num_rows, bool), np.isfinite(problem.lb), np.isfinite(problem.ub))
        for restart in range(_RESTARTS + 1):
            if self._good_enough() or (restart and (self.best is None or self._work > _WORK)):
                break
            self._descend(whole, np.random.default_rng(restart) if restart else None)
        return self.best

    def _good_enough(self) -> bool:
        """A set that one screen shows is not worth a search of a large model."""
        enough = _SMALL_ENOUGH if self.problem.matrix.nonzeros < 20_000 else 12
        return self.best is not None and self._rank(self.best) <= (False, enough)

    def _rank(self, certificate: Certificate) -> tuple[bool, int]:
        """A set that is infeasible by less than the tolerance would not convince another solver."""
        largest = max(np.abs(certificate.y).max(), np.abs(certificate.z).max(initial=0.0))
        return bool(certificate.margin < 2e-6 * largest), self.size(certificate.members)

    def offer(self, y: Array) -> None:
        margin, y, z = farkas_margin(self.problem, y)
        if margin > 0:
            found = Certificate(y, z, margin)
            if self.best is None or self._rank(found) < self._rank(self.best):
                self.best = found
                self.run.progress.stage = f"{self.size(found.members)} candidates left"

    def is_irreducible(self) -> bool:
        """Also drops any member that the exact dependence does not need."""
        assert self.best
        rows, lower, upper = self.best.members
        unbounded = self.problem.matrix.columns_in(rows) & ~lower & ~upper  # a member bound absorbs its column
        dimension, needed = dependence(self.problem.matrix.select(rows, unbounded))
        if dimension == 1 and not needed.all():
            y, before = self.best.y.copy(), self.best
            y[np.flatnonzero(rows)[~needed]] = 0.0
            self.offer(y)
            return self.best is not before and self.is_irreducible()
        return dimension <= 1

    def _descend(self, within: Conflict, shuffle: np.random.Generator | None) -> None:
        problem = self.problem
        columns = problem.matrix.columns_in(within.rows)
        lb, ub = np.where(within.lower, problem.lb, -INF), np.where(within.upper, problem.ub, INF)
        part, scale = _unit_rows(replace(problem, lb=lb, ub=ub).part(within.rows, columns))
        dual, owner, sign = multipliers_problem(part.without_objective())
        if not dual.cost.any():
            return
        n, (lower_counts, upper_counts) = part.num_cols, (each[columns] for each in np.split(self.counted, 2))
        counts = (owner >= n) | np.where(
            sign > 0, *(np.append(each, True)[np.minimum(owner, n)] for each in (lower_counts, upper_counts))
        )
        unit = np.where(counts, 1.0, 1e-3)
        weights = unit if shuffle is None else unit * np.exp(shuffle.normal(0, 1.5, len(unit)))
        polyhedron, level, basis, last = dual.with_row(-dual.cost, 1.0, 1.0), 1.0, None, None
        for _ in range(_REWEIGHTINGS + 1):
            sides = np.append(np.zeros(n), level)
            request = self.run.request()._replace(basis=basis, method="dual" if basis is None else "primal")
            request = request._replace(presolve=-1 if basis is None else 0, feasibility=1e-8)
            claim = self.run.call(replace(polyhedron, cost=weights, row_lb=sides, row_ub=sides), request)
            self._work += polyhedron.matrix.nonzeros * (claim.iterations + 100)
            if claim.status is not Status.OPTIMAL or claim.x is None or claim.x.max() <= 0:
                return
            y = np.zeros(problem.num_rows)
            y[within.rows] = np.bincount(owner, sign * claim.x, n + part.num_rows)[n:] * scale
            self.offer(y)
            support = claim.x > 1e-11 * claim.x.max()
            if self._good_enough() or (last is not None and (support == last).all()):
                return
            # The engine's tolerances are absolute, so the next solve is scaled to multipliers near 1.
            typical = float(np.median(claim.x[support]))
            weights = unit / (np.maximum(claim.x, 0) / typical + 0.1)
            level, basis, last = level / typical, claim.basis, support


def _unit_rows(problem: Problem) -> tuple[Problem, Array]:
    matrix, largest = problem.matrix, problem.matrix.largest_in_rows()
    scale = 1 / np.where(largest > 0, largest, 1.0)
    scaled = Matrix(matrix.shape, matrix.row, matrix.col, matrix.value * scale[matrix.row])
    return replace(problem, matrix=scaled, row_lb=problem.row_lb * scale, row_ub=problem.row_ub * scale), scale
