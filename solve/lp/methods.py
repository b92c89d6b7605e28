"""The solve of a user's LP: its warm start, its method, and a vertex at the end."""

from dataclasses import replace

import numpy as np

from lpattr.model.access import stored
from lpattr.model.errors import SolverError
from lpattr.model.notices import counted, note, warn
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.problem import AT_LOWER, BASIC, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.statuses import at_existing_bounds
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.core.verifier.prices import proved_bound, shown_prices
from lpattr.solve.lp import basis as bases
from lpattr.solve.lp.certified import checked_again, decide_plainly, solve_lp, uncrossed
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.conditioned import Conditioned
from lpattr.solve.transforms.reformulations.plain import Plain
from lpattr.solve.transforms.rows_as_bounds import rows_as_bounds

_METHODS = {0: "primal", 1: "dual", 2: "barrier"}


def solve_continuous(plain: Plain, run: Run, request: Request) -> Outcome:
    problem, given = plain.problem, run.parameters
    method = _METHODS.get(given["Method"], "") if run.engine.abilities.acts_on("Method") else ""
    request, barrier = request.with_settings(method=method).with_advice(start=None), Outcome(Status.LOADED)
    if method == "barrier":
        barrier = _interior_point(problem, run, request)
        if given["Crossover"] == 0 and barrier.status is Status.OPTIMAL:
            return replace(barrier, missing={"VBasis": "Crossover=0 leaves an interior point, which has no basis"})
    elif given["LPWarmStart"] != 0:
        request = _warm_started(plain, run, request)
    outcome = solve_lp(problem, run, request.with_settings(contested=True), certificate=bool(given["InfUnbdInfo"]))
    if outcome.status is Status.OPTIMAL and outcome.basis is None and run.engine.abilities.acts_on("VBasis"):
        outcome = _to_vertex(problem, outcome, run, request)
    if outcome.status is Status.OPTIMAL and given["Crossover"] == 0 and barrier.interior is not None:
        warn("the barrier's point does not meet the tolerances, so crossover ran after all")
    return replace(outcome, interior=barrier.interior, missing=barrier.missing)


def _interior_point(original: Problem, run: Run, request: Request) -> Outcome:
    """The barrier's last iterate, however it ended. The status is LOADED unless that is optimal."""
    if bounded := rows_as_bounds(original):
        found = bounded.outcome(_interior_point(bounded.problem, run, request))
        checked = checked_again(original, found, request.with_settings(method="interior"))
        return checked or Outcome(Status.LOADED, interior=found.interior)
    conditioned, request = Conditioned(original), request.with_settings(method="interior")
    problem = conditioned.problem
    if decide_plainly(problem, request):
        return Outcome(Status.LOADED, missing={"BarX": "the model was decided before the barrier ran"})
    claim = run.call(uncrossed(problem), request)
    if not claim.barrier_iterations or claim.x is None or not np.isfinite(claim.x).all():
        took_steps = claim.barrier_iterations or (claim.status and claim.status.is_limit)
        because = "the barrier gave no iterate" if took_steps else "the barrier took no step"
        return Outcome(Status.LOADED, missing={"BarX": because})
    x = feasible_point(problem, claim.x, request) if claim.status is Status.OPTIMAL else None
    unproved = Outcome(Status.LOADED, interior=conditioned.back(claim.x if x is None else x))
    if x is None or claim.duals is None or (prices := shown_prices(problem, x, claim.duals, request)) is None:
        return unproved
    if (bound := proved_bound(problem, x, claim.duals, request, leniently=True)) is None:
        return unproved
    outcome = conditioned.outcome(Outcome(Status.OPTIMAL, x, INF, bound, *prices, interior=x, proof=Proof.CERTIFIED))
    return outcome if feasible_point(original, outcome.x, request) is not None else unproved


def _to_vertex(problem: Problem, outcome: Outcome, run: Run, request: Request) -> Outcome:
    """Crossover and postsolve can stop between bounds. The simplex finishes from a basis near that point."""
    start = bases.from_vectors(problem, outcome.x, outcome.duals, run)
    try:
        vertex = solve_lp(
            problem,
            run,
            request.with_settings(method="dual", presolve=0).with_advice(basis=start).with_limits(iterations=INF),
        )
    except SolverError:
        return outcome
    return vertex if vertex.status is Status.OPTIMAL and vertex.basis is not None else outcome


def _warm_started(plain: Plain, run: Run, request: Request) -> Request:
    given = plain.model.stored.keys() & {"VBasis", "CBasis", "PStart", "DStart"}
    if not given or decide_plainly(plain.problem, request):
        return request
    if not run.engine.abilities.acts_on("VBasis"):
        warn(f"the solver {run.engine.name} cannot act on {' and '.join(sorted(given))}")
        return request
    start, method = _set_basis(plain), request.settings.method
    if start is None:
        x, y = _whole_vector(plain, "PStart"), _whole_vector(plain, "DStart")
        if x is None and y is None:
            return request
        start = bases.from_vectors(plain.problem, *_with_helpers(plain, x, y), run)
        used = "PStart" if y is None else "DStart" if x is None else "PStart and DStart"
        method = method or ("primal" if y is None else "dual")
        note(f"starting from a basis derived from {used}")
    presolve = request.settings.presolve if run.parameters["LPWarmStart"] == 2 else 0
    return request.with_advice(basis=start).with_settings(method=method, presolve=presolve)


def _whole_vector(plain: Plain, name: str) -> Array | None:
    values = plain.model.stored.get(name)
    if values is not None and (missing := int(np.isnan(values).sum())):
        warn(f"{name} is not used: it is incomplete, with {counted(missing, 'entry', 'entries')} undefined")
        return None
    return values


def _with_helpers(plain: Plain, x: Array | None, y: Array | None) -> tuple[Array | None, Array | None]:
    """The only helpers of an LP are the costs of convex piecewise-linear objectives, and their rows."""
    model, problem = plain.model, plain.problem
    if x is not None:
        x = np.append(x, [max(piece.at(x[j]) for piece in parts) for j, parts in model.pwl_pieces().items() if parts])
    if y is not None:
        y = np.append(model.sense * y, np.zeros(problem.num_rows - model.num_rows))
    return x, y


def _set_basis(plain: Plain) -> Array | None:
    model, problem = plain.model, plain.problem
    statuses = np.append(stored(model, "VBasis"), stored(model, "CBasis"))
    if np.isnan(statuses).all():
        return None
    if missing := int(np.isnan(statuses).sum()):
        fault = f"it is incomplete, with {counted(missing, 'entry', 'entries')} of VBasis and CBasis undefined"
    elif model.pwl:
        fault = "it does not say on which pieces the piecewise-linear objectives are; PStart does"
    else:
        fault = bases.fault_of(problem, statuses)
    if fault:
        warn(f"the basis is not used, and the solve starts cold: {fault}")
        return None
    return at_existing_bounds(problem, _with_row_sides(problem, statuses))


def _with_row_sides(problem: Problem, statuses: Array) -> Array:
    """CBasis does not say at which side a two-sided row is. The sign of its dual does."""
    n = problem.num_cols
    two_sided = (
        np.isfinite(problem.row_ub - problem.row_lb) & (problem.row_lb < problem.row_ub) & (statuses[n:] != BASIC)
    )
    if two_sided.any() and (duals := bases.duals_of(problem, statuses)) is not None:
        statuses[n:][two_sided] = AT_LOWER - (duals[two_sided] < 0)
    return statuses
