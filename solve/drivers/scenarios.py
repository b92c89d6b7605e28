"""Scenarios are independent solves, here or on a cluster. The best of them gives X and ObjVal."""

from collections.abc import Callable
from itertools import count

import numpy as np

from lpattr.model.errors import Error, FileError, SolverError
from lpattr.model.model import Model, Scenario
from lpattr.model.numbers import INF, UNDEFINED
from lpattr.model.result import Result, Status
from lpattr.solve.core.outcome import weakest
from lpattr.solve.drivers.one_objective import solve_single, users_request
from lpattr.solve.drivers.results import add_proof, proof_of, relative_gap
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import reformulate
from lpattr.solve.transforms.reformulations.variants import in_scenario

_LEAST_SECONDS, _FIRST_SECONDS = 0.3, 2.0  # the first solves also load the solvers


def solve_scenario(model: Model, scenario: Scenario, run: Run) -> Result:
    """On one thread, so that the answer does not depend on how many run side by side."""
    changed = in_scenario(model, scenario)
    return solve_single(
        reformulate(changed, implied=True, one_sided=True), run, users_request(changed, run).with_settings(threads=1)
    )[0]


def solve_here(model: Model, run: Run) -> list[Result]:
    started, total = count(), len(model.scenarios)

    def solve(scenario: Scenario) -> Result:
        number = next(started)
        if stop := run.stop():
            return unanswered(model, stop)
        run.progress.stage = f"scenario {number + 1} of {total}"
        try:
            return solve_scenario(model, scenario, run.part(seconds_for(number, total, run.workers, run)))
        except (SolverError, FileError) as error:
            return in_spite_of(error, model, run)

    return run.map(solve, model.scenarios)


def seconds_for(number: int, total: int, workers: int, run: Run) -> float:
    """An equal share of the time left. If that is too short for any solve, the first get more and the last none."""
    left = max(0.0, run.seconds_left)
    least = _FIRST_SECONDS if number < workers else _LEAST_SECONDS
    share = left * min(1.0, workers / (total - number))
    return share if share >= _LEAST_SECONDS else min(left, least)


def unanswered(model: Model, status: Status) -> Result:
    return Result(status, scalars={"ObjBound": -model.sense * INF})


def in_spite_of(error: Error, model: Model, run: Run) -> Result:
    """What stands for a scenario that failed, if the others' answers can be given with the error."""
    if not run.keeper:
        raise error
    run.keeper.failures.append(error)
    return unanswered(model, Status.SUBOPTIMAL)


def solve_scenarios(model: Model, run: Run, solve_all: Callable[[Model, Run], list[Result]] = solve_here) -> Result:
    results, sense = solve_all(model, run), model.sense
    if run.keeper and run.keeper.failures and not any(each.has_solution for each in results):
        raise run.keeper.failures[0]
    statuses = [each.status for each in results]
    unsolved = [-sense * INF if status is Status.UNBOUNDED else sense * INF for status in statuses]
    values = np.array([each.scalars.get("ObjVal", otherwise) for each, otherwise in zip(results, unsolved)])
    bounds = np.array([each.scalars["ObjBound"] for each in results])
    ranking = (
        Status.INTERRUPTED,
        Status.SUBOPTIMAL,
        Status.UNBOUNDED,
        *(s for s in statuses if s.is_limit),
        Status.LOCALLY_OPTIMAL,
        Status.OPTIMAL,
        Status.CUTOFF,
    )
    result = Result(next((status for status in ranking if status in statuses), Status.INFEASIBLE))
    best = results[int(np.argmin(sense * values))]
    if best.has_solution:
        result.scalars = best.scalars | {"SolCount": 1}
        result.arrays = {"X": best.arrays["X"], "pool_values": best.arrays["pool_values"][:1]}
        result.scalars["best_scenario"] = int(np.argmin(sense * values))
    if "Confirmed" in result.scalars:
        add_proof(result, weakest(map(proof_of, results)), run)
    result.scalars["ObjBound"] = bound = float(sense * np.min(sense * bounds))
    result.scalars["MIPGap"] = relative_gap(result.scalars.get("ObjVal"), bound)
    points = [each.arrays.get("X", np.full(model.num_vars, UNDEFINED)) for each in results]
    result.arrays |= {"ScenNObjVal": values, "ScenNObjBound": bounds, "ScenNX": np.concatenate(points)}
    result.arrays["scenario_statuses"] = np.array(statuses, np.int8)
    result.guidance = [entry | {"ScenarioNumber": k} for k, each in enumerate(results) for entry in each.guidance]
    return result
