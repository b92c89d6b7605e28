"""The threads on which independent solves run side by side."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from typing import TYPE_CHECKING, TypeVar

from lpattr.solve.runtime.process import TICK

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Workers:
    """Python gives an executor no work once the main thread has ended. The caller's thread then does it."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._executor: Executor | None = None

    def map(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        from concurrent.futures import wait

        futures: list[Future[Answer]] = []
        try:
            with suppress(RuntimeError):
                executor = self._opened()
                for item in items:
                    futures.append(executor.submit(copy_context().run, work, item))
            for future in futures:
                while not future.done():
                    wait([future], TICK)  # on Windows, no signal is handled during a wait
                future.result()
            return [future.result() for future in futures] + [work(item) for item in items[len(futures) :]]
        finally:
            for future in futures:
                future.cancel()

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(cancel_futures=True)

    def _opened(self) -> "Executor":
        from concurrent.futures import ThreadPoolExecutor

        self._executor = self._executor or ThreadPoolExecutor(self._count)
        return self._executor
