"""Running a solver's process so that it stops when it should, and leaves nothing behind however we end."""

import errno
import os
import select
import shutil
import signal
import subprocess
import tempfile
import time
import tty
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from lpattr.model.errors import FileError
from lpattr.model.notices import warn
from lpattr.solve.runtime.interrupts import Interrupts

GRACE = 1.2  # seconds between the interrupt at a deadline and the kill
TICK = 0.05  # seconds between two looks at the clock and the interrupts

# It waits for the end of its input, which comes when we end, even by SIGKILL. The solvers are in its process group.
_JANITOR = 'trap "" TERM INT HUP; read _; kill -TERM 0; /bin/rm -rf -- "$1"; kill -KILL 0'


class Workspace:
    """A temporary folder and a process group. Being a group of its own also keeps the terminal's Ctrl-C away."""

    def __init__(self) -> None:
        try:
            self.folder = tempfile.mkdtemp(prefix="lpattr-")
        except OSError as error:
            raise FileError("cannot make a temporary folder", str(error), "Set TMPDIR to a writable one.") from None
        self._numbers = count()
        self._janitor = subprocess.Popen(
            ["/bin/sh", "-c", _JANITOR, "janitor", self.folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self.group = self._janitor.pid

    def new_folder(self) -> str:
        """One a call: a solver may append to an old file, or leave it looking like a new answer."""
        folder = os.path.join(self.folder, str(next(self._numbers)))
        os.mkdir(folder)
        return folder

    def interrupt(self) -> None:
        """Ctrl-C for every process in it."""
        if self._janitor.returncode is None:
            os.killpg(self.group, signal.SIGINT)

    def close(self) -> None:
        if self._janitor.returncode is None:
            os.killpg(self.group, signal.SIGKILL)
            self._janitor.communicate()
        shutil.rmtree(self.folder, ignore_errors=True)


class Ending(NamedTuple):
    code: int
    stopped: bool  # by us, at the deadline or for an interrupt


def _output_ends(live: bool) -> tuple[int, int]:
    """The ends to read and to write. C's stdio holds 4 kB back from a pipe, but gives a terminal each line at once."""
    if live:
        with suppress(OSError):  # some containers have no pseudo-terminals
            reader, writer = os.openpty()
            tty.setraw(writer)
            return reader, writer
    return os.pipe()


def _read(reader: int) -> bytes:
    try:
        return os.read(reader, 1 << 16)
    except OSError as error:
        if error.errno != errno.EIO:  # which is how a pseudo-terminal ends on Linux
            raise
        return b""


def run_process(
    command: list[str],
    folder: str,
    group: int,
    deadline: float,
    interrupts: Interrupts,
    hear: Callable[[str], None],
    live: bool = False,
) -> Ending:
    """`hear` gets the output in whole lines. SIGINT asks CBC to write its best point; SIGKILL follows if need be."""
    reader, writer = _output_ends(live)
    try:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=writer, stderr=writer, process_group=group
        )
    except BaseException:
        os.close(reader)
        raise
    finally:
        os.close(writer)
    try:
        with interrupts.waking(process.kill):
            return _follow(process, reader, deadline, interrupts, hear)
    finally:
        process.kill()
        process.wait()
        os.close(reader)


def _follow(
    process: subprocess.Popen[bytes], reader: int, deadline: float, interrupts: Interrupts, hear: Callable[[str], None]
) -> Ending:
    stopped, pending, reading = False, b"", True
    output = select.poll()
    output.register(reader, select.POLLIN)
    while True:
        if reading and output.poll(1000 * TICK):
            data = _read(reader)
            reading = bool(data)
            lines, _, pending = (pending + (data or b"\n")).rpartition(b"\n")
            hear(lines.decode(errors="replace"))
        elif process.poll() is not None:
            return Ending(process.returncode, stopped or interrupts.cancelled)
        elif not reading:
            time.sleep(0.0002)
        now = time.monotonic()
        if now > min(interrupts.end_at, deadline + GRACE):
            return Ending(-signal.SIGKILL, True)
        if not stopped and (interrupts.asked or now > deadline):
            stopped = True
            process.send_signal(signal.SIGINT)
            say_if_interrupted(interrupts)


def say_if_interrupted(interrupts: Interrupts) -> None:
    if interrupts.asked and not interrupts.cancelled:
        warn("interrupted; waiting for the solver's best solution (Ctrl-C again ends it at once)")
