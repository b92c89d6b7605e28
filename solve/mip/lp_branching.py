"""Branching on LPs, for many switched rows with no usable M, as in complementarity. A MIP for each node is too slow.

A side that the LP's point breaks demands its switch off. Rows of integers alone, such as an SOS's "choose one", say
which of those demands clash. Among the candidates, the one whose branches have raised the bound most is taken.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import Steering
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.request import Request
from lpattr.solve.mip.node_lp import NodeLp, Relaxed
from lpattr.solve.mip.switched_rows import SwitchedRows

_MOST_TRIALS = 8  # candidates with no history whose branches are solved, at one node
_LEAST_GAIN: Steering[float] = 1e-6  # so that a branch that gains nothing does not hide what the other gains
Box = tuple[Array, Array]


class Step(NamedTuple):
    """Of one node: its bound, and either its children (the more promising last) or a point that needs no branching."""

    bound: float
    children: list[Box]
    x: Array | None = None


class LpBranching:
    def __init__(self, switched: SwitchedRows, request: Request) -> None:
        self.switched, self.problem, self.request = switched, switched.problem, request
        self.lp, problem = NodeLp(switched, request), switched.problem
        logical = ~problem.matrix.rows_on(~problem.integer)
        logical[switched.rows] = logical[problem.guards.rows] = False
        self._logic = problem.part(logical, np.ones(problem.num_cols, bool))
        self._gains, self._counts = np.zeros((2, problem.num_cols)), np.zeros(problem.num_cols)

    def step(self, lb: Array, ub: Array, cutoff: float) -> Step | None:
        """None if the node is beyond an LP's reach."""
        relaxed = self.lp.solve(lb, ub)
        if np.isnan(relaxed.value):
            return None
        if relaxed.value >= cutoff:
            return Step(relaxed.value, [])
        x = np.clip(relaxed.x, lb, ub)
        demands, granting = self._demands(x, lb, ub)
        if not (sizes := self._clashes(demands, granting)).any():
            granted = self.lp.solve(*granting) if demands.any() else relaxed
            sizes = self._faults(relaxed.x, lb, ub)
            is_free = granted.value <= relaxed.value + self.request.tolerances.optimality / 1000 * abs(relaxed.value)
            if relaxed.value > -INF and is_free and not (after := self._faults(granted.x, *granting)).any():
                return Step(relaxed.value, [], granted.x)
            if relaxed.value > -INF and is_free:
                sizes, x = after, granted.x
        sizes = np.where(self._would_creep(relaxed, lb, ub), 0.0, sizes)
        return self._branch(relaxed, sizes, x, (lb, ub), cutoff) if sizes.any() else None

    def _would_creep(self, relaxed: Relaxed, lb: Array, ub: Array) -> Array:
        """The columns on which branches could go on one value at a time: along a ray, or up a count that is in use."""
        if relaxed.value == -INF:
            return ub - lb > 1
        switched, creeps = self.switched, np.zeros(len(lb), bool)
        is_in_use = switched.is_count(lb, ub) & (switched.nearest(lb, ub) != switched.tightest)
        creeps[switched.switch[is_in_use & (self._misses(relaxed.x, lb, ub) > 0)]] = True
        return creeps

    def _misses(self, x: Array, lb: Array, ub: Array) -> Array:
        """Of each listed switch: by how much x breaks its side if that comes into force."""
        switched = self.switched
        misses = np.where(self.lp.unenforced, switched.terms.times(x) - switched.limits_within(lb, ub), 0.0)
        misses = np.where(misses > self.request.tolerances.feasibility / 10, misses, 0.0)[switched.side]
        return np.where(lb[switched.switch] < ub[switched.switch], misses, 0.0)

    def _demands(self, x: Array, lb: Array, ub: Array) -> tuple[Array, Box]:
        """How much each variable is demanded off, and the bounds that grant it: one switch for each side."""
        switched, misses, demands = self.switched, self._misses(x, lb, ub), np.zeros(len(x))
        broken = np.flatnonzero(misses)
        broken = broken[np.unique(switched.side[broken], return_index=True)[1]]
        columns, rises, low, high = switched.switch[broken], switched.direction[broken] > 0, lb.copy(), ub.copy()
        np.maximum.at(demands, columns, misses[broken])
        low[columns[rises]], high[columns[~rises]] = lb[columns[rises]] + 1, ub[columns[~rises]] - 1
        return demands, (low, high)

    def _clashes(self, demands: Array, granting: Box) -> Array:
        """In each row that cannot grant its demands: the largest, sized by the others. Also a demand both ways."""
        logic, (lb, ub), sizes = self._logic, granting, np.where(granting[0] > granting[1], demands, 0.0)
        matrix = logic.matrix
        least, most = matrix.least_activity(lb, ub), matrix.most_activity(lb, ub)
        tolerance = self.request.tolerances.feasibility
        broken = (least > logic.row_ub + tolerance) | (most < logic.row_lb - tolerance)
        own, largest = demands[matrix.col] * broken[matrix.row], np.zeros(logic.num_rows)
        np.maximum.at(largest, matrix.row, own)
        others = matrix.row_sums(own) - largest
        size = np.where(others > 0, np.sqrt(largest * np.abs(others)), largest)
        np.maximum.at(sizes, matrix.col, np.where((own == largest[matrix.row]) & (own > 0), size[matrix.row], 0.0))
        return sizes

    def _faults(self, x: Array, lb: Array, ub: Array) -> Array:
        """Fractions, and the switches of sides that are broken while all their switches are on."""
        switched, whole = self.switched, np.round(x)
        fractions = np.where(self.problem.integer & (lb < ub), np.abs(x - whole), 0.0)
        sizes = np.where(fractions > self.request.tolerances.integrality / 100, fractions, 0.0)
        nearest = switched.nearest(lb, ub)
        is_loosened = np.bincount(switched.side, whole[switched.switch] != nearest, len(switched)) > 0
        np.maximum.at(sizes, switched.switch, self._misses(x, lb, ub) * ~is_loosened[switched.side])
        return sizes

    def _branch(self, relaxed: Relaxed, sizes: Array, x: Array, box: Box, cutoff: float) -> Step:
        candidates = np.flatnonzero(sizes)
        candidates = candidates[np.argsort(-sizes[candidates], kind="stable")]
        if relaxed.value > -INF:
            for column in candidates[self._counts[candidates] < 2][:_MOST_TRIALS].tolist():
                children = self._children(column, x[column], box)
                values = [INF if child is None else self.lp.solve(*child).value for child in children]
                if not any(value >= cutoff for value in values):
                    rises = np.nan_to_num(np.maximum(0.0, np.array(values) - relaxed.value))
                    self._gains[:, column] += rises / sizes[column]
                    self._counts[column] += 1
                else:  # a branch that ends at once cannot be bettered
                    return Step(relaxed.value, [child for child in children if child])
        known = self._counts > 0
        usual = (self._gains[:, known] / self._counts[known]).mean() if known.any() else 1.0
        rates = np.where(known[candidates], self._gains[:, candidates] / np.maximum(1, self._counts[candidates]), usual)
        gains = np.maximum(_LEAST_GAIN, rates * sizes[candidates])
        best = int(np.argmax(gains.prod(axis=0))) if relaxed.value > -INF else 0
        children = self._children(int(candidates[best]), x[candidates[best]], box)
        ordered = children if gains[1, best] <= gains[0, best] else children[::-1]
        return Step(relaxed.value, [child for child in ordered if child])

    def _children(self, column: int, value: float, box: Box) -> list[Box | None]:
        """Below and above, with what the integers' own rows then imply; None if they rule the child out."""
        lb, ub = box
        last_below = min(ub[column] - 1, max(lb[column], np.floor(value + self.request.tolerances.integrality / 100)))
        below, above, children = ub.copy(), lb.copy(), []
        below[column], above[column] = last_below, last_below + 1
        for low, high in ((lb, below), (above, ub)):
            propagation = Propagation(replace(self._logic, lb=low, ub=high), rounds=3)
            children.append(None if propagation.infeasible else propagation.bounds)
        return children
