"""The threads that work beside a main search, and the suspending of their solvers."""

import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass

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
    def __init__(self) -> None:
        self.are_ending = threading.Event()
        self.errors: list[BaseException] = []  # to be raised again in the caller's thread
        self._threads: list[threading.Thread] = []

    def start(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                self.errors.append(error)

        self._threads.append(thread := threading.Thread(target=copy_context().run, args=(guarded,), daemon=True))
        thread.start()

    def join(self) -> None:
        for thread in self._threads:  # one may start another while it is awaited
            thread.join()
