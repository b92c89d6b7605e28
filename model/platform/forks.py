"""Starting processes in a program that may fork at any moment, as a `multiprocessing.Pool` does.

A fork copies every open pipe, and every lock as it stands, but only the thread that forks.
"""

import os
import subprocess
import sys
import threading
import time
from types import FrameType
from typing import Any
from weakref import WeakSet

_IMPORT_SECONDS, _GLANCE = 5.0, 0.005  # how long a fork waits for our imports, and between two looks

_starting = threading.RLock()
_janitors: "WeakSet[subprocess.Popen[bytes]]" = WeakSet()


def start(command: list[str], is_janitor: bool = False, **options: Any) -> "subprocess.Popen[bytes]":
    """A janitor learns of our end when its input closes, so no fork may hold that open."""
    with _starting:  # Popen waits for a pipe to close, which a fork would keep open for as long as it lives
        process = subprocess.Popen(command, **options)
        if is_janitor:
            _janitors.add(process)
        return process


def _before_fork() -> None:
    """A module that another thread is importing would stay locked in the fork for ever."""
    deadline = time.monotonic() + _IMPORT_SECONDS
    while _is_another_thread_importing() and time.monotonic() < deadline:
        time.sleep(_GLANCE)
    _starting.acquire()


def _is_another_thread_importing() -> bool:
    frames = sys._current_frames()
    frames.pop(threading.get_ident(), None)
    return any({"lpattr", "importlib"} <= _packages_on_stack(frame) for frame in frames.values())


def _packages_on_stack(frame: FrameType | None) -> set[str]:
    packages = set()
    while frame:
        packages.add(str(frame.f_globals.get("__name__")).partition(".")[0])
        frame = frame.f_back
    return packages


def _in_the_fork() -> None:
    global _starting
    _starting = threading.RLock()
    nothing = os.open(os.devnull, os.O_WRONLY)
    for janitor in _janitors:
        if janitor.stdin and not janitor.stdin.closed:
            os.dup2(nothing, janitor.stdin.fileno(), inheritable=False)
    os.close(nothing)
    _janitors.clear()


if sys.platform != "win32":
    os.register_at_fork(before=_before_fork, after_in_parent=lambda: _starting.release(), after_in_child=_in_the_fork)
