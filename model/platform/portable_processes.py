"""Child processes without process groups, signals or select: psutil kills, and a thread reads.

Windows cannot send Ctrl-C to one process. The solvers stay on our console, so that the user's own Ctrl-C reaches them.
"""

import os
import queue
import subprocess
import threading
from contextlib import suppress
from typing import Any

from lpattr.model.platform import forks, janitor
from lpattr.model.platform.machine import python_program


class PortableGroup:
    can_interrupt = False

    def __init__(self, folder: str) -> None:
        self._running: set[subprocess.Popen[bytes]] = set()
        self._janitor: subprocess.Popen[bytes] | None = None
        if not (python := python_program()):
            return
        self._janitor = forks.start(
            [python, "-P", janitor.__file__, folder],
            is_janitor=True,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # out of the reach of Ctrl-C, as is the next line on Windows
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        process = forks.start(command, **options)
        self._running.add(process)
        self._tell(f"started {process.pid}")
        return process

    def interrupt(self, process: subprocess.Popen[bytes] | None = None) -> None:
        """The console has done it, or nothing can."""

    def pause(self, process: subprocess.Popen[bytes], paused: bool) -> None:
        if process.poll() is None:
            janitor.for_tree(process.pid, "suspend" if paused else "resume")

    def end(self, process: subprocess.Popen[bytes]) -> None:
        if process.poll() is None:
            janitor.for_tree(process.pid, "kill")
            process.kill()
        process.wait()
        self._running.discard(process)
        self._tell(f"ended {process.pid}")

    def close(self) -> None:
        for process in self._running.copy():
            self.end(process)
        if self._janitor and self._janitor.returncode is None:
            self._janitor.kill()
            self._janitor.communicate()

    def _tell(self, line: str) -> None:
        if self._janitor and self._janitor.stdin:
            with suppress(OSError, ValueError):  # the group is closed
                self._janitor.stdin.write(f"{line}\n".encode())


class PortableOutput:
    def __init__(self) -> None:
        reader, self.writer = os.pipe()
        self._chunks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._collect, args=(reader,), daemon=True).start()

    def _collect(self, reader: int) -> None:
        with suppress(OSError), open(reader, "rb", buffering=0) as pipe:
            while chunk := pipe.read(1 << 16):
                self._chunks.put(chunk)
        self._chunks.put(b"")

    def read(self, seconds: float) -> bytes | None:
        try:
            return self._chunks.get(timeout=seconds)
        except queue.Empty:
            return None

    def close(self) -> None:
        """The thread ends with the process's output."""
