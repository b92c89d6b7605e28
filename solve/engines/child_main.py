"""The child's side of a `ChildEngine`: it opens one engine, and solves what comes down its standard input."""

import os
import pickle
import queue
import signal
import threading
import time
from contextlib import suppress
from functools import partial
from typing import IO, Any

from lpattr.model.errors import LpattrError
from lpattr.model.notices import listening
from lpattr.model.platform.machine import share_one_heap_if_limited
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.in_process import open_in_process
from lpattr.solve.runtime.engine import Channel, Claim, Engine

_Job = tuple[Problem, Request, Channel]
_JANITOR_SECONDS = 10  # for it to kill us. If we left first, it could not find a solver's program that we started.


class _Parent:
    """The pipes move to descriptors of their own, so that nothing a solver prints or reads can meet them."""

    def __init__(self) -> None:
        self._incoming: IO[bytes] = os.fdopen(os.dup(0), "rb")
        self._outgoing: IO[bytes] = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._sending = threading.Lock()
        self.jobs: queue.SimpleQueue[_Job] = queue.SimpleQueue()

    def send(self, kind: str, content: Any = None) -> None:
        with self._sending:
            pickle.dump((kind, content), self._outgoing, pickle.HIGHEST_PROTOCOL)
            self._outgoing.flush()

    def listen(self) -> None:
        """Until the parent is gone, and this process with it."""
        channel = Channel()
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                kind, content = pickle.load(self._incoming)
                if kind == "stop":
                    channel.interrupts.wind_up()
                else:
                    problem, request, wants_log, wants_work = content
                    request = request.with_hooks(on_work=partial(self.send, "work") if wants_work else None)
                    channel = Channel(log=(lambda lines: self.send("log", lines)) if wants_log else None)
                    self.jobs.put((problem, request, channel))
        time.sleep(_JANITOR_SECONDS)
        os._exit(0)


def serve(solver: str) -> None:
    share_one_heap_if_limited()
    parent, channel = _Parent(), Channel()
    signal.signal(signal.SIGINT, lambda *_: channel.interrupts.wind_up())  # the channel of the job at hand
    threading.Thread(target=parent.listen, daemon=True).start()
    try:
        engine = open_in_process(solver)
        parent.send("opened", (engine.name, engine.abilities))
        while True:
            problem, request, channel = parent.jobs.get()
            with listening(partial(parent.send, "warning"), partial(parent.send, "note")):
                parent.send("claim", _solve(engine, parent, problem, request, channel))
    except LpattrError as error:
        parent.send("error", error)


def _solve(engine: Engine, parent: _Parent, problem: Problem, request: Request, channel: Channel) -> Claim:
    """Every point and bound is sent as it comes: they are all that the parent has if it must kill us."""
    sent: tuple[float, ...] = ()

    def on_bounds(*bounds: float) -> None:
        nonlocal sent
        if bounds != sent:
            parent.send("bounds", sent := bounds)

    parent.send("began", engine.abilities)
    streaming = request.with_hooks(on_bounds=on_bounds, on_point=lambda x: parent.send("point", x))
    return engine.solve_problem(problem, streaming, channel)
