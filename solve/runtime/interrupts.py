"""Ctrl-C and SIGTERM during a solve: the first asks the solver for its best point, and a second ends it."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from lpattr.model.numbers import INF

_AFTER_SIGTERM = 1.5  # seconds; with the last checks, the command ends within 2


class Interrupts:
    def __init__(self) -> None:
        self.asked = False
        self.end_at = INF  # on the monotonic clock

    @contextmanager
    def caught(self) -> Iterator[None]:
        signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        previous = {number: signal.getsignal(number) for number in signals}
        for number in signals:
            if number != signal.SIGHUP or previous[number] != signal.SIG_IGN:  # nohup stays nohup
                signal.signal(number, self._handle)
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)

    def _handle(self, number: int, _frame: object) -> None:
        if self.asked:
            self.end_at = 0.0
        elif number != signal.SIGINT:
            self.end_at = time.monotonic() + _AFTER_SIGTERM
        self.asked = True
