"""Once there is a checked answer, it reaches every output that can still take it.

Each output fails by itself. When all have had their turn, the first failure is raised, and the others are warnings.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from lpattr.model.errors import Error, FileError, in_one_line
from lpattr.model.notices import warn

Answer = TypeVar("Answer")


class Delivery:
    def __init__(self) -> None:
        self.failures: list[Exception] = []
        self.at_the_end: list[Callable[[], None]] = []  # for those who keep a copy until all outputs have it
        self._answer: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, raised: BaseException | None, _trace: object) -> None:
        for conclude in self.at_the_end if raised is None else ():
            conclude()
        first = raised or next(iter(self.failures), None)
        for failure in self.failures:
            if first is not None and in_one_line(failure) != in_one_line(first):
                warn(in_one_line(failure))
        if isinstance(first, Error):
            first.result = self._answer
        if first is not None and raised is None:
            raise first

    @contextmanager
    def output(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:  # our own writes report theirs, so this is a library's scratch file
            remedy = "Free some room in the temporary folder, or set TMPDIR to another folder."
            self.failures.append(FileError(f"cannot write {name}", error.strerror or str(error), remedy))
        except Exception as error:
            self.failures.append(error)

    def returning(self, answer: Answer) -> Answer:
        """If the call ends with an error, that holds the answer."""
        self._answer = answer
        return answer
