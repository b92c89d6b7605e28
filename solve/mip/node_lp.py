"""One LP that stays in HiGHS for a whole tree. A node changes only bounds, and starts from the last basis."""

from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Builder
from lpattr.solve.core.request import Request
from lpattr.solve.engines.highs.loading import loaded
from lpattr.solve.engines.highs.options import options_for
from lpattr.solve.mip.switched_rows import LARGEST_M, SwitchedRows
from lpattr.solve.transforms.scaling import objective_scale

_MOST_ITERATIONS = 20_000  # of one node; the clock is looked at between nodes
_ALONG_RAY = 1e6


class Relaxed(NamedTuple):
    """`value` is inf if the node is infeasible, and -inf if it is unbounded, with x far out. NaN if HiGHS failed."""

    value: float
    x: Array


class NodeLp:
    """It has the rows of the linearised root, and one for each side that those leave out."""

    def __init__(self, switched: SwitchedRows, request: Request) -> None:
        problem, self._switched = switched.problem, switched
        plain, self.unenforced = switched.linearised(problem.lb, problem.ub)
        builder, terms = Builder(plain.relaxed()), switched.terms.select(self.unenforced, np.ones(plain.num_cols, bool))
        self._rows = builder.add_rows(int(self.unenforced.sum()), -INF, INF).astype(np.int32)
        builder.add_entries(self._rows[terms.row], terms.col, terms.value)
        self._integers, self._scale = np.flatnonzero(problem.integer).astype(np.int32), objective_scale(plain)
        lp, request = builder.build(), request.with_limits(deadline=INF, iterations=_MOST_ITERATIONS)
        options = options_for(lp, request.with_settings(presolve=0), self._scale) | {"threads": 0}
        self._highs = loaded(lp, options, self._scale)
        self.iterations = 0

    def solve(self, lb: Array, ub: Array) -> Relaxed:
        highs, integers, switched = self._highs, self._integers, self._switched
        if highs is None:
            return Relaxed(np.nan, lb)
        limits = switched.limits_within(lb, ub)
        in_force = ~switched.is_undecided(lb, ub) & (np.abs(limits) <= LARGEST_M**2)
        limits = np.where(in_force, limits, INF)[self.unenforced]
        highs.changeColsBounds(len(integers), integers, lb[integers], ub[integers])
        highs.changeRowsBounds(len(self._rows), self._rows, np.full(len(limits), -INF), limits)
        highs.run()
        self.iterations += max(0, highs.getInfoValue("simplex_iteration_count")[1])
        status = highs.getModelStatus().name
        if status == "kInfeasible":
            return Relaxed(INF, lb)
        x = np.array(highs.getSolution().col_value)
        if status == "kOptimal":
            return Relaxed(highs.getObjectiveValue() / self._scale, x)
        if status == "kUnbounded":
            _, has_ray, ray = highs.getPrimalRay()
            if has_ray and ray.any():
                return Relaxed(-INF, x + _ALONG_RAY * ray / np.abs(ray).max())
        highs.clearSolver()
        return Relaxed(np.nan, x)
