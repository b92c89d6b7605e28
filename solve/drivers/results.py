"""From checked outcomes to a `Result`, in the user's signs and variables."""

import numpy as np

from lpattr.model.model import Model
from lpattr.model.notices import note, warn
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Result, Status
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.answers import lost_digits, verified_bound, verified_solution
from lpattr.solve.core.verifier.rays import farkas_margin
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import Plain


def add_solutions(result: Result, model: Model, pool: list[Array], request: Request) -> None:
    """The result has its status, and as ObjBound the bound that was proved. The pool's best comes first."""
    solutions = [verified_solution(model, x, request) for x in pool]
    best, bound = solutions[0], result.scalars["ObjBound"]
    result.scalars["ObjBound"] = verified_bound(model, best, result.status, bound, request)
    result.scalars |= {"ObjVal": best.value, "SolCount": len(pool), **best.quality}
    result.arrays |= {"X": best.x, "pool_values": np.array([each.value for each in solutions])}
    if len(pool) > 1:
        result.arrays["pool"] = np.concatenate(pool[1:])
    if doubt := lost_digits(model, best):
        warn(
            "the objective's terms have more digits than a number keeps, and they cancel: ObjVal may be "
            f"{doubt:.2g} off. Subtract a typical value from the data before you square them."
        )


def add_proof(result: Result, proof: Proof, run: Run) -> None:
    """A certificate needs no second opinion."""
    is_final = not result.status.is_limit
    result.scalars["Confirmed"] = int(is_final and proof >= Proof.CONFIRMED and run.parameters["Confirm"] != 0)


def proof_of(result: Result) -> Proof:
    """As far as a result tells. One without `Confirmed` is of a continuous model."""
    if result.status.is_limit or result.status is Status.LOCALLY_OPTIMAL:
        return Proof.NONE
    return {None: Proof.CERTIFIED, 1: Proof.CONFIRMED, 0: Proof.CLAIMED}[result.scalars.get("Confirmed")]


def result_of(model: Model, outcome: Outcome, run: Run, variant: str) -> Result:
    """For a point and a bound that no solve of this very model gave, as in a sweep. It has no prices."""
    result = Result(outcome.status, variant, {"ObjBound": model.sense * outcome.bound + 0.0, "Runtime": 0.0})
    if outcome.x is not None:
        add_solutions(result, model, [outcome.x[: model.num_vars]], run.request())
    if model.is_discrete:
        add_proof(result, outcome.proof, run)
    return result


def relative_gap(objective: float | None, bound: float) -> float:
    if objective is None or (objective == 0 and bound != 0):
        return INF
    return abs(bound - objective) / abs(objective) if bound != objective else 0.0


def add_lp_values(result: Result, plain: Plain, outcome: Outcome, run: Run) -> None:
    model, arrays, problem = plain.model, result.arrays, plain.problem
    result.missing |= outcome.missing
    if outcome.interior is not None:
        arrays["BarX"] = plain.restore(outcome.interior)
    if outcome.duals is not None and outcome.reduced_costs is not None:
        arrays["Pi"] = model.sense * outcome.duals[: model.num_rows] + 0.0
        arrays["RC"] = model.sense * plain.restore(outcome.reduced_costs) + 0.0
        if outcome.quadratic_duals is not None and model.quadratic_rows:
            arrays["QCPi"] = model.sense * outcome.quadratic_duals[: model.num_quadratic_rows] + 0.0
        if outcome.basis is not None:
            arrays["basis"] = outcome.basis
        else:
            result.missing.setdefault("VBasis", f"the solver {run.engine.name} gave no basis")
        has_helpers = problem.num_cols > model.num_vars or problem.num_rows > model.num_rows
        if has_helpers and outcome.x is not None:  # ranging needs them too
            arrays["whole_x"], arrays["whole_prices"] = outcome.x, np.append(outcome.reduced_costs, outcome.duals)
    if not run.parameters["InfUnbdInfo"]:
        if outcome.status is Status.UNBOUNDED:
            note("solve with InfUnbdInfo=1 and get UnbdRay to see the direction in which it is unbounded")
    elif outcome.ray is not None:
        ray = plain.restore(outcome.ray)
        arrays["UnbdRay"] = ray / np.abs(ray).max()
    elif outcome.farkas is not None:
        # Gurobi's multipliers are positive on `<` rows, the reverse of a dual's sign.
        arrays["FarkasDual"] = 0.0 - outcome.farkas[: model.num_rows]
        result.scalars["FarkasProof"] = farkas_margin(plain.problem, outcome.farkas)[0]
    elif outcome.status is Status.INFEASIBLE:
        result.missing.setdefault("FarkasDual", "a lower bound is above its upper bound, which no sum of rows can show")
