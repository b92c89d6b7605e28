"""Getting a point that only CBC has, to keep it on disk.

CBC gives its point only when it stops, and cannot go on afterwards. But its search is the same each time. So a second
CBC repeats it, and is stopped at that point.
"""

import time

from lpattr.model.numbers import INF
from lpattr.model.platform import IS_PORTABLE
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.request import Hooks
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.prover import Prover
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.run import Run


class Replay:
    def __init__(self, cbc: Prover, incumbent: Incumbent, run: Run) -> None:
        self._cbc, self._incumbent, self._run = cbc, incumbent, run
        self._began = time.monotonic()
        self._spent = 0.0  # seconds
        self._fetched = INF  # the last objective that was sought
        self._is_running = False

    def is_due(self) -> bool:
        """If it is, `fetch` must follow."""
        cbc, run, elapsed = self._cbc, self._run, time.monotonic() - self._began
        is_wanted = run.keeper is not None and run.keeper.is_read and not IS_PORTABLE and not run.stop()
        is_new = cbc.is_ahead and cbc.announced < self._fetched
        is_affordable = self._spent + cbc.announced_after <= TUNING.replay_seconds + TUNING.replay_share * elapsed
        if is_wanted and is_new and is_affordable and elapsed > TUNING.replay_seconds and not self._is_running:
            self._is_running = True
            return True
        return False

    def fetch(self) -> None:
        cbc, run, began = self._cbc, self._run.branch(self._cbc.engine), time.monotonic()
        request = cbc.asked
        run.channel.log = None
        self._fetched = wanted = cbc.announced
        give_up_at = began + TUNING.replay_patience * (cbc.announced_after + TUNING.replay_seconds)

        def hear(objective: float, _bound: float) -> None:
            if objective <= wanted or time.monotonic() > give_up_at:
                run.channel.interrupts.wind_up()

        if request:
            claim = run.call(self._incumbent.problem, request._replace(hooks=Hooks(on_bounds=hear)))
            self._incumbent.offer(mended_point(self._incumbent.problem, claim.x, self._run), cbc.name)
        self._spent += time.monotonic() - began
        self._is_running = False
