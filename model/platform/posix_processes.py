"""A process group, with a shell as its janitor. Being a group of its own also keeps the terminal's Ctrl-C away."""

import errno
import os
import selectors
import signal
import subprocess
import sys
import tty
from contextlib import suppress
from typing import Any
from weakref import WeakSet

from lpattr.model.platform import forks

assert sys.platform != "win32"

# It waits for the end of its input, which comes when we end, even by SIGKILL. The solvers are in its process group.
_JANITOR = 'trap "" TERM INT HUP TSTP USR1; read _; kill -USR1 0; /bin/rm -rf -- "$1"; kill -KILL 0'
# systemd and Slurm send these to every process of a job. A solver would die of them, with its solution.
_ONLY_FOR_US = {signal.SIGTERM, signal.SIGHUP}

_groups: "WeakSet[PosixGroup]" = WeakSet()
os.register_at_fork(after_in_child=_groups.clear)


def stop_with_solvers(*_: object) -> None:
    """The handler of Ctrl-Z. It returns after `fg` or `bg`."""
    for group in list(_groups):
        group.suspend()
    signal.signal(signal.SIGTSTP, signal.SIG_DFL)
    signal.raise_signal(signal.SIGTSTP)
    signal.signal(signal.SIGTSTP, stop_with_solvers)
    for group in list(_groups):
        group.resume()


def _start(command: list[str], blocked: set[signal.Signals], **options: Any) -> subprocess.Popen[bytes]:
    """A process inherits the signals that are blocked in the thread that starts it."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, blocked)
    try:
        return forks.start(command, **options)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class PosixGroup:
    can_interrupt = True

    def __init__(self, folder: str) -> None:
        self._paused: set[subprocess.Popen[bytes]] = set()
        self._janitor = _start(
            ["/bin/sh", "-c", _JANITOR, "janitor", folder],
            {*_ONLY_FOR_US, signal.SIGINT, signal.SIGTSTP},  # until it has set its traps
            is_janitor=True,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        _groups.add(self)

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        return _start(command, _ONLY_FOR_US, process_group=self._janitor.pid, **options)

    def interrupt(self, process: subprocess.Popen[bytes] | None = None) -> None:
        if process:
            process.send_signal(signal.SIGINT)
        else:
            self._signal_all(signal.SIGINT)

    def pause(self, process: subprocess.Popen[bytes], paused: bool) -> None:
        (self._paused.add if paused else self._paused.discard)(process)
        process.send_signal(signal.SIGSTOP if paused else signal.SIGCONT)

    def suspend(self) -> None:
        self._signal_all(signal.SIGTSTP)

    def resume(self) -> None:
        self._signal_all(signal.SIGCONT)
        for process in self._paused.copy():
            process.send_signal(signal.SIGSTOP)

    def end(self, process: subprocess.Popen[bytes]) -> None:
        process.kill()
        process.wait()
        self._paused.discard(process)

    def close(self) -> None:
        if self._janitor.returncode is None:
            self._signal_all(signal.SIGKILL)
            self._janitor.communicate()

    def _signal_all(self, number: int) -> None:
        if self._janitor.returncode is None:  # until then, no other group can have its number
            with suppress(ProcessLookupError, PermissionError):  # all have ended already
                os.killpg(self._janitor.pid, number)


class PosixOutput:
    def __init__(self, live: bool) -> None:
        self._selector = selectors.DefaultSelector()  # select() itself fails on descriptors above 1023
        self._reader, self.writer = _ends(live)
        self._selector.register(self._reader, selectors.EVENT_READ)

    def read(self, seconds: float) -> bytes | None:
        try:
            return os.read(self._reader, 1 << 16) if self._selector.select(seconds) else None
        except OSError as error:
            if error.errno != errno.EIO:  # which is how a pseudo-terminal ends on Linux
                raise
            return b""

    def close(self) -> None:
        self._selector.close()
        os.close(self._reader)


def _ends(live: bool) -> tuple[int, int]:
    """The ends to read and to write. C's stdio holds 4 kB back from a pipe, but gives a terminal each line at once."""
    if live:
        with suppress(OSError):  # some containers have no pseudo-terminals
            reader, writer = os.openpty()
            tty.setraw(writer)
            return reader, writer
    return os.pipe()
