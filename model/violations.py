"""How far a point is from meeting the user's own model. Every solution passes through here before it is shown."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lpattr.model.general import LOGICAL
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array, exact, rounded


class Violation(NamedTuple):
    kind: str  # "row", "bound", "integrality", "SOS", "indicator" or "general constraint"
    name: str
    amount: float
    detail: str

    def __str__(self) -> str:
        return f"{self.kind} {self.name}: {self.detail}"


class Measure(NamedTuple):
    """One kind of condition: by how much each is missed, and by how much it may be."""

    kind: str
    amount: Array
    allowed: Array
    describe: Callable[[int], tuple[str, str]]
    kinds: Sequence[str] = ()  # of each condition, where they are not all of one kind


def outside(values: Array, low: Array, high: Array) -> Array:
    return np.maximum(0.0, np.maximum(low - values, values - high))


def allowance(tolerance: float, size: Array) -> Array:
    return tolerance * np.maximum(1.0, size)


def row_allowance(matrix: Matrix, x: Array, integer: Array, tolerance: float) -> Array:
    """Relative to the row's terms. An integer's term is exact up to rounding, so a big-M widens nothing."""
    return allowance(tolerance, matrix.row_sizes(np.where(integer, 1e-6 * x, x)))


def measure(model: Model, x: Array, feasibility: float, integrality: float) -> list[Measure]:
    activity = model.matrix.times(x)
    lb, ub = model.hull()
    off_bound = outside(x, lb, ub)
    if (semi := model.semi).any():
        off_bound = np.where(semi, np.minimum(np.abs(x), outside(x, model.lb, model.ub)), off_bound)
        lb, ub = np.where(semi, model.lb, lb), np.where(semi, model.ub, ub)
    integer = model.integer | model.binary
    fraction = np.where(integer, np.abs(x - np.round(x)), 0.0)
    whole = integer & (fraction == 0)

    def row(i: int) -> tuple[str, str]:
        return model.row_names[i], _beyond(activity[i], model.row_lb[i], model.row_ub[i])

    def bound(j: int) -> tuple[str, str]:
        return model.var_names[j], _beyond(x[j], lb[j], ub[j])

    def integrality_of(j: int) -> tuple[str, str]:
        return model.var_names[j], f"{exact(x[j])} is not a whole number"

    allowed = row_allowance(model.matrix, x, whole, feasibility)
    return [
        Measure("bound", off_bound, allowance(feasibility, np.abs(np.where(whole, 0, x))), bound),
        Measure("row", outside(activity, model.row_lb, model.row_ub), allowed, row),
        Measure("integrality", fraction, np.full(len(x), integrality), integrality_of),
        _sets(model, x, feasibility),
        _with_general(_indicators(model, x, feasibility), model, x, feasibility),
    ]


def worst(measures: list[Measure], most: int) -> list[Violation]:
    """The conditions that are missed by more than they may be, worst first."""
    found = []
    for kind, amount, allowed, describe, kinds in measures:
        broken = np.flatnonzero(~(amount <= allowed))
        for index in broken[np.argsort(-amount[broken], kind="stable")[:most]].tolist():
            name, detail = describe(index)
            found.append(Violation(kinds[index] if kinds else kind, name, float(amount[index]), detail))
    return sorted(found, key=lambda violation: -violation.amount)[:most]


def quality(measures: list[Measure]) -> dict[str, float]:
    largest = {each.kind: float(each.amount.max(initial=0.0)) for each in measures}
    rows = max(largest["row"], largest["indicator"], largest["SOS"])
    return {"BoundVio": largest["bound"], "ConstrVio": rows, "IntVio": largest["integrality"]}


def _beyond(value: float, low: float, high: float) -> str:
    side = f"below {rounded(low)}" if value < low else f"above {rounded(high)}"
    return f"{rounded(value)} is {side}"


def _sets(model: Model, x: Array, tolerance: float) -> Measure:
    """A set is missed by its largest value outside the best window of one or two members."""
    amount = np.zeros(len(model.sos))
    for index, sos in enumerate(model.sos):
        sizes = np.abs(x[sos.members])
        if len(sizes) > sos.kind:
            first = int(np.argmax(np.convolve(sizes, np.ones(sos.kind), "valid")))
            amount[index] = np.delete(sizes, range(first, first + sos.kind)).max()

    def describe(index: int) -> tuple[str, str]:
        sos = model.sos[index]
        nonzero = [model.var_names[j] for j in sos.members if abs(x[j]) > tolerance]
        return sos.name, f"{', '.join(nonzero[:5])} are all nonzero in an SOS{sos.kind}"

    return Measure("SOS", amount, np.full(len(amount), tolerance), describe)


def _indicators(model: Model, x: Array, tolerance: float) -> Measure:
    terms = [x[each.members] * each.coefficients for each in model.indicators]
    activity = np.array([each.sum() for each in terms])
    on = np.array([round(x[each.switch]) == each.value for each in model.indicators], bool)
    low = np.where(on, [each.low for each in model.indicators], -INF)
    high = np.where(on, [each.high for each in model.indicators], INF)

    def describe(index: int) -> tuple[str, str]:
        return model.indicators[index].name, _beyond(activity[index], low[index], high[index])

    sizes = np.array([np.abs(each).sum() for each in terms])
    return Measure("indicator", outside(activity, low, high), allowance(tolerance, sizes), describe)


def _with_general(indicators: Measure, model: Model, x: Array, tolerance: float) -> Measure:
    """One measure for all of `Model.gen_constrs`. A general constraint is missed by the error of its result."""
    if not model.general:
        return indicators
    count, results = len(model.indicators), x[[each.result for each in model.general]]
    wanted = np.array([each.wanted(x) for each in model.general])
    # A PWL is computed from its operand, so an error in that is in the result too.
    sizes = np.abs(results) + [abs(x[each.operands[0]]) if each.kind == "PWL" else 0.0 for each in model.general]
    logical = np.array([each.kind in LOGICAL for each in model.general])
    amount = np.abs(np.where(logical, np.round(results), results) - wanted)

    def describe(index: int) -> tuple[str, str]:
        if index < count:
            return indicators.describe(index)
        each, k = model.general[index - count], index - count
        name = model.var_names[each.result]
        return each.name, f"{name} is {rounded(results[k])}, but the {each.kind} is {rounded(wanted[k])}"

    allowed = np.append(indicators.allowed, allowance(tolerance, sizes))
    kinds = ["indicator"] * count + ["general constraint"] * len(model.general)
    return Measure("indicator", np.append(indicators.amount, amount), allowed, describe, kinds)
