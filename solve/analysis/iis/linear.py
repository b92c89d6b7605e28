"""A small IIS of an LP: candidates from bound propagation and from walks on the polyhedron of multipliers.

Propagation comes first: it is cheap, and finds the tiny conflicts that a walk misses in a large model.
"""

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.solve.analysis.iis.polyhedron import Polyhedron, Vertex, probe
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Conflict, Propagation
from lpattr.solve.core.verifier.conflicts import Certificate, certify, proposed
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.dust import without_sides_that_dust_lifts
from lpattr.solve.transforms.rows_as_bounds import rows_as_bounds

_RESTARTS = 16
_PATIENCE = 8  # restarts that may gain nothing
# Work is nonzeros times simplex iterations. No restart begins beyond these: a long list is worth more effort.
_WORK_A_MEMBER, _MOST_WORK = 1.5e6, 2e8
_WANDERING_WORK = 2e7
_QUICK_WORK, _LONG_WORK = 1.5e8, 1e9  # of one solve of a walk: at first, and if that was too little
_SPANNING = 1000  # members. A long walk takes a few iterations for each, and ends with about as many
# A set that one screen shows is not worth a further search of a large model.
_LARGE_MODEL, _ENOUGH_IF_LARGE, _ENOUGH = 20_000, 12, 3  # nonzeros, members, members
# Propagation's tolerance is relative. A thousandth of it also finds what misses a large side by a little.
_TOLERANCE_SHARES = (1, 1e-3)
# Multipliers that span ten orders of magnitude are hard for another solver to confirm, so their set counts as larger.
_DELICATE_SPAN, _DELICATE_PENALTY = 1e10, 1.2


