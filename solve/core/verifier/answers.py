"""The last check of an answer, against the model as its user wrote it. So it covers every transformation too."""

from typing import NamedTuple

import numpy as np

from lpattr.model import tolerances
from lpattr.model.arithmetic import is_exact, term_sizes
from lpattr.model.errors import SolverError
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Status
from lpattr.solve.core.request import Request
from lpattr.solve.core.units import cost_unit
from lpattr.solve.core.verifier.gaps import Objective, allowed_gap, same_within
from lpattr.solve.core.verifier.violations import measure, quality, worst

_FAILED = "the solver's answer failed the check"


class Solution(NamedTuple):
    """Nothing changes these numbers afterwards."""

    x: Array
    value: float  # in the user's sense
    quality: dict[str, float]  # BoundVio, ConstrVio and IntVio


def verified_solution(model: Model, x: Array, request: Request) -> Solution:
    measures = measure(model, x, request.tolerances.feasibility, request.tolerances.integrality)
    if broken := worst(measures, 1):
        raise SolverError(_FAILED, f"it breaks {broken[0]}, by {rounded(broken[0].amount)}")
    return Solution(x, model.objective_value(x), quality(measures))


def verified_bound(model: Model, best: Solution, status: Status, bound: float, request: Request) -> float:
    """ObjBound for a proved bound, both in the user's sense. OPTIMAL stands only if the two are within the gap.

    A bound that differs from the value only by rounding is the same number, and is given with the value's digits.
    """
    objective, gap = _objective(model, best), model.sense * (best.value - bound)
    share = max(tolerances.ENGINE_OBJECTIVE, request.tolerances.optimality)
    if request.settings.method == "interior":
        share *= tolerances.GAP_PER_TOLERANCE
    error = 2 * objective.error(share)  # once for the search, and once for the way back to the user's terms
    if status is Status.OPTIMAL and not -error <= gap <= allowed_gap(best.value, request) + error:
        raise SolverError(_FAILED, f"its solution is worth {rounded(best.value)}, but its bound is {rounded(bound)}")
    if gap < -error:  # the solution refutes it
        return -model.sense * INF
    is_rounding = gap <= same_within(best.value, model.obj_con, objective.unit) + objective.error(0.0)
    return best.value if gap <= 0 or (is_rounding and not status.is_limit) else bound


def is_as_good(model: Model, found: Solution, known: Solution) -> bool:
    """Whether it is worth as much, apart from an engine's error. With several objectives, the first is compared."""
    objective = _objective(model, known)
    error = same_within(known.value, model.obj_con, objective.unit) + objective.error(tolerances.ENGINE_OBJECTIVE)
    loss = model.sense * (found.value - known.value)
    return abs(loss) <= error if model.objectives else loss <= error


def lost_digits(model: Model, best: Solution) -> float:
    """By how much ObjVal may differ for the numbers that the model's writer meant, if that is enough to matter.

    Numbers of 16 digits or more were rounded when they were written or read. In a square, that can decide the optimum.
    """
    if (q := model.quadratic) is None:
        return 0.0
    numbers = np.concatenate([q.value, model.obj, [model.obj_con]])
    factors = np.concatenate([best.x[q.row] * best.x[q.col] / 2, best.x, [1.0]])
    doubt = tolerances.EPSILON / 2 * float(np.abs(numbers * factors)[~is_exact(numbers)].sum())
    return doubt if doubt > _objective(model, best).error(tolerances.ENGINE_OBJECTIVE) else 0.0


def _objective(model: Model, best: Solution) -> Objective:
    x, q, steepest = best.x, model.quadratic, np.zeros(model.num_vars)
    for j, pieces in model.pwl_pieces().items():
        steepest[j] = max((abs(piece.slope) for piece in pieces), default=0.0)
    costs = np.abs(model.obj) + steepest
    slopes = costs if q is None else np.abs(model.obj + q.times(x)) + steepest
    terms, continuous = term_sizes(costs, q, x), ~(model.integer | model.binary)
    if model.pwl:  # their heights are terms too, and continuous helpers hold them
        return Objective(best.value, 1.0, INF, INF, float(slopes @ np.abs(x)))
    sensitive = float((slopes * np.abs(x))[continuous].sum())
    return Objective(best.value, cost_unit(costs, q), float(terms[continuous].sum()), float(terms.sum()), sensitive)
