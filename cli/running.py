"""Running a solver for a command, with live progress on a terminal."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from lpattr.cli.loading import Session
from lpattr.model.errors import FileError, Undecided
from lpattr.model.numbers import rounded
from lpattr.model.result import Result, Status
from lpattr.solve.runtime.run import Progress, Run, open_run

_QUIET_SECONDS = 0.3  # a quick solve shows nothing


@contextmanager
def running(session: Session) -> Iterator[Run]:
    for path in (session.parameters["LogFile"], session.options.result):
        if path:
            session.check_output(path)
    progress, finished = Progress(), threading.Event()
    watcher = threading.Thread(target=_watch, args=(progress, finished), daemon=True)
    if sys.stderr.isatty() and session.parameters["OutputFlag"]:
        progress.watched = True
        watcher.start()
    try:
        with open_run(session.parameters, progress) as run:
            try:
                yield run
            except Undecided as error:
                error.exit_code = 130 if run.stop() is Status.INTERRUPTED else error.exit_code
                raise
    finally:
        finished.set()
        if watcher.is_alive():
            watcher.join()


def _watch(progress: Progress, finished: threading.Event) -> None:
    if finished.wait(_QUIET_SECONDS):
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(file=sys.stderr), transient=True, auto_refresh=False, redirect_stdout=False) as live:
        while True:
            live.update(Text(_line(progress), no_wrap=True), refresh=True)
            if finished.wait(0.1):
                return


def _line(progress: Progress) -> str:
    incumbent, bound = progress.incumbent, progress.bound
    parts = [f"{time.monotonic() - progress.began:.1f} s", progress.stage]
    parts += [
        f"{name} {value:.7g}" for name, value in (("incumbent", incumbent), ("bound", bound)) if value is not None
    ]
    if incumbent and bound is not None:
        parts.append(f"gap {rounded(round(100 * abs(1 - bound / incumbent), 2))}%")
    return "   ".join(parts)


def compute_iis(session: Session, run: Run) -> None:
    """Adds the IIS to the session's result. What an earlier solve of this model found is kept."""
    from lpattr.solve.diagnosis.iis.search import find_iis

    members, iis = find_iis(session.model, run)
    try:
        result = session.answers.result
    except FileError:
        result = None
    if not result or result.status is not Status.INFEASIBLE:
        result = Result(Status.INFEASIBLE)
    result.arrays |= members.as_attributes(iis.mask)
    result.scalars["IISMinimal"] = int(iis.minimal)
    result.arrays.pop("multipliers", None)
    if iis.multipliers is not None:
        result.arrays["multipliers"], result.scalars["margin"] = iis.multipliers[iis.mask], iis.margin
    session.adopt(result)