class LinearSearch:
    """`counted` marks the lower and then the upper bounds that add to the size of a subsystem."""

    def __init__(self, problem: Problem, counted: Array, run: Run) -> None:
        self.problem, self.counted, self.run = problem, counted, run
        self.best: Certificate | None = None
        self._enough = _ENOUGH if problem.matrix.nonzeros < _LARGE_MODEL else _ENOUGH_IF_LARGE
        self._seen = np.zeros(problem.num_cols + problem.num_rows, bool)  # the rows of the conflicts so far

    def size(self, conflict: Conflict) -> int:
        return int(conflict.rows.sum() + (np.append(conflict.lower, conflict.upper) & self.counted).sum())

    def search(self, likely_feasible: bool) -> None:
        """Among many rows of one variable, it runs with those as bounds. What it finds is then proved anew."""
        if bounded := rows_as_bounds(self.problem):
            inner = LinearSearch(bounded.problem, self.counted | bounded.from_rows, self.run)
            inner._search_past_dust(likely_feasible)
            if inner.best is None:
                return
            self.offer(bounded.prices_back(inner.best.y, inner.best.z)[0])
        if self.best is None:
            self._search_past_dust(likely_feasible)

    def _search_past_dust(self, likely_feasible: bool) -> None:
        """A conflict among fewer sides is one of the problem, and its members are needed just the same."""
        if relaxed := without_sides_that_dust_lifts(self.problem):
            inner = LinearSearch(relaxed, self.counted, self.run)
            inner._search(likely_feasible)
            self.best = inner.best
        if self.best is None:
            self._search(likely_feasible)

    def _search(self, likely_feasible: bool) -> None:
        for share in _TOLERANCE_SHARES:
            self._propagate(share * self.run.parameters["FeasibilityTol"])
            if self._good_enough():
                return
        # A walk is slow to see that there are no multipliers at all, as is usual for a MIP's relaxation.
        probed = probe(self.problem, self.run) if likely_feasible and not self.best else None
        if probed and probed.seems_feasible:
            return
        if not self._restart(_QUICK_WORK) and not self._good_enough():
            # The simplex method's own multipliers give an IIS too. If that spans the model, so would a long walk's.
            probed = probed or probe(self.problem, self.run)
            if probed.seems_feasible and not self.best:
                return
            if probed.multipliers is not None:
                self.offer(probed.multipliers)
            if not self._spans_the_model():
                self._restart(_LONG_WORK)
        if self.best and not self._good_enough():
            self._wander(self.best)

    def offer(self, y: Array, basic: Array | None = None) -> None:
        """Keep the multipliers if they are a better proof. `basic` marks the columns and rows of their basis."""
        found = proposed(self.problem, y, self.run.parameters["FeasibilityTol"])
        if (
            found
            and self._is_better(found)
            and (found := certify(self.problem, found, basic))
            and self._is_better(found)
        ):
            self.best = found
            self.run.progress.stage = f"{self.size(found.members)} candidates left"

    def _propagate(self, tolerance: float) -> None:
        for conflict in sorted(Propagation(self.problem, tolerance).conflicts(10), key=self.size)[:2]:
            if self.best and self._rank(self.best) <= (False, self.size(conflict)):
                continue
            if conflict.rows.sum() == 1:
                self.offer(conflict.rows * 1.0)
                self.offer(conflict.rows * -1.0)
            else:
                polyhedron = Polyhedron(self.problem, conflict, self.counted, self.run)
                self._take(list(polyhedron.walk(_LONG_WORK).descend(polyhedron.weights(0), self._enough)))

    def _restart(self, most_work: float) -> bool:
        """From even weights, then from drawn ones. Every other walk keeps away from the conflicts that are known.

        Returns whether a walk reached a proof.
        """
        polyhedron, work, fruitless = self._polyhedron(np.ones(self.problem.num_rows, bool)), 0.0, 0
        has_arrived = False

        def descend(seed: int) -> tuple[list[Vertex], float]:
            walk, weights = polyhedron.walk(most_work), polyhedron.weights(seed, self._seen if seed % 2 else None)
            return list(walk.descend(weights, self._enough)), walk.work

        for seeds in ([0], *([seed, seed + 1] for seed in range(1, _RESTARTS, 2))):
            before = self.best
            for vertices, spent in self.run.map(descend, seeds):
                self._take(vertices)
                work += spent
                has_arrived |= bool(vertices)
            fruitless = fruitless + len(seeds) if self.best is before else 0
            if not has_arrived or not self.best or self._good_enough():
                break
            size = self.size(self.best.members)
            if work > min(_MOST_WORK, _WORK_A_MEMBER * size) or fruitless >= min(_PATIENCE, size / 3):
                break
        return has_arrived and self.best is not None

    def _wander(self, start: Certificate) -> None:
        """Among the rows of all conflicts so far, which are few, so that a step is cheap."""
        rows = self._seen[self.problem.num_cols :]
        if (rows & (start.y == 0)).any():
            walk = self._polyhedron(rows).walk(_LONG_WORK, warm=True)
            self._take(list(walk.wander(np.append(start.z, start.y) != 0, _WANDERING_WORK)))

    def _polyhedron(self, rows: Array) -> Polyhedron:
        within = Conflict(rows, np.isfinite(self.problem.lb), np.isfinite(self.problem.ub))
        return Polyhedron(self.problem, within, self.counted, self.run)

    def _take(self, vertices: list[Vertex]) -> None:
        for vertex in reversed(vertices):  # the last is most likely the best, and spares proving the others
            self._seen[self.problem.num_cols :] |= vertex.y != 0
            self.offer(vertex.y, vertex.basic)

    def _good_enough(self) -> bool:
        return self.best is not None and self._rank(self.best) <= (False, self._enough)

    def _spans_the_model(self) -> bool:
        return self.best is not None and (False, _SPANNING) <= self._rank(self.best) <= (False, INF)

    def _is_better(self, certificate: Certificate) -> bool:
        return self.best is None or self._rank(certificate) < self._rank(self.best)

    def _rank(self, certificate: Certificate) -> tuple[bool, float]:
        sizes = np.abs(np.append(certificate.y, certificate.z))
        is_delicate = sizes.max() > _DELICATE_SPAN * sizes[sizes > 0].min()
        size = self.size(certificate.members) * (_DELICATE_PENALTY if is_delicate else 1.0)
        return certificate.is_marginal or not certificate.is_irreducible, size
