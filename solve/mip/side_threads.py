"""The threads that work beside a main search, and the suspending of their solvers."""

import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass

from lpattr.model.errors import Error, in_one_line
from lpattr.model.notices import warn
from lpattr.solve.mip.sharing import Standing
from lpattr.solve.runtime.interrupts import Interrupts


@dataclass
class Runner:
    """A search that takes turns on the cores."""

    interrupts: Interrupts
    weight: Callable[[Standing], float]
    credit: float = 0.0
    _counted: float = 0.0
    _since: float | None = None

    def busy_seconds(self) -> float:
        since = self._since
        return self._counted + (0.0 if since is None else time.monotonic() - since)

    def let_run(self, runs: bool) -> None:
        self._counted = self.busy_seconds()
        self._since = time.monotonic() if runs else None
        self.interrupts.paused = not runs


class SideThreads:
    """The main search depends on none of them, so one that fails costs a warning."""

    def __init__(self) -> None:
        self.are_ending = threading.Event()
        self._threads: list[threading.Thread] = []

    def start(self, name: str, work: Callable[[], None]) -> bool:
        """Returns whether it began."""

        def guarded() -> None:
            try:
                work()
            except Exception as error:
                self._report(name, error)

        thread = threading.Thread(target=copy_context().run, args=(guarded,), daemon=True)
        try:
            thread.start()
        except RuntimeError as error:
            self._report(name, error)
            return False
        self._threads.append(thread)
        return True

    def join(self) -> None:
        for thread in self._threads:  # one may start another while it is awaited
            thread.join()

    def _report(self, name: str, error: Exception) -> None:
        if not (self.are_ending.is_set() and isinstance(error, Error)):
            warn(f"{name} failed, and the run goes on without it: {in_one_line(error)}")
