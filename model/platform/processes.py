"""Child processes and signals: what the rest of lpattr may ask for, and the way that this system does it."""

import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

from lpattr.model.platform import IS_PORTABLE, goes_by

Process = subprocess.Popen[bytes]
# Besides Ctrl-C: `kill`, a terminal that closes, and Windows' Ctrl-Break.
ENDING_SIGNALS: list[int] = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


class Group(Protocol):
    """Processes that end when we do, however that is. Their folder is then removed as well."""

    can_interrupt: bool  # if not, `interrupt` does nothing, and only the user's own Ctrl-C reaches them

    def start(self, command: list[str], **options: Any) -> Process: ...

    def interrupt(self, process: Process | None = None) -> None:
        """Ctrl-C for one process, or for all."""

    def pause(self, process: Process, paused: bool) -> None:
        """Suspends it, or lets it go on."""

    def end(self, process: Process) -> None:
        """Kills it, and waits for it."""

    def close(self) -> None:
        """Kills all, and what they started."""


class Output(Protocol):
    """What a process prints. The caller gives `writer` to the process, and then closes it."""

    writer: int

    def read(self, seconds: float) -> bytes | None:
        """None if nothing came in time, and no bytes at the end."""

    def close(self) -> None: ...


def new_group(folder: str) -> Group:
    if sys.platform != "win32" and not goes_by("psutil"):
        from lpattr.model.platform.posix_processes import PosixGroup

        return PosixGroup(folder)
    from lpattr.model.platform.portable_processes import PortableGroup

    return PortableGroup(folder)


def new_output(live: bool) -> Output:
    """`live` asks for each line as it is printed, where the system allows."""
    if sys.platform != "win32" and not IS_PORTABLE:
        from lpattr.model.platform.posix_processes import PosixOutput

        return PosixOutput(live)
    from lpattr.model.platform.portable_processes import PortableOutput

    return PortableOutput()


def processor_seconds(process_id: int) -> float | None:
    """What a running process has used. None where the system does not tell it cheaply."""
    if sys.platform == "linux":
        with suppress(OSError):
            return time.clock_gettime(~process_id << 3 | 2)  # the clock that `clock_getcpuclockid` would name
    return None


def job_control_handlers() -> dict[int, Callable[..., None]]:
    """Ctrl-Z reaches only the terminal's own process group, and the solvers may be in another."""
    if sys.platform != "win32" and signal.getsignal(signal.SIGTSTP) == signal.SIG_DFL:
        from lpattr.model.platform.posix_processes import stop_with_solvers

        return {signal.SIGTSTP: stop_with_solvers}
    return {}
