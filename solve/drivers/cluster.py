"""Scenarios on Dask distributed. The model travels once, each task carries only its changes, and no disk is shared."""

import logging
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lpattr.model.errors import LpattrError, SolverError
from lpattr.model.model import Model, Scenario
from lpattr.model.numbers import INF
from lpattr.model.parameters import Parameters
from lpattr.model.result import Result, Status
from lpattr.solve.drivers.scenarios import solve_scenario
from lpattr.solve.runtime.run import Run, open_run

_CONNECT_SECONDS = 3
_WORKER_SECONDS = 15  # how long the cluster may be without a worker


def solve_on_cluster(address: str, model: Model, run: Run) -> list[Result]:
    try:
        import distributed
    except ImportError:
        remedy = "Install the extra `cluster`, or `pip install 'dask[distributed]'`."
        raise SolverError("--scheduler needs Dask distributed", remedy=remedy) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Start it with `dask scheduler`, and give the address that it prints."
        raise SolverError(f"cannot reach the scheduler at {address}", str(error), remedy) from None
    try:
        return _gather(client, model, run)
    except LpattrError:
        raise
    except Exception as error:  # whatever a worker or the connection raised
        remedy = "Each worker needs the same lpattr as this machine."
        raise SolverError("the cluster failed", f"{type(error).__name__}: {error}", remedy) from None
    finally:
        with suppress(Exception):
            client.close(timeout=1)


def _gather(client: Any, model: Model, run: Run) -> list[Result]:
    # As a task and not scattered data, so that the scheduler can make it again when the worker that held it is lost.
    base = client.submit(_hold, _Parcel(replace(model, scenarios=[])), pure=False)
    parameters = run.parameters.changed(LogFile="", ResultFile=(), InputFile=(), Threads=1)
    ends_at = time.time() + run.seconds_left
    futures = [
        client.submit(_solve, base, _Parcel((each, parameters)), ends_at, pure=False) for each in model.scenarios
    ]
    worker_seen = asked = time.monotonic()
    while (done := sum(future.done() for future in futures)) < len(futures):
        run.progress.stage = f"{done} of {len(futures)} scenarios"
        if run.channel.interrupts.asked or run.seconds_left < -1.5:
            break
        time.sleep(0.02)
        if time.monotonic() - asked > 1:
            asked = time.monotonic()
            worker_seen = asked if client.nthreads() else worker_seen
            if asked - worker_seen > _WORKER_SECONDS:
                raise SolverError("the scheduler has no workers", remedy="Start one with `dask worker ADDRESS`.")
    results = []
    for future in futures:
        if future.done():
            result, counts = future.result()
            run.counts.update(counts)
        else:
            result = Result(run.stop() or Status.TIME_LIMIT, scalars={"ObjBound": -model.sense * INF})
        results.append(result)
    return results


class _Parcel:
    """Dask looks into lists and dataclasses for tasks; it leaves a plain object alone."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _hold(parcel: _Parcel) -> _Parcel:
    return parcel


def _solve(base: _Parcel, task: _Parcel, ends_at: float) -> tuple[Result, Counter[str]]:
    scenario: Scenario = task.content[0]
    parameters: Parameters = task.content[1]
    with open_run(parameters.changed(TimeLimit=max(0.0, ends_at - time.time()))) as run:
        return solve_scenario(base.content, scenario, run), run.counts
