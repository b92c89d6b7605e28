"""The thread that talks to a Dask scheduler: it hands out tasks as workers come free, and collects their reports."""

import asyncio
import queue
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from typing import Any

import dask
import distributed

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF
from lpattr.solve.drivers.cluster_task import Arguments, Report, hold, interrupt, perform
from lpattr.solve.drivers.scenarios import seconds_for
from lpattr.solve.runtime.process import TICK
from lpattr.solve.runtime.run import Run

_CONNECT_SECONDS = 3
_CLOSE_SECONDS = 0.2
_WORKER_SECONDS = 15  # how long the cluster may be without a worker
_PULSE_SECONDS = 0.2  # between two counts of the workers, and two interrupts
_IDLE_SECONDS = 3  # after a stop, for the answers of finished tasks to arrive
_RETURN_SECONDS = 0.5  # for an answer's last checks and its way back
_TASKS_PER_THREAD = 3  # with no time limit to share, so that no worker waits for its next task


class SchedulerClient:
    def __init__(self, address: str, work: Callable[..., Any], shared: Any, items: Sequence[Any], run: Run) -> None:
        self._address, self._items, self._run = address, items, run
        parameters = run.parameters.changed(LogFile="", ResultFile=(), InputFile=(), Threads=1)
        self._common = Arguments(work, shared, parameters, run.channel.log is not None)
        self._job = f"lpattr-{uuid.uuid4().hex}"
        self._reports: queue.SimpleQueue[Report | SolverError | None] = queue.SimpleQueue()
        self._threads, self._heard_at = 0, time.monotonic()
        self._is_closing = self.is_done = False
        self._thread = threading.Thread(target=copy_context().run, args=(self._serve,), daemon=True)

    def __enter__(self) -> "SchedulerClient":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """When the client closes, the scheduler cancels its tasks, and the workers end their solvers."""
        self._is_closing = True
        self._thread.join(TICK + 2 * _CLOSE_SECONDS)

    @property
    def silent_seconds(self) -> float:
        return time.monotonic() - self._heard_at

    def next_report(self) -> Report | None:
        """Waits a tick at most."""
        with suppress(queue.Empty):
            received = self._reports.get(timeout=TICK)
            if isinstance(received, SolverError):
                raise received
            self.is_done = received is None
            return received
        return None

    def _serve(self) -> None:
        asyncio.run(self._until_closed())

    async def _until_closed(self) -> None:
        asyncio.get_running_loop().set_exception_handler(lambda *_: None)  # of Dask's tasks that are cut short
        job = asyncio.create_task(self._connect_and_work())
        while not job.done() and not self._is_closing:
            await asyncio.wait([job], timeout=TICK)
        job.cancel()
        await asyncio.wait([job])

    async def _connect_and_work(self) -> None:
        client = None
        try:
            client = distributed.Client(
                self._address, timeout=_CONNECT_SECONDS, set_as_default=False, asynchronous=True
            )
            await client
        except Exception as error:
            remedy = "Start it with `dask scheduler`, and give the address that it prints."
            self._reports.put(SolverError(f"cannot reach the scheduler at {self._address}", str(error), remedy))
        else:
            self._reports.put(await self._failure_of_job(client))
        finally:
            if client is not None:
                with suppress(Exception):
                    await asyncio.wait_for(client.close(), _CLOSE_SECONDS)

    async def _failure_of_job(self, client: Any) -> SolverError | None:
        try:
            self._threads = await self._count_threads(client)
            await self._hand_out(client)
        except SolverError as error:
            return error
        except (Exception, asyncio.CancelledError) as error:  # Dask cancels the futures of a lost scheduler
            if client.status != "running" or isinstance(error, OSError | asyncio.CancelledError):
                return self._lost()
            remedy = "Each worker needs the same lpattr as this machine, and memory for the model."
            return SolverError("the cluster failed", f"{type(error).__name__}: {error}", remedy)
        return None

    async def _hand_out(self, client: Any) -> None:
        """A task is submitted only when a thread is free for it, since its share of the time is known only then."""
        run, total, handed_out = self._run, len(self._items), 0
        # As a task and not scattered data, so that the scheduler can make it again if the worker that held it is lost.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
            common = client.submit(hold, self._common, key=f"{self._job}-common")
        pulse = asyncio.create_task(self._pulse(client))
        under_way: set[asyncio.Task[Report]] = set()
        try:
            while not pulse.done() and (under_way or (handed_out < total and not run.stop())):
                room = self._threads * (_TASKS_PER_THREAD if run.deadline == INF else 1)
                while len(under_way) < room and handed_out < total and not run.stop():
                    seconds = seconds_for(handed_out, total, self._threads, run)
                    task = Arguments(handed_out, self._items[handed_out], seconds)
                    future = client.submit(perform, self._job, common, task, key=(f"{self._job}-solve", handed_out))
                    under_way.add(asyncio.create_task(_report_of(future)))
                    handed_out += 1
                done, _ = await asyncio.wait({pulse, *under_way}, timeout=TICK, return_when=asyncio.FIRST_COMPLETED)
                under_way -= done
                for each in done - {pulse}:
                    self._reports.put(each.result())
            if pulse.done():
                pulse.result()  # raises what ended it
        finally:
            for each in (pulse, *under_way):
                each.cancel()

    async def _pulse(self, client: Any) -> Any:
        """Counts the workers. Once the run must stop, it interrupts them, again and again for tasks that begin late.

        It ends when none has been at work for a while: the tasks that are left wait behind other people's.
        """
        run, interrupts = self._run, self._run.channel.interrupts
        worker_seen = work_seen = time.monotonic()
        while time.monotonic() - work_seen < _IDLE_SECONDS:
            is_at_work = True
            if interrupts.asked or run.seconds_left < -_PULSE_SECONDS:
                kill_after = interrupts.end_at - time.monotonic() - _RETURN_SECONDS
                is_at_work = any((await client.run(interrupt, self._job, kill_after, on_error="ignore")).values())
            await asyncio.sleep(_PULSE_SECONDS)
            self._threads = await self._count_threads(client)
            work_seen = self._heard_at if is_at_work else work_seen
            worker_seen = self._heard_at if self._threads else worker_seen
            if self._heard_at - worker_seen > _WORKER_SECONDS:
                raise SolverError("the scheduler has no workers", remedy="Start one with `dask worker ADDRESS`.")

    async def _count_threads(self, client: Any) -> int:
        if client.status != "running":
            raise self._lost()
        threads = await client.nthreads()
        self._heard_at = time.monotonic()
        return sum(threads.values())

    def _lost(self) -> SolverError:
        return SolverError(f"lost the scheduler at {self._address}", remedy="Start it again, or leave out --scheduler.")


async def _report_of(future: Any) -> Report:
    return await future
