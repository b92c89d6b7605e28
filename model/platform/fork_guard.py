"""A fork waits while another thread imports for us or starts a process. Its locks would stay locked in the fork."""

import _imp
import _thread
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_MOST_SECONDS, _GLANCE = 20.0, 0.005  # how long a fork waits for imports, and between two looks

no_fork = _thread.RLock()  # type: ignore[attr-defined, unused-ignore]
_forking: set[int] = set()  # the thread that holds `no_fork`, and Python's lock on imports, for its fork


def guard_forks() -> None:
    """What is registered later runs earlier, so a second call comes before the locks that other libraries take."""
    if sys.platform != "win32":
        os.register_at_fork(before=_hold, after_in_parent=_release, after_in_child=_release)


@contextmanager
def ready_to_fork() -> Iterator[None]:
    """For a fork of our own: it waits here, before any library has taken a lock that an import may need."""
    _hold()
    try:
        yield
    finally:
        _release()


def _hold() -> None:
    deadline = time.monotonic() + _MOST_SECONDS
    while _thread.get_ident() not in _forking:
        no_fork.acquire()
        _imp.acquire_lock()  # no import can begin now
        _forking.add(_thread.get_ident())
        if _is_another_thread_importing() and time.monotonic() < deadline:
            _release()
            time.sleep(_GLANCE)


def _release() -> None:
    if _thread.get_ident() in _forking:
        _forking.clear()
        _imp.release_lock()
        no_fork.release()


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
