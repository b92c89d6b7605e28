"""The line of live progress on a terminal."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from lpattr.cli.streams import give_up
from lpattr.inputs.session import Session
from lpattr.model.numbers import rounded
from lpattr.runs.running import Progress

_QUIET_SECONDS = 0.3  # a quick solve shows nothing


@contextmanager
def live_progress(session: Session) -> Iterator[Progress]:
    progress = Progress()
    finished = threading.Event()
    watcher = threading.Thread(target=_watch, args=(progress, finished), daemon=True)
    if sys.stderr.isatty() and session.parameters["OutputFlag"]:
        progress.watched = True
        watcher.start()
    try:
        yield progress
    finally:
        finished.set()
        if watcher.is_alive():
            watcher.join()


def _watch(progress: Progress, finished: threading.Event) -> None:
    try:
        if not finished.wait(_QUIET_SECONDS):
            _draw_until(finished, progress)
    except OSError:  # the terminal was closed
        give_up(sys.stderr)


def _draw_until(finished: threading.Event, progress: Progress) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(file=sys.stderr), transient=True, auto_refresh=False, redirect_stdout=False) as live:
        while True:
            live.update(Text(_line(progress), no_wrap=True), refresh=True)
            if finished.wait(0.1):
                return


def _line(progress: Progress) -> str:
    incumbent = progress.incumbent
    bound = progress.bound
    parts = [f"{time.monotonic() - progress.began:.1f} s", progress.stage]
    parts += [
        f"{name} {value:.7g}" for name, value in (("incumbent", incumbent), ("bound", bound)) if value is not None
    ]
    if incumbent and bound is not None:
        parts.append(f"gap {rounded(round(100 * abs(1 - bound / incumbent), 2))}%")
    return "   ".join(parts)
