"""The threads that work beside the one that was asked."""

import threading
from collections.abc import Callable
from contextvars import copy_context

from lpattr.model.errors import Error, in_one_line
from lpattr.model.notices import warn


class SideThreads:
    """The run depends on no one of them, so one that fails costs a warning."""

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
