"""Members of an IIS with a number that is far from its siblings', as one with a slipped digit or sign is."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.attributes import Scope
from lpattr.model.numbers import HUGE, Array, rounded
from lpattr.views.conflict_members import Conflict, Family

_LEAST_SIBLINGS = 4
_MOST_ALIKE = 0.02  # of a family; where more are as far out, it is meant
_FAR = 2.5  # times the nearest of the rest
_SPREADS = 2.0  # quartile ranges beyond the quartiles, on a scale of logarithms
_MOST_TOLD = 3


class Outlier(NamedTuple):
    kind: str
    name: str
    number: str  # which of the member's numbers it is
    value: float
    low: float  # of its siblings
    high: float

    def record(self) -> dict[str, Any]:
        return dict(zip(("Member", "Name", "Number", "Value", "UsualLow", "UsualHigh"), self))

    def __str__(self) -> str:
        usual = rounded(self.low) if self.low == self.high else f"{rounded(self.low)} to {rounded(self.high)}"
        return f"Check {self.name}: its {self.number} is {rounded(self.value)}, and in the rest of its family {usual}."


def outliers(conflict: Conflict) -> list[Outlier]:
    found: list[Outlier] = []
    for family in conflict.families:
        scope = family.members[0].scope
        families = conflict.families_of(scope)
        if scope in (Scope.ROW, Scope.VARIABLE) and family.label not in families.by_shape:  # those mix many things
            siblings = families.codes == families.labels.index(family.label)
            found += _of_sides(conflict, family, siblings)
            if scope is Scope.ROW:
                found += _of_coefficients(conflict, family, siblings)
    return found[:_MOST_TOLD]


def _of_sides(conflict: Conflict, family: Family, siblings: Array) -> Iterator[Outlier]:
    model = conflict.model
    values = {"LB": model.lb, "UB": model.ub}.get(family.kind, model.rhs)
    is_far, low, high = _far(np.where(siblings, values, 0.0))
    for member in (each for each in family.members if is_far[each.element]):
        number = "right side" if family.kind == "row" else family.kind
        yield Outlier(family.kind, member.name, number, float(values[member.element]), low, high)


def _of_coefficients(conflict: Conflict, family: Family, siblings: Array) -> Iterator[Outlier]:
    """Each is compared with those of its sign, on variables of its family."""
    model = conflict.model
    entries = np.flatnonzero(siblings[model.matrix.row])
    rows, columns, values = model.matrix.row[entries], model.matrix.col[entries], model.matrix.value[entries]
    is_member = np.isin(rows, family.elements)
    kinds = 2 * conflict.families_of(Scope.VARIABLE).codes[columns] + (values > 0)
    for kind in np.unique(kinds[is_member]).tolist():
        is_far, low, high = _far(np.where(kinds == kind, values, 0.0))
        for k in np.flatnonzero(is_far & is_member)[:_MOST_TOLD].tolist():
            number = f"coefficient of {model.var_names[int(columns[k])]}"
            yield Outlier("row", model.row_names[int(rows[k])], number, float(values[k]), low, high)


def _far(values: Array) -> tuple[Array, float, float]:
    """Which are far from the others, and the range of those others. Zero and infinity are meant, and do not count."""
    counts = (values != 0) & (np.abs(values) < HUGE)
    sizes = np.sort(np.abs(values[counts]))
    if len(sizes) <= _LEAST_SIBLINGS:
        return np.zeros(len(values), bool), 0.0, 0.0
    few = max(1, int(_MOST_ALIKE * len(sizes)))
    lower, upper = np.quantile(sizes, [0.25, 0.75])
    fence = (upper / lower) ** _SPREADS
    least, most = min(sizes[few] / _FAR, lower / fence), max(sizes[-1 - few] * _FAR, upper * fence)
    is_far = counts & ((np.abs(values) < least) | (np.abs(values) > most))
    for of_one_sign in (counts & (values > 0), counts & (values < 0)):
        is_far |= of_one_sign & (of_one_sign.sum() <= few)
    rest = values[counts & ~is_far]
    return is_far, float(rest.min()), float(rest.max())
