"""Ctrl-C and SIGTERM during a run. The first asks the solvers for their best points, and a second Ctrl-C ends them.

No signal breaks into the work, so an answer is saved whenever one comes. Only work that is stuck is broken off.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

from lpattr.model.numbers import INF
from lpattr.model.platform.processes import ENDING_SIGNALS, job_control_handlers
from lpattr.solve.runtime.interrupts import Interrupts

_AFTER_SIGTERM = 1.5  # seconds; with the last checks, the command ends within 2
_ECHO_SECONDS = 0.1  # `timeout` sends its signal to the process and then to the group, and means one
_STUCK_SECONDS = 2.0  # past the moment at which the solvers were ended

_current: ContextVar[Interrupts | None] = ContextVar("lpattr_interrupts", default=None)
_displaced: dict[int, Any] = {}  # the handlers that ours stand in for
last_signal_at = -INF  # runs in other threads cannot have a handler, and look here


@contextmanager
def caught(hand_on: bool = False, also_ctrl_c: bool = False) -> Iterator[Interrupts]:
    """The interrupts of all the work within. With `hand_on`, a SIGTERM or SIGHUP reaches the host afterwards."""
    if interrupts := _current.get():
        yield interrupts
        return
    handler = _Handler()
    is_main_thread = threading.current_thread() is threading.main_thread()
    token = _current.set(handler.interrupts)
    try:
        if is_main_thread:
            _take_signals(handler)
        yield handler.interrupts
    finally:
        _current.reset(token)
        if is_main_thread:
            _give_back_signals()
        if hand_on and handler.ended_by:
            _hand_on(handler.ended_by)
        elif also_ctrl_c and handler.first_at < INF:
            _hand_on(signal.SIGINT)


class _Handler:
    def __init__(self) -> None:
        self.interrupts = Interrupts()
        self.ended_by: int | None = None
        self.first_at = INF

    def __call__(self, number: int, _frame: FrameType | None) -> None:
        global last_signal_at
        now = last_signal_at = time.monotonic()
        interrupts = self.interrupts
        is_stuck = now > interrupts.end_at + _STUCK_SECONDS
        if number != signal.SIGINT:
            self.ended_by = number
            interrupts.stop_within(_AFTER_SIGTERM)
        elif now > self.first_at + _ECHO_SECONDS:
            interrupts.stop_within(0.0)
        self.first_at = min(self.first_at, now)
        interrupts.asked = True
        if is_stuck:
            raise KeyboardInterrupt


def _take_signals(handler: _Handler) -> None:
    """A signal that is handled outside Python is left alone, and nohup stays nohup."""
    ours = dict.fromkeys((signal.SIGINT, *ENDING_SIGNALS), handler) | job_control_handlers()
    for number, own in ours.items():
        previous = signal.getsignal(number)
        if previous is not None and (previous != signal.SIG_IGN or number == signal.SIGINT):
            _displaced[number] = previous
            signal.signal(number, own)


def _give_back_signals() -> None:
    while _displaced:
        signal.signal(*_displaced.popitem())


def _hand_on(number: int) -> None:
    """A handler in Python is called. Raising the signal again would wake an asyncio loop a second time."""
    if callable(handler := signal.getsignal(number)):
        handler(number, sys._getframe())
    else:
        signal.raise_signal(number)


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_give_back_signals)
