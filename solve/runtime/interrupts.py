"""Whether solvers should stop and give their best point, and when they are ended in any case."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lpattr.model.numbers import INF


class Interrupts:
    def __init__(self, parent: "Interrupts | None" = None) -> None:
        self._parent = parent
        self._asked = self._wound_up = self._cancelled = self._paused = False
        self._end_at = INF
        self.metered_seconds: float | None = None  # of the processor, by the processes of this branch and its branches
        self._wakers: list[Callable[[], None]] = []

    @property
    def asked(self) -> bool:
        """Solvers should stop, and give their best point."""
        return self._asked or self._wound_up or (self._parent is not None and self._parent.asked)

    @asked.setter
    def asked(self, asked: bool) -> None:
        self._asked = asked

    @property
    def asked_by_user(self) -> bool:
        return self._asked or (self._parent is not None and self._parent.asked_by_user)

    @property
    def end_at(self) -> float:
        """When a solver that has not stopped is killed, on the monotonic clock."""
        return min(self._end_at, self._parent.end_at) if self._parent else self._end_at

    @end_at.setter
    def end_at(self, moment: float) -> None:
        self._end_at = moment

    @property
    def cancelled(self) -> bool:
        """The answer is no longer wanted."""
        return self._cancelled or (self._parent is not None and self._parent.cancelled)

    @property
    def paused(self) -> bool:
        """Solvers' processes are suspended, to leave their cores to others, until they have to stop."""
        return self._paused or (self._parent is not None and self._parent.paused)

    @paused.setter
    def paused(self, paused: bool) -> None:
        self._paused = paused

    def meter(self, seconds: float) -> None:
        self.metered_seconds = (self.metered_seconds or 0.0) + seconds
        if self._parent:
            self._parent.meter(seconds)

    def branch(self) -> "Interrupts":
        """Sees every interrupt of this one, and can be cancelled alone."""
        return Interrupts(self)

    def stop_within(self, seconds: float) -> None:
        """As a first Ctrl-C, but a solver that has not given its point by then is ended."""
        self._end_at = min(self._end_at, time.monotonic() + seconds)
        self._asked = True

    def wind_up(self) -> None:
        """Asks this branch's solvers for their best points, as a first Ctrl-C does, but silently."""
        self._wound_up = True

    def cancel(self) -> None:
        """Ends the solvers of this branch, and of its branches, at once and silently."""
        self._cancelled, self._end_at, self._wound_up = True, 0.0, True
        for wake in self._wakers.copy():
            wake()

    @contextmanager
    def waking(self, wake: Callable[[], None]) -> Iterator[None]:
        """Meanwhile, a `cancel` that reaches this branch calls `wake`, in the thread that cancels."""
        lineage = [self]
        while parent := lineage[-1]._parent:
            lineage.append(parent)
        for each in lineage:
            each._wakers.append(wake)
        try:
            if self.cancelled:
                wake()
            yield
        finally:
            for each in lineage:
                each._wakers.remove(wake)
