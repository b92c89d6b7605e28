"""Another engine in a child process, which can be killed when it does not stop, and whose crash is not ours."""

import threading
import time
from typing import Any

from lpattr.model.errors import SolverError
from lpattr.model.notices import note, warn
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Hooks, Request
from lpattr.solve.engines.child_process import Child
from lpattr.solve.engines.in_process import open_in_process
from lpattr.solve.runtime.engine import Abilities, Channel, Claim
from lpattr.solve.runtime.interrupts import Interrupts
from lpattr.solve.runtime.process import GRACE, GRACE_AFTER_CTRL_C, KILLED, say_if_interrupted

Description = tuple[str, Abilities]  # of an engine, with its name
_OPENING_SECONDS = 60  # for a solver to load, and to find its licence


class ChildEngine:
    """One child for each call that runs at the same time. A child that answers is kept for the next call."""

    def __init__(self, name: str, description: Description | None = None) -> None:
        self.name, self.abilities = description or _described_here(name)
        self._inner = name
        self._children: list[Child] = []
        self._idle: list[Child] = []
        self._lock, self._is_closed = threading.Lock(), False

    @classmethod
    def described_by_child(cls, name: str, interrupts: Interrupts) -> "ChildEngine":
        """For a solver that must not even be loaded here. Raises what its opening raises, such as an unknown name."""
        child = Child(name)
        try:
            engine = cls(name, _opening(child, interrupts) or (name, Abilities(name)))
        except BaseException:
            child.kill()
            raise
        engine._children, engine._idle = [child], [child]
        return engine

    @property
    def has_an_idle_child(self) -> bool:
        return bool(self._idle)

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

    def _take(self) -> Child | None:
        with self._lock:
            if self._is_closed:
                return None
            if self._idle:
                return self._idle.pop()
            self._children = [*(child for child in self._children if not child.is_killed), Child(self._inner)]
            return self._children[-1]


def _described_here(name: str) -> Description:
    (engine := open_in_process(name)).close()
    return engine.name, engine.abilities


def _opening(child: Child, interrupts: Interrupts) -> Description | None:
    """The engine's description, or None if the user does not wait for it."""
    deadline = time.monotonic() + _OPENING_SECONDS
    while not interrupts.asked:
        kind, content = child.receive()
        if kind == "opened":
            return content
        if kind == "error":
            raise content
        if (kind == "ended" and not interrupts.asked) or time.monotonic() > deadline:
            how = child.how_it_ended() if kind == "ended" else f"it has not answered for {_OPENING_SECONDS} s"
            remedy = "Check its installation and licence, or give --solver cbc."
            raise SolverError(f"cannot load the solver {child.solver}", how, remedy)
    return None


class _Call:
    def __init__(self, child: Child, request: Request, channel: Channel) -> None:
        self.child, self.request, self.channel = child, request, channel
        self.so_far = Claim(None)  # stands in for the answer of a child that is killed or crashes
        self._is_worth_waiting_for = self.is_answered = self._is_signalled = self._streams = False
        self._kill_at = INF

    def solve(self, problem: Problem) -> Claim:
        child, request, interrupts = self.child, self.request, self.channel.interrupts
        plain = request._replace(hooks=Hooks(), advice=request.advice.for_an_engine())
        child.send("solve", (problem, plain, self.channel.log is not None, request.hooks.on_work is not None))
        while True:
            kind, content = child.receive()
            if kind == "claim":
                self.is_answered = True
                return self._stopped(content) if content.status is Status.INTERRUPTED else content
            if kind == "ended" and not (self._must_stop() or child.is_killed):
                self.so_far.detail, self.so_far.was_killed = child.how_it_ended(), child.code == KILLED
                return self.so_far
            self._hear(kind, content)
            child.pause.follow(interrupts, self._must_stop())
            if self._must_stop():
                self._ask_to_stop()
            if kind == "ended" or time.monotonic() >= min(interrupts.end_at, self._kill_at):
                return self._stopped(self.so_far)

    def _must_stop(self) -> bool:
        return self.channel.interrupts.asked or time.monotonic() > self.request.limits.deadline

    def _ask_to_stop(self) -> None:
        """By a message, and by Ctrl-C for a solver that is a program or never lets Python run.

        Ctrl-C kills some programs, so at a deadline their own time limit gets the first half of the grace.
        """
        interrupts, deadline, now = self.channel.interrupts, self.request.limits.deadline, time.monotonic()
        if self._kill_at == INF:
            grace = GRACE_AFTER_CTRL_C if interrupts.asked_by_user and not self._streams else GRACE
            self._kill_at = min(now + grace, deadline + GRACE) if self._is_worth_waiting_for else now
            self.child.send("stop")
        if self._is_worth_waiting_for and not self._is_signalled and (interrupts.asked or now > deadline + GRACE / 2):
            self._is_signalled = True
            self.child.workspace.group.interrupt()
            say_if_interrupted(interrupts)

    def _hear(self, kind: str, content: Any) -> None:
        request = self.request
        if kind == "began":
            self._is_worth_waiting_for, self._streams = content.hears_stop, content.streams_points
        elif kind == "point":
            self.so_far.x = content
            if request.hooks.on_point:
                request.hooks.on_point(content)
        elif kind == "bounds":
            self.so_far.bound = content[1]
            if request.hooks.on_bounds:
                request.hooks.on_bounds(*content)
        elif kind == "work" and request.hooks.on_work:
            request.hooks.on_work(content)
        elif kind == "log" and self.channel.log:
            self.channel.log(content)
        elif kind in ("warning", "note"):
            (warn if kind == "warning" else note)(content)
        elif kind == "error":
            raise content

    def _stopped(self, claim: Claim) -> Claim:
        claim.status = Status.INTERRUPTED if self.channel.interrupts.asked else Status.TIME_LIMIT
        return claim
