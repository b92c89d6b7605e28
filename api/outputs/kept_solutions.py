"""The solutions of a long solve, on disk as they come: the best so far in one file, and each of them for `SolFiles`."""

import os
import shlex
import threading
import time
from contextlib import suppress
from contextvars import copy_context
from typing import Self

from lpattr.formats import guard
from lpattr.formats.registry import Kind
from lpattr.formats.sidecars.name_values import solution_lines
from lpattr.inputs.session import Session
from lpattr.inputs.sources import kept_solution_path
from lpattr.model import notices
from lpattr.model.errors import Error, in_one_line
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Result
from lpattr.outputs.output_files import write_guarded
from lpattr.solve.runtime.keeper import Keeper
from lpattr.solve.runtime.run import Progress

_LONG_SECONDS = 1.5  # a shorter solve leaves no such file
_TURN = 0.2  # seconds between two looks for a better solution
_REST_PER_WRITE = 5  # times the seconds that the last write took, so that a large model's writes cost little


class KeptSolutions:
    """While it is entered, a thread of its own writes them. The search never waits for a disk, or fails with one."""

    def __init__(self, session: Session, progress: Progress, is_wanted: bool) -> None:
        self._session, self._progress = session, progress
        self._path = kept_solution_path(session.result_path) if is_wanted else ""
        self._stem = session.parameters["SolFiles"] if is_wanted else ""
        self.keeper = Keeper(is_wanted and bool(self._path or self._stem or progress.watched))
        self._on_disk = INF  # the objective of the file's solution, as a minimisation
        self._unwritten: Array | None = None
        self._numbered: list[float] = []  # the objectives of the files of SolFiles
        self._has_written = False
        self._ended = threading.Event()
        self._thread = threading.Thread(target=copy_context().run, args=(self._keep,), daemon=True)

    def __enter__(self) -> Self:
        if os.path.isfile(self._path):
            self._offer_what_was_left()
        if self.keeper.is_read:
            with suppress(RuntimeError):  # no memory for a thread
                self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        if self._thread.is_alive():
            self._thread.join()

    def conclude(self, result: Result, is_saved: bool) -> None:
        """The file has done its job once the result file holds a solution that is as good."""
        if not result.has_solution:
            return
        x = result.arrays["X"]
        if self._stem:
            self._take_news()
            if not self._numbered or self._cost(x) != self._numbered[-1]:
                self._write_numbered(x)
        is_outdone = self._has_written or self._cost(x) <= self._on_disk < INF
        if is_saved and is_outdone and not guard.is_foreign(self._path, Kind.SOLUTION):
            with suppress(OSError):
                os.unlink(self._path)

    def _offer_what_was_left(self) -> None:
        from lpattr.runs.checking import check_file

        with suppress(Error), notices.unheard():
            if found := check_file(self._session, self._path, most=0):
                self._on_disk = self._session.model.sense * found.objective
        is_used = any(os.path.exists(each) and os.path.samefile(each, self._path) for each in self._session.inputs)
        if self._on_disk < INF and not is_used:
            value = rounded(self._session.model.sense * self._on_disk)
            notices.note(f"a run that did not end left a solution worth {value}; {self._way_on()}")

    def _keep(self) -> None:
        may_write_at = time.monotonic() + _LONG_SECONDS
        try:
            while not self._ended.wait(_TURN):
                self._take_news()
                if self._path and self._unwritten is not None and (began := time.monotonic()) >= may_write_at:
                    self._write_best(self._unwritten)
                    may_write_at = began + _REST_PER_WRITE * (time.monotonic() - began)
        except Exception as error:
            notices.warn(f"solutions are no longer kept on disk: {in_one_line(error)}")

    def _take_news(self) -> None:
        for solution in self.keeper.improvements():
            self._progress.incumbent = solution.value
            if self._stem:
                self._write_numbered(solution.x)
            if self._has_written or self._cost(solution.x) < self._on_disk:
                self._unwritten = solution.x

    def _write_best(self, x: Array) -> None:
        if self._write(self._path, x):  # if not, the next turn tries again
            self._unwritten, self._has_written = None, True
            notices.note(f"the best solution so far is kept on disk; if this run is killed, {self._way_on()}")

    def _write_numbered(self, x: Array) -> None:
        if self._write(f"{self._stem}_{len(self._numbered)}.sol", x):
            self._numbered.append(self._cost(x))

    def _write(self, path: str, x: Array) -> bool:
        model = self._session.model
        try:
            write_guarded(path, "".join(f"{line}\n" for line in solution_lines(model, x, model.objective_value(x))))
        except Error as error:
            notices.warn(f"{in_one_line(error)}; the solve goes on")
            return False
        return True

    def _cost(self, x: Array) -> float:
        return self._session.model.sense * self._session.model.objective_value(x)

    def _way_on(self) -> str:
        return f"`lpattr solve {self._session.subject} -a {shlex.quote(self._path)}` starts from it"
