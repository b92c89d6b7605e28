"""Starting processes in a program that may fork at any moment, as a `multiprocessing.Pool` does.

A fork copies every open pipe, and every lock as it stands, but only the thread that forks.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from typing import Any
from weakref import WeakSet

from lpattr.model.platform.fork_guard import no_fork, ready_to_fork

_janitors: "WeakSet[subprocess.Popen[bytes]]" = WeakSet()


def start(command: list[str], is_janitor: bool = False, **options: Any) -> "subprocess.Popen[bytes]":
    """A janitor learns of our end when its input closes, so no fork may hold that open."""
    readiness = ready_to_fork() if "preexec_fn" in options else nullcontext()  # only then does Popen run fork's hooks
    with readiness, no_fork:  # Popen waits for a pipe to close, which a fork would keep open for as long as it lives
        process = subprocess.Popen(command, **options)
        if is_janitor:
            _janitors.add(process)
        return process


def new_temporary_folder(prefix: str) -> str:
    with no_fork:  # tempfile has a lock of its own
        return tempfile.mkdtemp(prefix=prefix)


def _in_the_fork() -> None:
    nothing = os.open(os.devnull, os.O_WRONLY)
    for janitor in _janitors:
        if janitor.stdin and not janitor.stdin.closed:
            os.dup2(nothing, janitor.stdin.fileno(), inheritable=False)
    os.close(nothing)
    _janitors.clear()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_in_the_fork)
