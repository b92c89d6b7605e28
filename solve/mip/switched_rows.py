"""Guarded rows and big-M rows as linear ones, with the smallest M that the model implies.

Each side of such a row is `a . x <= b + sum(M_k d_k)`, where d_k is how far switch k is from the value that makes the
row tightest. A guard's M is infinite. If a . x <= U at every point that matters, each M may be cut to U - b: a switch
that is off then still frees the row. A side whose M stays too large for an engine's arithmetic is left out here, and
the caller branches on it.
"""

from dataclasses import replace

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array, finite_or_zero
from lpattr.model.result import Status
from lpattr.model.tolerances import ENGINE_OBJECTIVE
from lpattr.solve.core.outcome import FailedCheck
from lpattr.solve.core.problem import NO_GUARDS, Builder, Problem
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.request import Request
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.mip.needed_values import needed_upper_bounds
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.big_m import HARMLESS, harmful_entries, one_sided_signs
from lpattr.solve.transforms.shifting import exact_difference

LARGEST_M = 1e7
_MOST_LPS, _BATCH = 100, 4  # they end at the first batch that bounds nothing
_M_STEP = 2.0**-10  # a larger M is always valid, and a round one is kinder to an engine than 9.9999999997 or 1e-14


class SwitchedRows:
    """The sides have `rows`, `terms` (a), `limits` (b) and `reach` (U). Their switches are listed one after another."""

    def __init__(self, problem: Problem) -> None:
        self.problem, matrix = problem, problem.matrix
        big, signs = harmful_entries(problem), one_sided_signs(problem)
        guarded, switches, values = problem.guards
        upper, lower = np.isfinite(problem.row_ub[guarded]), np.isfinite(problem.row_lb[guarded])
        guard = np.append(np.flatnonzero(upper), np.flatnonzero(lower))
        big_rows, big_side = np.unique(matrix.row[big], return_inverse=True)
        self.rows = np.append(guarded[guard], big_rows).astype(int)
        self.is_guard = np.arange(len(self.rows)) < len(guard)
        sign = np.concatenate([np.ones(upper.sum()), -np.ones(lower.sum()), signs[big_rows]])

        pushing, columns = signs[matrix.row[big]] * matrix.value[big], matrix.col[big]
        self.side = np.append(np.arange(len(guard)), len(guard) + big_side).astype(int)
        self.switch = np.append(switches[guard], columns).astype(int)
        self.big = np.append(np.full(len(guard), INF), np.abs(pushing))
        self.tightest = np.append(values[guard], np.where(pushing > 0, problem.ub[columns], problem.lb[columns]))
        # 1 where the side loosens as its switch rises.
        self.direction = np.append(np.where(values[guard] == 1, -1.0, 1.0), -np.sign(pushing))

        sides = sign * np.where(sign > 0, problem.row_ub[self.rows], problem.row_lb[self.rows])
        self.limits = exact_difference(sides, len(guard) + big_side, pushing, self.tightest[len(guard) :])
        self.terms = _copied_rows(matrix, ~big, self.rows, sign)
        self.reach = self._declared_reach = self._reach_within(problem.lb, problem.ub)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def largest_m(self) -> float:
        return float(np.minimum(self.big, (self.reach - self.limits)[self.side]).max(initial=0.0))

    @property
    def is_harmless(self) -> bool:
        return self.largest_m <= HARMLESS

    def propagate(self, cutoff: float = INF) -> None:
        """Lowers the reach to what the rows imply, for the points that are no worse than `cutoff`."""
        if not len(self) or (propagation := Propagation(within := self._within(self.problem, cutoff))).infeasible:
            return
        lb, ub = propagation.bounds
        self.reach = np.minimum(self.reach, self._reach_within(lb, ub))
        if self.is_harmless or ((needed := needed_upper_bounds(self._at_tightest(), lb, ub, self.switch)) == ub).all():
            return
        # These limits hold for a point that cannot be lowered further, so those of several calls hold together.
        if not (propagation := Propagation(replace(within, lb=lb, ub=needed))).infeasible:
            self.reach = np.minimum(self.reach, self._reach_within(*propagation.bounds))

    def _at_tightest(self) -> Problem:
        """With every switched row in force."""
        builder = self._without_switched_rows(self.problem)
        rows = builder.add_rows(len(self), -INF, self.limits)
        builder.add_entries(rows[self.terms.row], self.terms.col, self.terms.value)
        return builder.build()

    def _without_switched_rows(self, problem: Problem) -> Builder:
        replaced = np.zeros(problem.num_rows, bool)
        replaced[self.rows] = replaced[self.problem.guards.rows] = True
        return Builder(problem.part(~replaced, np.ones(problem.num_cols, bool)))

    def maximise(self, cutoff: float, run: Run, request: Request) -> None:
        """The same by an LP each, for the sides that could not be enforced otherwise."""
        plain, unenforced = self.linearised(self.problem.lb, self.problem.ub)
        relaxation = replace(self._within(plain, cutoff).relaxed(), offset=0.0)

        def reach(side: int) -> float:
            farthest = replace(relaxation, cost=-self.terms.dense_row(side))
            try:
                outcome = solve_lp(farthest, run, run.request().with_limits(deadline=request.limits.deadline))
            except FailedCheck:
                return INF
            margin = ENGINE_OBJECTIVE * max(1.0, abs(outcome.objective))
            return margin - outcome.objective if outcome.status is Status.OPTIMAL else INF

        sides = np.flatnonzero(unenforced)[:_MOST_LPS]
        self.reach = self.reach.copy()
        for batch in np.split(sides, range(_BATCH, len(sides), _BATCH)):
            self.reach[batch] = np.minimum(self.reach[batch], found := run.map(reach, batch.tolist()))
            if min(found, default=INF) == INF:
                break

    def linearised(
        self, lb: Array, ub: Array, most_m: float = INF, keeps_big_ms: bool = False
    ) -> tuple[Problem, Array]:
        """The problem within these bounds with no guard and no huge M, and a mask of the sides that it leaves out.

        With `most_m`, every M is cut to that. The problem may then lose points, but all that it has are feasible.
        With `keeps_big_ms`, only guards are left out. That is for an LP, whose answer has a certificate.
        """
        node = replace(self.problem, lb=lb, ub=ub, guards=NO_GUARDS)
        if not len(self.problem.guards.rows) and not len(self):
            return node, np.zeros(0, bool)
        limits = self.limits_within(lb, ub)
        needed = limits < self._declared_reach
        excess = np.where(needed, self.reach - finite_or_zero(limits), 0.0).clip(0.0, most_m)
        big = np.minimum(self.big, np.ceil(excess / _M_STEP - ENGINE_OBJECTIVE / 10)[self.side] * _M_STEP)
        big = np.where(lb[self.switch] < ub[self.switch], big, 0.0)
        unenforced = self._any_switch(big > LARGEST_M)
        if keeps_big_ms:
            unenforced &= self.is_guard
        slopes = np.where((needed & ~unenforced)[self.side], -big * self.direction, 0.0)
        limits = limits + np.bincount(self.side, slopes * self.nearest(lb, ub), len(self))
        # A side with a count among its switches is not dropped whole: it stands as loose as the count can make it.
        is_counted = unenforced & self._any_switch(self.is_count(lb, ub))
        if is_counted.any():
            limits = np.where(is_counted, self._limits_at(self.farthest(lb, ub)), limits)
        kept = needed & (~unenforced | (is_counted & (limits < self.reach)))

        builder = self._without_switched_rows(node)
        new_row = np.full(len(self), -1)
        new_row[kept] = builder.add_rows(kept.sum(), -INF, limits[kept])
        for sides, columns, values in (
            (self.terms.row, self.terms.col, self.terms.value),
            (self.side, self.switch, slopes),
        ):
            builder.add_entries(new_row[sides[kept[sides]]], columns[kept[sides]], values[kept[sides]])
        return builder.build(), unenforced

    def nearest(self, lb: Array, ub: Array) -> Array:
        """Each switch's tightest value within these bounds."""
        return np.where(self.direction > 0, lb[self.switch], ub[self.switch])

    def farthest(self, lb: Array, ub: Array) -> Array:
        return self.nearest(ub, lb)

    def is_count(self, lb: Array, ub: Array) -> Array:
        """Of each switch: whether it has more than two values left, as a number of trucks has."""
        return ub[self.switch] - lb[self.switch] > 1

    def limits_within(self, lb: Array, ub: Array) -> Array:
        return self._limits_at(self.nearest(lb, ub))

    def value_that_admits(self, k: int, x: Array) -> float:
        """The tightest value of switch k at which its side holds at x."""
        miss = (self.terms.times(x) - self._limits_at(x[self.switch]))[self.side[k]]
        return float(x[self.switch[k]] + self.direction[k] * np.ceil(miss / self.big[k]))

    def _limits_at(self, values: Array) -> Array:
        distance = np.abs(values - self.tightest)
        return self.limits + np.bincount(self.side, np.where(distance > 0, self.big, 0.0) * distance, len(self))

    def _any_switch(self, marked: Array) -> Array:
        """From a mask of the switches to one of the sides."""
        return np.bincount(self.side, marked, len(self)) > 0

    def is_undecided(self, lb: Array, ub: Array) -> Array:
        return self._any_switch(lb[self.switch] < ub[self.switch])

    def switch_to_branch_on(self, weights: Array, lb: Array, ub: Array) -> int | None:
        """An undecided switch of the side with the largest positive weight."""
        weights = np.where(lb[self.switch] < ub[self.switch], weights[self.side], 0.0)
        return int(np.argmax(weights)) if weights.max(initial=0.0) > 0 else None

    def _reach_within(self, lb: Array, ub: Array) -> Array:
        with np.errstate(invalid="ignore"):
            reach = self.terms.most_activity(lb, ub)
        return np.where(np.isfinite(reach), reach, INF)

    @staticmethod
    def _within(problem: Problem, cutoff: float) -> Problem:
        return problem.with_row(problem.cost, -INF, cutoff - problem.offset) if cutoff < INF else problem


def _copied_rows(matrix: Matrix, entries: Array, rows: Array, signs: Array) -> Matrix:
    """Row k is signs[k] times rows[k], with the entries that a mask marks. A row may be listed once for each sign."""
    parts = []
    for sign in (1.0, -1.0):
        new_row = np.full(matrix.shape[0], -1)
        new_row[rows[signs == sign]] = np.flatnonzero(signs == sign)
        copied = entries & (new_row[matrix.row] >= 0) if len(rows) else np.zeros(matrix.nonzeros, bool)
        parts.append((new_row[matrix.row[copied]], matrix.col[copied], sign * matrix.value[copied]))
    return Matrix.from_entries((len(rows), matrix.shape[1]), *map(np.concatenate, zip(*parts)))
