"""CPLEX's `b = 1 <- row` and `b = 1 <-> row`, as indicators: if b is not 1, the row must fail.

A row fails by at least a whole unit if its terms are whole, and otherwise by CPLEX's margin. A row with two sides
can fail below or above; two new binaries say which, and a new row demands one of them whenever b is not 1.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lpattr.model.names import unused
from lpattr.model.numbers import HUGE, INF

if TYPE_CHECKING:
    from lpattr.formats.draft import Draft

_MARGIN = 1e-3


class Converse(NamedTuple):
    row: int
    line: int
    is_equivalence: bool  # the row also holds if b is 1


def add_converses(draft: "Draft") -> None:
    """Call this when the types of all variables are known."""
    terms = draft.terms_of([each.row for each in draft.converses])
    taken = set(draft.row_names)
    for row, line, is_equivalence in draft.converses:
        members, coefficients = terms[row]
        name = draft.row_names[row]
        switch, value = draft.switches[row]
        failures = _failures(draft, row, line, members, coefficients)
        conditions = [(switch, 1 - value)]
        stem = name or f"GC{list(draft.switches).index(row)}"
        if len(failures) != 1:
            conditions = [(_new_binary(draft, f"{stem}_{side}"), 1) for side in failures]
            choice = draft.add_row(unused(f"{stem}_fails", taken), "=", value)
            for column, coefficient in ((switch, 1.0 if value else -1.0), *((j, 1.0) for j, _ in conditions)):
                draft.add_entry(choice, column, coefficient)
        reusable = [] if is_equivalence else [row]
        for (side, (low, high)), condition in zip(failures.items(), conditions):
            target = reusable.pop() if reusable else draft.add_row(unused(f"{stem}_{side}", taken), "=")
            for column, coefficient in zip(members, coefficients) if target != row else ():
                draft.add_entry(target, column, coefficient)
            draft.set_sides(target, low, high)
            draft.switches[target] = condition


def _failures(
    draft: "Draft", row: int, line: int, members: list[int], coefficients: list[float]
) -> dict[str, tuple[float, float]]:
    """The sides of the row's terms for each way in which it can fail."""
    low = draft.row_lb[row]
    high = draft.row_ub[row]
    columns = draft.columns
    is_whole = np.all(columns.integer[members] | columns.binary[members]) and all(map(float.is_integer, coefficients))
    if not is_whole:
        message = f"the row is taken to fail only if it misses by {_MARGIN} or more, as in CPLEX"
        draft.warn(line, "an equivalence on terms that are not whole", message)
    failures = {}
    if abs(low) < HUGE:
        failures["below"] = (-INF, math.ceil(low) - 1.0 if is_whole else low - _MARGIN)
    if abs(high) < HUGE:
        failures["above"] = (math.floor(high) + 1.0 if is_whole else high + _MARGIN, INF)
    return failures


def _new_binary(draft: "Draft", name: str) -> int:
    while draft.columns.find(name) is not None:
        name += "_"
    column = draft.columns.add(name)
    draft.columns.binary[column] = True
    return column
