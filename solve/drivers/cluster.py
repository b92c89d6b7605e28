"""Independent solves on Dask distributed. What they share travels once, and no disk is shared.

Only the thread of `SchedulerClient` talks to the scheduler. So the clock and Ctrl-C work when it does not answer.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from typing import Any, TypeVar

from lpattr.model.errors import SolverError
from lpattr.model.model import Model
from lpattr.model.notices import note, warn
from lpattr.model.result import Result, Status
from lpattr.solve.drivers.cluster_task import Report
from lpattr.solve.drivers.scenarios import in_spite_of, solve_scenario, unanswered
from lpattr.solve.runtime.process import say_if_interrupted
from lpattr.solve.runtime.run import Run

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

_LATE_SECONDS = 1.6  # how long past the time limit answers are waited for
_SILENT_AFTER_CTRL_C = 5  # seconds without a word from the scheduler, after which no incumbent is expected
_SILENT_SECONDS = 60  # and after which it is given up in any case


def map_on_cluster(
    address: str, work: Callable[[Shared, Item, Run], Answer], shared: Shared, items: Sequence[Item], run: Run
) -> Iterator[tuple[int, Answer]]:
    """Yields each item's index and answer as it finishes. Its warnings, log and counts become those of `run`.

    On a worker, `work` gets a run with the parameters of `run`, one thread, and a share of the time left.
    When `run` must stop, the tasks under way are interrupted and still answer. The others are never yielded.
    """
    if not find_spec("distributed"):
        remedy = "Install the extra `cluster`, or `pip install 'dask[distributed]'`."
        raise SolverError("--scheduler needs Dask distributed", remedy=remedy)
    from lpattr.solve.drivers.scheduler_client import SchedulerClient

    interrupts, answered = run.channel.interrupts, 0
    with _dask_silenced(), SchedulerClient(address, work, shared, items, run) as client:
        while not client.is_done:
            if report := client.next_report():
                answered += 1
                run.progress.stage = f"{answered} of {len(items)} done on the cluster"
                yield report.number, _adopt(report, run)
                continue
            now, silence = time.monotonic(), client.silent_seconds
            if now > interrupts.end_at:
                return
            if now > run.deadline + _LATE_SECONDS or (interrupts.asked and silence > _SILENT_AFTER_CTRL_C):
                warn(f"the cluster did not answer in time: {answered} of {len(items)} results came back")
                return
            if silence > _SILENT_SECONDS:
                remedy = "Start it again, or leave out --scheduler."
                raise SolverError(f"the scheduler at {address} has not answered for {_SILENT_SECONDS} s", "", remedy)
            say_if_interrupted(interrupts)


def solve_on_cluster(address: str, model: Model, run: Run) -> list[Result]:
    answers: dict[int, Result] = {}
    failed = None
    try:
        answers.update(map_on_cluster(address, solve_scenario, replace(model, scenarios=[]), model.scenarios, run))
    except SolverError as error:  # the answers that came before it are in the dictionary
        failed = in_spite_of(error, model, run)
    stop = run.stop() or Status.TIME_LIMIT
    results = [answers.get(number, failed or unanswered(model, stop)) for number in range(len(model.scenarios))]
    # A worker that overruns the time limit is stopped by an interrupt.
    return [replace(each, status=stop) if each.status is Status.INTERRUPTED else each for each in results]


def _adopt(report: Report, run: Run) -> Any:
    for message in report.warnings:
        warn(message)
    for message in report.notes:
        note(message)
    if run.channel.log and report.log:
        run.channel.log("\n".join(report.log))
    run.counts.update(report.counts)
    if report.error:
        raise report.error
    return report.answer


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """It logs a traceback for each connection that it loses. We say what happened in one line."""
    logger = logging.getLogger("distributed.client")
    logger.addFilter(refuse := lambda _record: False)
    try:
        yield
    finally:
        logger.removeFilter(refuse)
