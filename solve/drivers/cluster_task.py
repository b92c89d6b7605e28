"""A cluster's task, on the worker: a run of its own, which the client can interrupt and which ends with the client."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from lpattr.model.errors import LpattrError
from lpattr.model.notices import listening
from lpattr.model.parameters import Parameters
from lpattr.solve.engines.opening import open_run
from lpattr.solve.runtime.interrupts import Interrupts
from lpattr.solve.runtime.process import WAITING

_WATCH_SECONDS = 0.1
_under_way: dict[Interrupts, str] = {}  # this worker's tasks, with the job that each belongs to


class Arguments:
    """Those of a task. Dask looks into lists and dataclasses for other tasks; it leaves a plain object alone."""

    def __init__(self, *content: Any) -> None:
        self.content = content


@dataclass
class Report:
    number: int
    answer: Any = None
    error: LpattrError | None = None
    counts: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    log: list[str] = field(default_factory=list)


def hold(arguments: Arguments) -> Arguments:
    return arguments


def perform(job: str, common: Arguments, task: Arguments) -> Report:
    """The time comes as a number of seconds, so the machines' clocks need not agree."""
    work, shared, given, wants_log = common.content
    number, item, seconds = task.content
    parameters: Parameters = given.changed(TimeLimit=seconds)
    report = Report(number)
    try:
        with listening(report.warnings.append, report.notes.append), open_run(parameters) as run:
            run.channel.log, report.counts = report.log.append if wants_log else None, run.counts
            with _reachable(job, run.channel.interrupts):
                report.answer = work(shared, item, run)
    except LpattrError as error:
        report.error = error
    report.warnings = [message for message in report.warnings if message != WAITING]  # the client says so itself
    return report


def interrupt(job: str, kill_after: float) -> bool:
    """The client calls this on every worker, and learns whether any task of the job is under way there."""
    tasks = [interrupts for interrupts, its_job in _under_way.copy().items() if its_job == job]
    for interrupts in tasks:
        interrupts.stop_within(kill_after)
    return bool(tasks)


@contextmanager
def _reachable(job: str, interrupts: Interrupts) -> Iterator[None]:
    """Dask cannot stop a thread. It only marks the task as cancelled when its client has left or died."""
    from distributed import get_worker

    worker, finished = get_worker(), threading.Event()
    key = worker.get_current_task()

    def watch() -> None:
        while not finished.wait(_WATCH_SECONDS):
            task = worker.state.tasks.get(key)
            if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed"):
                return interrupts.cancel()

    _under_way[interrupts] = job
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        del _under_way[interrupts]
