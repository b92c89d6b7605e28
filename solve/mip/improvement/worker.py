"""What each thread of the improvement search does, from no point to the end of the run."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from lpattr.solve.core.outcome import FailedCheck
from lpattr.solve.mip.improvement import first_solution
from lpattr.solve.mip.improvement.improver import Improver
from lpattr.solve.mip.improvement.violation import ViolationSearch
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.run import Run


class Worker(NamedTuple):
    """The first two workers share the opening moves. `runs_root` is for when no other search is HiGHS."""

    improver: Improver
    violation: ViolationSearch
    run: Run
    opening: Run  # a branch of that, which is cancelled once any search has a point
    busy_seconds: Callable[[], float]
    number: int
    workers: int
    runs_root: bool

    def work(self) -> None:
        improver, run, incumbent = self.improver, self.run, self.improver.incumbent
        with suppress(FailedCheck):
            if self.number == 0:
                self._open()
            if self.number == min(1, self.workers - 1):
                first_solution.solve_relaxation(improver, run)
                first_solution.round_relaxation(improver, run)
            self.violation.reduce(run, self.busy_seconds)
            while not run.stop():
                if incumbent.x is None or run.channel.interrupts.paused:
                    time.sleep(TUNING.nap)
                else:
                    improver.step(run, self.busy_seconds)

    def _open(self) -> None:
        """Where HiGHS is one of the solvers, its own jump follows its presolve, so CBC's pump goes first here."""
        improver, opening = self.improver, self.opening
        first_solution.try_corners(improver)
        if self.runs_root:
            first_solution.jump(improver, opening)
        first_solution.follow_hints(improver, self.run)
        first_solution.pump(improver, opening)
        if self.runs_root:
            first_solution.try_root(improver, self.run)
        else:
            first_solution.jump(improver, opening)
