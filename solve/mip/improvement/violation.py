"""The last resort for a first solution: the same neighbourhood search, on the problem of missing the rows by least."""

import threading
from collections.abc import Callable

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import ENGINE_OBJECTIVE
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.problem import Problem, elastic
from lpattr.solve.core.request import Advice
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.improvement.improver import Improver
from lpattr.solve.mip.improvement.neighbourhoods import NAME
from lpattr.solve.runtime.run import Run


class ViolationSearch:
    """Any number of threads may `reduce` it, and they work on the same point."""

    def __init__(self, improver: Improver) -> None:
        self._improver, self._lock = improver, threading.Lock()
        self._search: Improver | None = None

    def reduce(self, run: Run, busy_seconds: Callable[[], float]) -> None:
        problem, incumbent, landscape = self._improver.problem, self._improver.incumbent, self._improver.landscape
        if incumbent.x is not None:
            return
        search = self._opened(run)
        nearest = search.incumbent
        guess = landscape.relaxation.x if landscape.relaxation else landscape.idle_value
        nearest.offer(_with_violations(problem, guess), NAME)
        while incumbent.x is None and nearest.x is not None and not run.stop():
            if nearest.objective <= ENGINE_OBJECTIVE:
                incumbent.offer(mended_point(problem, nearest.x[: problem.num_cols], run), NAME)
                return
            search.step(run, busy_seconds)

    def _opened(self, run: Run) -> Improver:
        with self._lock:
            if self._search is None:
                problem, request = self._improver.problem, run.request().with_goal(cutoff=INF)
                weights = 1 / np.where(problem.matrix.row_counts > 0, problem.matrix.largest_in_rows(), 1.0)
                stretched = elastic(problem, np.ones(problem.num_rows, bool), weights)
                self._search = Improver(Incumbent(stretched, request), Advice(), request.settings.seed)
            return self._search


def _with_violations(problem: Problem, guess: Array) -> Array:
    """The guess, rounded, as a point of the elastic problem."""
    x = np.clip(guess, problem.lb, problem.ub)
    x = np.where(problem.integer, np.round(x), x)
    activity = problem.matrix.times(x)
    short, over = problem.row_lb - activity, activity - problem.row_ub
    return np.concatenate([x, *(np.maximum(0.0, each[each > -INF]) for each in (short, over))])
