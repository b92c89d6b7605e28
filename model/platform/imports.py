"""A fork waits for our imports. A module that another thread is importing would stay locked in the fork for ever."""

import _thread
import os
import sys
import time
from types import FrameType

_MOST_SECONDS, _GLANCE = 5.0, 0.005  # how long a fork waits, and between two looks


def make_forks_wait() -> None:
    """What is registered later runs earlier, so a second call comes before the locks that other libraries take."""
    if sys.platform != "win32":
        os.register_at_fork(before=_wait)


def _wait() -> None:
    deadline = time.monotonic() + _MOST_SECONDS
    while _is_another_thread_importing() and time.monotonic() < deadline:
        time.sleep(_GLANCE)


def _is_another_thread_importing() -> bool:
    others = sys._current_frames()
    del others[_thread.get_ident()]
    return any({"lpattr", "importlib"} <= _packages_on_stack(frame) for frame in others.values())


def _packages_on_stack(frame: FrameType | None) -> set[str]:
    packages = set()
    while frame:
        packages.add(str(frame.f_globals.get("__name__")).partition(".")[0])
        frame = frame.f_back
    return packages
