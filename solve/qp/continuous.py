"""The solve of a user's QP without integers: which method fits its objective, and what is refused."""

from dataclasses import replace

import numpy as np

from lpattr.model import quadratic
from lpattr.model.notices import note
from lpattr.model.numbers import Array
from lpattr.model.parameters import PARAMETERS
from lpattr.solve.core.curvature import is_convex
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.request import Request
from lpattr.solve.qp.convex import solve_convex
from lpattr.solve.qp.local import solve_locally
from lpattr.solve.qp.rounded import solve_nearly_convex
from lpattr.solve.qp.shape import global_remedy, refusal
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.products import without_fixed_factors
from lpattr.solve.transforms.reformulations.plain import Plain


def solve_continuous_qp(plain: Plain, run: Run, request: Request, may_be_local: bool) -> Outcome:
    problem, certificate = plain.problem, bool(run.parameters["InfUnbdInfo"])
    q = quadratic.among(problem.quadratic, problem.lb != problem.ub)
    missing = {"VBasis": "the optimum of a quadratic objective need not be a vertex, so it has no basis or ranges"}
    if q is None or is_convex(q):
        note_idle(plain, run, ("VBasis", "CBasis", "PStart", "DStart"))
        outcome = solve_convex(problem, run, request, certificate, by_barrier=True)
        if outcome.interior is None:
            missing["BarX"] = "the model was decided without the barrier"
        return replace(outcome, missing=missing)
    missing["BarX"] = "the objective is not convex, so a local search ran in place of the barrier"
    note_idle(plain, run, ("VBasis", "CBasis", "DStart"))
    varying = without_fixed_factors(problem)
    assert varying.quadratic is not None
    if may_be_local:
        outcome = solve_locally(problem, local_start(plain), run, request, certificate)
    elif found := solve_nearly_convex(problem, run, request, certificate):
        outcome = found
    else:
        remedy = f"{global_remedy(run.parameters)} OptimalityTarget=1 finds a local optimum, starting from PStart."
        raise refusal(plain.model, varying.quadratic, remedy.lstrip())
    return replace(outcome, interior=None, missing=missing)


def local_start(plain: Plain) -> Array:
    start = plain.model.stored.get("PStart", np.full(plain.model.num_vars, np.nan))
    if (missing := np.isnan(start)).all():
        note("PStart is not set, so the local search starts from the feasible point nearest to 0")
        return plain.extend(np.zeros(len(start)))
    if missing.any():
        note(f"PStart gives {int((~missing).sum())} of {len(start)} values; the others start at any that are feasible")
    return plain.extend(start)


def note_idle(plain: Plain, run: Run, attributes: tuple[str, ...]) -> None:
    idle = [name for name in attributes if name in plain.model.stored]
    idle += [name for name in ("Crossover", "LPWarmStart") if run.parameters[name] != PARAMETERS[name].default]
    idle += ["Method"] * (run.parameters["Method"] not in (-1, 2))
    if "Solver" in run.parameters.given:
        solver = "Clarabel solves quadratic rows" if plain.problem.quadratic_rows else "PIQP solves a QP"
        note(f"{solver}; {run.engine.name} only decides whether it is infeasible or unbounded")
    if idle:
        note(f"{', '.join(idle)}: no effect here, since a QP is solved by the barrier, which starts afresh")
