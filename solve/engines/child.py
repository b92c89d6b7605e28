"""Another engine in a child process, which can be killed when it does not stop, and whose crash is not ours.

The child runs `child_main.serve`. Each side sends pickled pairs of a kind and its content down a pipe.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cached_property
from typing import IO, Any

from lpattr.model.errors import SolverError
from lpattr.model.notices import note, warn
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.engines.interface import Channel, Claim, Request
from lpattr.solve.problem import Problem
from lpattr.solve.runtime.process import GRACE, TICK, Pause, Workspace, say_if_interrupted

Message = tuple[str, Any]
_BOOT = "import sys; sys.path[:] = sys.argv[2:]; from lpattr.solve.engines.child_main import serve; serve(sys.argv[1])"
_NOTHING: Message = ("nothing", None)


class ChildEngine:
    """One child for each call that runs at the same time. A child that answers is kept for the next call."""

    def __init__(self, name: str) -> None:
        self._inner = name
        self._children: list[_Child] = []
        self._idle: list[_Child] = []
        self._lock, self._is_closed = threading.Lock(), False

    @cached_property
    def _description(self) -> tuple[str, int, frozenset[str]]:
        from lpattr.solve.engines.choice import open_in_process

        (engine := open_in_process(self._inner)).close()
        return engine.name, engine.attempts, engine.lacks

    @cached_property
    def name(self) -> str:
        return self._description[0]

    @cached_property
    def attempts(self) -> int:
        return self._description[1]

    @cached_property
    def lacks(self) -> frozenset[str]:
        return self._description[2]

    def start(self) -> None:
        """Has a child load its solver meanwhile, unless one is waiting already."""
        if child := self._take():
            self._idle.append(child)

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        if not (child := self._take()):
            return Claim(Status.INTERRUPTED)
        call = _Call(child, request, channel)
        try:
            with channel.interrupts.waking(child.wake):
                return call.solve(problem)
        finally:
            if call.is_answered:
                child.pause.set(False)
                self._idle.append(child)
            else:
                child.kill()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for child in self._children:
                child.kill()

    def _take(self) -> "_Child | None":
        with self._lock:
            if self._is_closed:
                return None
            if self._idle:
                return self._idle.pop()
            self._children = [*(child for child in self._children if not child.is_killed), _Child(self._inner)]
            return self._children[-1]


class _Child:
    """A thread serves each pipe, since a child that is starting or stuck would block a write as well as a read."""

    def __init__(self, solver: str) -> None:
        self.solver, self.is_killed = solver, False
        self.workspace, self._killing = Workspace(), threading.Lock()
        self._errors = os.path.join(self.workspace.folder, "errors.txt")
        self._heard: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._to_send: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        try:
            with open(self._errors, "wb") as errors:
                self._process = self.workspace.group.start(
                    [sys.executable, "-c", _BOOT, solver, *map(os.path.abspath, sys.path)],
                    cwd=self.workspace.folder,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "TMPDIR": self.workspace.folder},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                )
        except OSError as error:
            self.workspace.close()
            raise SolverError(f"cannot start a process for {solver}", error.strerror or str(error)) from None
        self.pause = Pause(self.workspace.group, self._process)
        for serve, pipe in ((self._read, self._process.stdout), (self._write, self._process.stdin)):
            threading.Thread(target=serve, args=(pipe,), daemon=True).start()

    def send(self, kind: str, content: Any = None) -> None:
        self._to_send.put((kind, content))

    def receive(self) -> Message:
        try:
            return self._heard.get(timeout=TICK)
        except queue.Empty:
            return _NOTHING

    def wake(self) -> None:
        self._heard.put(_NOTHING)

    def kill(self) -> None:
        with self._killing:
            if not self.is_killed:
                self.is_killed = True
                self._to_send.put(None)
                self.workspace.group.end(self._process)
                self.workspace.close()

    def how_it_ended(self) -> str:
        lines: list[str] = []
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(GRACE)
        with suppress(OSError), open(self._errors, errors="replace") as errors:
            lines = errors.read().strip().splitlines()
        code = self._process.returncode or 0
        how = f"crashed ({signal.strsignal(-code)})" if code < 0 else f"ended with code {code}"
        return f"{self.solver} {how}" + (f"; its last line was '{lines[-1].strip()[:200]}'" if lines else "")

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                self._heard.put(pickle.load(pipe))
        self._heard.put(("ended", None))

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # the reader reports a child that is gone
            while message := self._to_send.get():
                pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
                pipe.flush()


class _Call:
    def __init__(self, child: _Child, request: Request, channel: Channel) -> None:
        self.child, self.request, self.channel = child, request, channel
        self.so_far = Claim(None)  # stands in for the answer of a child that is killed or crashes
        self._offered: Array | None = None
        self.has_begun = self.is_answered = False

    def solve(self, problem: Problem) -> Claim:
        child, request, interrupts = self.child, self.request, self.channel.interrupts
        plain = request._replace(on_bounds=None, on_point=None, best_known=None, groups=None)
        child.send("solve", (problem, plain, self.channel.log is not None, request.best_known is not None))
        stopped_at = INF
        while True:
            kind, content = child.receive()
            if kind == "claim":
                self.is_answered = True
                return self._stopped(content) if content.status is Status.INTERRUPTED else content
            if kind == "ended" and (stopped_at < INF or child.is_killed):
                return self._stopped(self.so_far)
            if kind == "ended":
                self.so_far.detail = child.how_it_ended()
                return self.so_far
            self._hear(kind, content)
            self._offer_best_known()
            now = time.monotonic()
            must_stop = interrupts.asked or now > request.deadline
            if now > min(interrupts.end_at, stopped_at + GRACE) or (must_stop and not self.has_begun):
                return self._stopped(self.so_far)
            child.pause.set(interrupts.paused and not must_stop)
            if must_stop and stopped_at == INF:
                stopped_at = now
                child.send("stop")
                child.workspace.group.interrupt()  # for a solver that is a program, or that never lets Python run
                say_if_interrupted(interrupts)

    def _offer_best_known(self) -> None:
        point = self.request.best_known() if self.request.best_known else None
        if point is not None and point is not self._offered:
            self._offered = point
            self.child.send("best known", point)

    def _hear(self, kind: str, content: Any) -> None:
        request = self.request
        if kind == "began":
            self.has_begun = True
        elif kind == "point":
            self.so_far.x = content
            if request.on_point:
                request.on_point(content)
        elif kind == "bounds":
            self.so_far.bound = content[1]
            if request.on_bounds:
                request.on_bounds(*content)
        elif kind == "log" and self.channel.log:
            self.channel.log(content)
        elif kind in ("warning", "note"):
            (warn if kind == "warning" else note)(content)
        elif kind == "error":
            raise content

    def _stopped(self, claim: Claim) -> Claim:
        claim.status = Status.INTERRUPTED if self.channel.interrupts.asked else Status.TIME_LIMIT
        return claim
