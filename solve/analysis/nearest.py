"""Among a model's optima, the one that is nearest to a plan: the sum of the variables' changes is least."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from lpattr.model import quadratic
from lpattr.model.errors import SolverError
from lpattr.model.model import Model
from lpattr.model.notices import unheard
from lpattr.model.numbers import INF, Array
from lpattr.model.parameters import PARAMETERS
from lpattr.model.result import Result, Status
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.verifier.answers import Solution, is_as_good, verified_solution
from lpattr.solve.drivers.routing import solve_plain
from lpattr.solve.drivers.several_objectives import blends
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import Plain, reformulate

_NODES = 1000  # a shorter list is not worth a long search


def nearest_optimum(model: Model, optimum: Result, plan: Array, run: Run) -> tuple[Solution, bool]:
    """Also returns whether it is proved nearest. At worst it is the optimum that was given."""
    request = run.request().with_goal(gap=PARAMETERS["MIPGap"].default).with_limits(nodes=_NODES)
    known = verified_solution(model, optimum.arrays["X"], request)
    if run.stop() or model.has_curved_sides:  # along a curve, the tolerance alone would let the point move
        return known, False
    start = dict(enumerate(known.x.tolist()))
    plain = reformulate(replace(model, starts=[start] if model.is_discrete else [], stored={}), implied=True)
    problem = _with_distance(_as_good_as(plain, known, optimum), plan)
    plainly = run.branch()
    plainly.keeper = None
    plainly.parameters = run.parameters.changed(PoolSearchMode=0, Confirm=0, Crossover=-1, OptimalityTarget=-1)
    with suppress(SolverError), unheard():
        outcome = solve_plain(plain._replace(problem=problem), plainly, request)
        if outcome.x is not None:
            found = verified_solution(model, plain.restore(outcome.x), request)
            is_nearer = np.abs(found.x - plan).sum() < np.abs(known.x - plan).sum()
            if is_as_good(model, found, known):
                is_whole = model.quadratic is None or not model.is_discrete
                return found if is_nearer else known, outcome.status is Status.OPTIMAL and is_whole
    return known, False


def _as_good_as(plain: Plain, known: Solution, optimum: Result) -> Problem:
    """The variables of a quadratic objective are held, which leaves it linear."""
    model, problem = plain.model, plain.problem
    x = plain.extend(known.x, 0.0)
    if prices := _face(model, optimum):
        return problem.on_face(x, *prices)
    if model.objectives:
        limits = [(np.append(cost, x[len(cost) :]), float(cost @ known.x)) for cost, _ in blends(model)]
    elif model.pwl:
        products = 0.0 if problem.quadratic is None else quadratic.value(problem.quadratic, x)
        limits = [(problem.cost, model.sense * known.value - problem.offset - products)]
    else:
        limits = [(problem.cost, float(problem.cost @ x))]
    if problem.quadratic is not None:
        problem = problem.fixing(problem.quadratic.col_counts > 0, x)
    for cost, most in limits:
        problem = problem.with_row(cost, -INF, most)
    return problem


def _face(model: Model, optimum: Result) -> tuple[Array, Array] | None:
    """The prices of a plain LP's vertex."""
    is_plain = not (model.is_mip or model.pwl) and model.quadratic is None
    has_prices = optimum.arrays.keys() >= {"RC", "Pi", "basis"} and optimum.status is Status.OPTIMAL
    return (model.sense * optimum.arrays["RC"], model.sense * optimum.arrays["Pi"]) if is_plain and has_prices else None


def _with_distance(problem: Problem, plan: Array) -> Problem:
    """Where a variable can only rise, or only fall, its change is linear. Elsewhere x = plan + rise - fall."""
    count = len(plan)
    direction = (plan <= problem.lb[:count]) * 1.0 - (plan >= problem.ub[:count])
    cost = np.append(direction, np.zeros(problem.num_cols - count))
    builder = Builder(replace(problem, cost=cost, offset=-float(direction @ plan), quadratic=None))
    between = np.flatnonzero((problem.lb[:count] < plan) & (plan < problem.ub[:count]))
    rows = builder.add_rows(len(between), plan[between], plan[between])
    builder.add_entries(rows, between, 1.0)
    for sign in (-1.0, 1.0):
        builder.add_entries(rows, builder.add_columns(len(between), cost=1.0), sign)
    return builder.build()
