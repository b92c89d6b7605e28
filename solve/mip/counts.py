"""Where to split a node whose engine did not see a row such as `sold <= 1e8 trucks`.

An engine cannot be trusted with that row, but an LP's answer has a certificate. So the node's LP keeps the row. It
bounds the node, and says which counts matter and how large they should be. Otherwise each value would be tried.
"""

from contextlib import suppress

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import NEARLY_WHOLE
from lpattr.solve.core.outcome import FailedCheck, Outcome
from lpattr.solve.core.request import Request
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.mip.switched_rows import SwitchedRows
from lpattr.solve.runtime.run import Run


class WithBigMs:
    """The LP of one node. Its status is LOADED if no answer passed the check."""

    def __init__(self, switched: SwitchedRows, lb: Array, ub: Array, run: Run, request: Request) -> None:
        self._switched, self._lb, self._ub = switched, lb, ub
        problem, self.guards_left_out = switched.linearised(lb, ub, keeps_big_ms=True)
        self._problem = problem.relaxed()
        self.outcome = Outcome(Status.LOADED)
        with suppress(FailedCheck):
            self.outcome = solve_lp(self._problem, run, run.request().with_limits(deadline=request.limits.deadline))

    def split(self, unenforced: Array, broken: int | None, x: Array | None) -> tuple[int, float]:
        """A column and the value to split it at. The engine's point x, if it has one, breaks the side of a switch."""
        switched, lb, ub = self._switched, self._lb, self._ub
        worth = self._worth_of_switches()
        candidates = unenforced[switched.side] & (lb < ub)[switched.switch]
        if self.outcome.x is not None:  # as in any tree, a fraction is the first thing to branch on
            relaxed = self.outcome.x[switched.switch]
            fractions = np.where(candidates, np.abs(relaxed - np.round(relaxed)), 0.0)
            if fractions.max() > NEARLY_WHOLE:
                k = int(np.argmax(fractions))
                return int(switched.switch[k]), float(np.round(relaxed[k]))
        if broken is None:
            broken = int(np.argmax(np.where(candidates, worth, -INF)))
        column = int(switched.switch[broken])
        values = [] if x is None else [switched.value_that_admits(broken, x)]
        if worth[broken] > 0:
            values.append(self.whole_switches()[broken])
        if not values or (self.outcome.x is None and np.isfinite(ub[column] - lb[column])):
            values = [self._halfway(broken)]
        tightest = min(values) if switched.direction[broken] > 0 else max(values)
        return column, float(np.clip(tightest, lb[column], ub[column]))

    def whole_switches(self) -> Array:
        """The LP's switches, each rounded to the side on which its row still holds."""
        switched, x = self._switched, self.outcome.x
        assert x is not None
        whole = switched.direction * np.ceil(switched.direction * x[switched.switch])
        return np.clip(whole, self._lb[switched.switch], self._ub[switched.switch])

    def _worth_of_switches(self) -> Array:
        """What the LP's prices say that the rows of each gain from one step of it."""
        if (duals := self.outcome.duals) is None:
            return np.zeros(len(self._switched.switch))
        return self._problem.matrix.col_sizes(duals)[self._switched.switch]

    def _halfway(self, k: int) -> float:
        """If its range has no end, twice as far from its tightest value as it is now."""
        switched = self._switched
        near, far = switched.nearest(self._lb, self._ub)[k], switched.farthest(self._lb, self._ub)[k]
        return float((near + far) // 2 if np.isfinite(far) else 2 * near - switched.tightest[k])
