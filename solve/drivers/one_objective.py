"""One model with one objective, from its reformulation to a result in the user's signs and variables."""

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.model import Model
from lpattr.model.notices import note
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.parameters import PARAMETERS
from lpattr.model.result import Result, Status
from lpattr.model.tolerances import ARITHMETIC, SAME_OBJECTIVE
from lpattr.model.values import MAX_INT
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.checks import farkas_margin
from lpattr.solve.core.verifier.gaps import noise
from lpattr.solve.core.verifier.violations import measure, quality, worst
from lpattr.solve.drivers.failures import failures_named
from lpattr.solve.drivers.quadratic import refuse_nonconvex, solve_users_qp
from lpattr.solve.guidance.search import solve_discrete
from lpattr.solve.lp.methods import solve_continuous
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import Plain
from lpattr.solve.transforms.summary import summary

_NO_CUTOFF = 1e100  # Gurobi's infinity
_MIP_ATTRIBUTES = ("VarHintVal", "VarHintPri", "BranchPriority", "Partition", "PoolIgnore")
_LP_ATTRIBUTES = ("VBasis", "CBasis", "PStart", "DStart")


def users_request(model: Model, run: Run) -> Request:
    """With all of the user's limits, in the minimising sense."""
    given = run.parameters
    cutoff = model.sense * given["Cutoff"] if abs(given["Cutoff"]) < _NO_CUTOFF else INF
    return (
        run.request()
        .with_limits(
            nodes=given["NodeLimit"],
            iterations=given["IterationLimit"],
            solutions=INF if given["SolutionLimit"] == MAX_INT else given["SolutionLimit"],
        )
        .with_goal(
            gap=given["MIPGap"], gap_abs=given["MIPGapAbs"], cutoff=cutoff + ARITHMETIC * abs(cutoff) + SAME_OBJECTIVE
        )
        .with_settings(threads=max(1, given["Threads"]))
    )


def solve_single(plain: Plain, run: Run, request: Request, fixed: bool = False) -> tuple[Result, Outcome]:
    refuse_nonconvex(plain, run)
    model, result = plain.model, Result(Status.LOADED)
    _note_what_does_not_apply(plain, run, fixed)
    if plain.problem.quadratic is None and (conditioning := summary(plain.problem)):
        note(conditioning)
    if plain.problem.is_mip:
        with failures_named(plain, request):
            outcome, pool = solve_discrete(plain, run, request, result)
        result.scalars["Confirmed"] = int(outcome.confirmed)
        if outcome.status is Status.INFEASIBLE and request.goal.cutoff < INF:
            outcome = Outcome(Status.CUTOFF, bound=request.goal.cutoff)
    else:
        with failures_named(plain, request):
            outcome = _solve_without_integers(plain, run, request, result)
        pool = [] if outcome.x is None else [outcome.x]
        if outcome.x is not None and outcome.objective > request.goal.cutoff + noise(outcome.objective, plain.problem):
            outcome = Outcome(
                Status.CUTOFF if outcome.status is Status.OPTIMAL else outcome.status, bound=outcome.bound
            )
    result.status = outcome.status
    result.scalars["ObjBound"] = plain.user_value(outcome.bound)
    prices = outcome
    if fixed and plain.problem.is_mip and outcome.x is not None:
        prices = _hold_integers(plain, outcome.x, run, result)
        pool[0] = pool[0] if prices.x is None else prices.x
    if outcome.x is not None:
        _add_solutions(result, model, plain.solutions(pool), request)
    if model.is_discrete:
        result.scalars["MIPGap"] = relative_gap(result.scalars.get("ObjVal"), result.scalars["ObjBound"])
    if not model.is_discrete or fixed:
        result.variant = "fixed" if model.is_discrete else "model"
        _add_lp_values(result, plain, prices, run)
    return result, outcome


def relative_gap(objective: float | None, bound: float) -> float:
    if objective is None or (objective == 0 and bound != 0):
        return INF
    return abs(bound - objective) / abs(objective) if bound != objective else 0.0


def _solve_without_integers(plain: Plain, run: Run, request: Request, result: Result) -> Outcome:
    solve = solve_continuous if plain.problem.quadratic is None else solve_users_qp
    return solve(plain, run, request, result)


def _hold_integers(plain: Plain, x: Array, run: Run, result: Result) -> Outcome:
    run = run.overtime()
    held = plain._replace(problem=plain.problem.with_integers_at(x))
    result.arrays["held_at"] = x
    return _solve_without_integers(held, run, run.request(), result)


def _add_solutions(result: Result, model: Model, pool: list[Array], request: Request) -> None:
    """The last check is against the model as the user wrote it, so that it covers the reformulations too."""
    for x in reversed(pool):
        measures = measure(model, x, request.tolerances.feasibility, request.tolerances.integrality)
        if broken := worst(measures, 1):
            raise SolverError(
                "the solver's answer failed the check", f"it breaks {broken[0]}, by {rounded(broken[0].amount)}"
            )
    values = [model.objective_value(x) for x in pool]
    result.arrays["X"] = pool[0]
    result.scalars |= {"ObjVal": values[0], "SolCount": len(pool), **quality(measures)}
    bound = model.sense * result.scalars["ObjBound"]
    if bound >= model.sense * values[0] - ARITHMETIC * abs(values[0]):
        result.scalars["ObjBound"] = values[0]
    result.arrays["pool_values"] = np.array(values)
    if len(pool) > 1:
        result.arrays["pool"] = np.concatenate(pool[1:])


def _add_lp_values(result: Result, plain: Plain, outcome: Outcome, run: Run) -> None:
    model, arrays = plain.model, result.arrays
    if outcome.duals is not None and outcome.reduced_costs is not None:
        arrays["Pi"] = model.sense * outcome.duals[: model.num_rows] + 0.0
        arrays["RC"] = model.sense * plain.restore(outcome.reduced_costs) + 0.0
        if outcome.basis is not None:
            arrays["basis"] = outcome.basis
        else:
            result.missing.setdefault("VBasis", f"the solver {run.engine.name} gave no basis")
        if plain.problem.num_cols > model.num_vars and outcome.x is not None:  # ranging needs the helpers too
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
        result.missing["FarkasDual"] = "a lower bound is above its upper bound, which no sum of rows can show"


def _note_what_does_not_apply(plain: Plain, run: Run, fixed: bool) -> None:
    model = plain.model
    if plain.problem.is_mip:
        idle = [name for name in _LP_ATTRIBUTES if name in model.stored]
        parameters, kind = ["Method", "Crossover", "LPWarmStart", "InfUnbdInfo"], "LPs"
    else:
        idle = ["Start"] * any(model.starts) + [name for name in _MIP_ATTRIBUTES if name in model.stored]
        parameters, kind = ["PoolSearchMode"], "MIPs"
    idle += [name for name in parameters if run.parameters[name] != PARAMETERS[name].default]
    if idle and not (fixed and plain.problem.is_mip):
        note(f"{', '.join(idle)}: no effect here, since these affect only {kind}")
