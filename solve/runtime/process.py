"""Running a solver's process so that it stops when it should, and leaves nothing behind however we end."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from typing import NamedTuple

from lpattr.model.errors import FileError, SolverError
from lpattr.model.notices import warn
from lpattr.model.numbers import INF
from lpattr.model.platform.forks import new_temporary_folder
from lpattr.model.platform.processes import Group, Output, Process, new_group, new_output, processor_seconds
from lpattr.solve.runtime.interrupts import Interrupts

GRACE = 1.2  # seconds between the interrupt at a deadline and the kill
GRACE_AFTER_CTRL_C = 10  # for a solver that may not have heard it, and has nothing to show before its end
TICK = 0.05  # seconds between two looks at the clock and the interrupts
WAITING = "interrupted; waiting for the solver's best solution (a second Ctrl-C ends the wait)"
_REPEAT_SECONDS = 2  # CBC can miss a Ctrl-C that comes before its search has begun
_BATCH_SECONDS = 0.02  # a terminal gives each line by itself, and hearing them so takes as long as a small solve
KILLED = -9  # the code of a process that SIGKILL ended


class Workspace:
    """A temporary folder, and a group for the processes that work in it."""

    def __init__(self) -> None:
        try:
            self.folder = new_temporary_folder("lpattr-")
        except OSError as error:
            raise FileError("cannot make a temporary folder", str(error), "Set TMPDIR to a writable one.") from None
        self._numbers = count()
        try:
            self.group = new_group(self.folder)
        except OSError as error:
            os.rmdir(self.folder)
            remedy = "Raise the limit on processes or open files, or close some."
            raise SolverError("cannot start a process", error.strerror or str(error), remedy) from None

    def new_folder(self) -> str:
        """One a call: a solver may append to an old file, or leave it looking like a new answer."""
        folder = os.path.join(self.folder, str(next(self._numbers)))
        os.mkdir(folder)
        return folder

    def close(self) -> None:
        self.group.close()
        shutil.rmtree(self.folder, ignore_errors=True)


class Ending(NamedTuple):
    code: int
    stopped: bool  # by us, at the deadline or for an interrupt


def run_process(
    command: list[str],
    folder: str,
    group: Group,
    deadline: float,
    interrupts: Interrupts,
    hear: Callable[[str], None],
    live: bool = False,
) -> Ending:
    """`hear` gets the output in whole lines. Ctrl-C asks CBC to write its best point; it is killed if need be."""
    with ExitStack() as stack:
        output = new_output(live)
        stack.callback(output.close)
        try:
            process = group.start(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output.writer, stderr=output.writer
            )
        finally:
            os.close(output.writer)
        stack.callback(group.end, process)
        stack.enter_context(interrupts.waking(process.kill))
        lines, pause = _Lines(process, output, hear), Pause(group, process)
        interrupted_at, kill_at = -INF, deadline + GRACE
        while lines.pass_on():
            now = time.monotonic()
            if now > min(interrupts.end_at, kill_at):
                return Ending(KILLED, True)
            must_stop = interrupts.asked or now > deadline
            pause.follow(interrupts, must_stop)
            if must_stop and now > interrupted_at + _REPEAT_SECONDS:
                interrupted_at = now
                group.interrupt(process)
                say_if_interrupted(interrupts)
                if not group.can_interrupt:
                    kill_at = min(kill_at, now + (GRACE_AFTER_CTRL_C if interrupts.asked_by_user else GRACE))
        return Ending(process.returncode, interrupted_at > -INF or interrupts.asked)


class Pause:
    """Keeps a process to the turns that it is given, and meters what it gets of the processor."""

    def __init__(self, group: Group, process: Process) -> None:
        self._group, self._process, self._is_on = group, process, False
        self._metered = 0.0

    def follow(self, interrupts: Interrupts, must_stop: bool) -> None:
        self.set(interrupts.paused and not must_stop)
        if (seconds := processor_seconds(self._process.pid)) is not None:
            interrupts.meter(seconds - self._metered)
            self._metered = seconds

    def set(self, is_on: bool) -> None:
        if is_on != self._is_on:
            self._is_on = is_on
            self._group.pause(self._process, is_on)


class _Lines:
    def __init__(self, process: Process, output: Output, hear: Callable[[str], None]) -> None:
        self._process, self._output, self._hear = process, output, hear
        self._pending, self._is_open, self._due = b"", True, time.monotonic() + _BATCH_SECONDS

    def pass_on(self) -> bool:
        """Waits a tick at most. False when the process has ended, and all that it printed has been heard."""
        if self._is_open and (data := self._output.read(TICK)) is not None:
            self._is_open, self._pending = bool(data), self._pending + (data or b"\n")
            if not data or time.monotonic() >= self._due:
                self._tell()
            return True
        self._tell()
        if self._process.poll() is not None:
            return False
        if not self._is_open:
            time.sleep(0.0002)
        return True

    def _tell(self) -> None:
        lines, newline, self._pending = self._pending.rpartition(b"\n")
        if newline:
            self._due = time.monotonic() + _BATCH_SECONDS
            self._hear(lines.replace(b"\r", b"").decode(errors="replace"))


def say_if_interrupted(interrupts: Interrupts) -> None:
    if interrupts.asked_by_user and not interrupts.cancelled:
        warn(WAITING)
