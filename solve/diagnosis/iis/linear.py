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
from lpattr.solve.diagnosis.iis.rank import dependence, exact_multipliers
from lpattr.solve.linear.certified import multipliers_problem
from lpattr.solve.problem import BASIC, Problem
from lpattr.solve.propagation import Conflict, Propagation
from lpattr.solve.runtime.run import Run

_MOST_EXACT_ROWS = 500
_EPSILONS = (0.1, 0.01, 1e-3, 1e-4, 1e-4)  # one solve each
_RESTARTS = 16
_PATIENCE = 8  # restarts that may gain nothing
_WORK = 2e8  # nonzeros times simplex iterations: no restart begins beyond it


class Certificate(NamedTuple):
    """y'Ax + z'x is 0, yet at least `margin`. A positive multiplier takes a lower side, a negative one an upper."""

    y: Array
    z: Array
    margin: float
    dependences: int  # among the members' normals, in exact arithmetic: 1 makes it an IIS

    @property
    def members(self) -> Conflict:
        return Conflict(self.y != 0, self.z > 0, self.z < 0)


class LinearSearch:
    """`counted` marks the lower and then the upper bounds that add to the size of a subsystem."""

    def __init__(self, problem: Problem, counted: Array, run: Run) -> None:
        self.problem, self.counted, self.run = problem, counted, run
        self.best: Certificate | None = None
        self._work = 0.0
        # A set that one screen shows is not worth a further search of a large model.
        self._enough = 3 if problem.matrix.nonzeros < 20_000 else 12
        self._seen = np.zeros(problem.num_cols + problem.num_rows, bool)  # the rows of the conflicts so far

    def size(self, conflict: Conflict) -> int:
        return int(conflict.rows.sum() + (np.append(conflict.lower, conflict.upper) & self.counted).sum())

    def search(self) -> None:
        problem, tolerance = self.problem, self.run.parameters["FeasibilityTol"]
        # The tolerance is relative here; a thousandth of it also finds what misses a large side by a little.
        for propagation in (Propagation(problem, share * tolerance) for share in (1, 1e-3)):
            for conflict in sorted(propagation.conflicts(10), key=self.size)[:2]:
                if self.best and self._rank(self.best) <= (False, self.size(conflict)):
                    continue
                if conflict.rows.sum() == 1:
                    self.offer(conflict.rows * 1.0)
                    self.offer(conflict.rows * -1.0)
                else:
                    for y, basic in self._descend(conflict, 0):
                        self.offer(y, basic)
            if self._good_enough():
                return
        whole = Conflict(np.ones(problem.num_rows, bool), np.isfinite(problem.lb), np.isfinite(problem.ub))
        fruitless = 0
        for seeds in ([0], *([seed, seed + 1] for seed in range(1, _RESTARTS, 2))):
            before = self.best
            for found in self.run.map(lambda seed: self._descend(whole, seed), seeds):
                for y, basic in found:
                    self._seen[problem.num_cols :] |= y != 0
                    self.offer(y, basic)
            fruitless = fruitless + len(seeds) if self.best is before else 0
            if not self.best or self._good_enough() or self._work > _WORK:
                return
            if fruitless >= min(_PATIENCE, self.size(self.best.members) / 3):
                return

    def _good_enough(self) -> bool:
        return self.best is not None and self._rank(self.best) <= (False, self._enough)

    def is_marginal(self, certificate: Certificate) -> bool:
        """A set that is infeasible by about the tolerance would not convince another solver."""
        largest = max(np.abs(certificate.y).max(), np.abs(certificate.z).max(initial=0.0))
        return bool(certificate.margin < 2 * self.run.parameters["FeasibilityTol"] * largest)

    def _rank(self, certificate: Certificate) -> tuple[bool, float]:
        """Multipliers that span ten orders of magnitude are hard to confirm, so their set counts as larger."""
        sizes = np.abs(np.append(certificate.y, certificate.z))
        delicate = sizes[sizes > 0].min() < 1e-10 * sizes.max()
        doubtful = self.is_marginal(certificate) or certificate.dependences != 1
        return doubtful, self.size(certificate.members) * (1.2 if delicate else 1.0)

    def offer(self, y: Array, basic: Array | None = None) -> None:
        """Keep the multipliers if they are a better proof. `basic` marks the columns and rows of their basis."""
        margin, y, z = farkas_margin(self.problem, y)
        found = Certificate(y, z, margin, 1)
        if margin <= 0 or (self.best and self._rank(found) >= self._rank(self.best)):
            return
        dimension, needed = dependence(self._normals(y != 0, z != 0))
        if dimension != 1 or not needed.all():  # rounding error has added a member, or hidden one
            members = np.append(z, y) != 0 if basic is None else basic
            found = self._exactly(*np.split(members, [len(z)])) or found._replace(dependences=dimension and 2)
        if self.best is None or self._rank(found) < self._rank(self.best):
            self.best = found
            self.run.progress.stage = f"{self.size(found.members)} candidates left"

    def _normals(self, rows: Array, bounded: Array) -> Matrix:
        """A member bound absorbs its column."""
        return self.problem.matrix.select(rows, self.problem.matrix.columns_in(rows) & ~bounded)

    def _exactly(self, bounded: Array, candidates: Array) -> Certificate | None:
        problem, rows = self.problem, candidates.copy()
        dimension, rows[candidates] = dependence(self._normals(candidates, bounded))
        if dimension != 1 or rows.sum() > _MOST_EXACT_ROWS:
            return None
        y, in_full = np.zeros(problem.num_rows), problem.matrix.select(rows, np.ones(problem.num_cols, bool))
        y[rows], z = exact_multipliers(self._normals(rows, bounded), in_full)
        low, high = problem.all_bounds()
        for sign in (1.0, -1.0):
            multipliers = sign * np.append(z, y)
            used = multipliers != 0
            if (margin := float(multipliers[used] @ np.where(multipliers > 0, low, high)[used])) > 0:
                return Certificate(sign * y + 0.0, sign * z + 0.0, margin, 1)
        return None

    def _descend(self, within: Conflict, seed: int) -> list[tuple[Array, Array]]:
        """The multipliers and basic members of ever sparser vertices. A seed other than 0 draws the weights."""
        problem, found = self.problem, []
        columns = problem.matrix.columns_in(within.rows)
        lb, ub = np.where(within.lower, problem.lb, -INF), np.where(within.upper, problem.ub, INF)
        part, scale = _unit_rows(replace(problem, lb=lb, ub=ub).part(within.rows, columns))
        dual, owner, sign = multipliers_problem(part.without_objective())
        if not dual.cost.any():
            return []
        n, (lower_counts, upper_counts) = part.num_cols, (each[columns] for each in np.split(self.counted, 2))
        counts = (owner >= n) | np.where(
            sign > 0, *(np.append(each, True)[np.minimum(owner, n)] for each in (lower_counts, upper_counts))
        )
        unit = np.where(counts, 1.0, 1e-3)
        weights = unit * np.exp(np.random.default_rng(seed).normal(0, 2, len(unit))) if seed else unit
        if seed % 2:  # away from the conflicts that are known, towards another part of the model
            weights = weights * np.where(self._seen[np.append(columns, within.rows)][owner], 100.0, 1.0)
        polyhedron, level, basis, last = dual.with_row(-dual.cost, 1.0, 1.0), 1.0, None, None
        for epsilon in _EPSILONS:
            sides = np.append(np.zeros(n), level)
            request = self.run.request()._replace(basis=basis, method="dual" if basis is None else "primal")
            request = request._replace(presolve=-1 if basis is None else 0, feasibility=1e-8)
            claim = self.run.call(replace(polyhedron, cost=weights, row_lb=sides, row_ub=sides), request)
            self._work += polyhedron.matrix.nonzeros * (claim.iterations + 100)
            if claim.status is not Status.OPTIMAL or claim.x is None or claim.x.max() <= 0:
                break
            y = np.zeros(problem.num_rows)
            y[within.rows] = np.bincount(owner, sign * claim.x, n + part.num_rows)[n:] * scale
            basic = np.zeros(len(self._seen), bool)
            in_basis = claim.x > 0 if claim.basis is None else claim.basis[: len(owner)] == BASIC
            basic[np.flatnonzero(np.append(columns, within.rows))[owner[in_basis]]] = True
            found.append((y, basic))
            support = claim.x > 1e-11 * claim.x.max()
            if support.sum() <= self._enough or (last is not None and (support == last).all()):
                break
            # The engine's tolerances are absolute, so the next solve is scaled to multipliers near 1.
            typical = float(np.median(claim.x[support]))
            weights = unit / (np.maximum(claim.x, 0) / typical + epsilon)
            level, basis, last = level / typical, claim.basis, support
        return found[::-1]


def _unit_rows(problem: Problem) -> tuple[Problem, Array]:
    matrix, largest = problem.matrix, problem.matrix.largest_in_rows()
    scale = 1 / np.where(largest > 0, largest, 1.0)
    scaled = Matrix(matrix.shape, matrix.row, matrix.col, matrix.value * scale[matrix.row])
    return replace(problem, matrix=scaled, row_lb=problem.row_lb * scale, row_ub=problem.row_ub * scale), scale
