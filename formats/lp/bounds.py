"""The Bounds section: one statement read token by token, and all of them applied as arrays."""

from math import nan
from typing import NamedTuple

import numpy as np

from lpattr.formats.draft import Draft
from lpattr.formats.lp.dialects import Dialect
from lpattr.formats.lp.tokens import Cursor
from lpattr.model.numbers import HUGE, INF, Array


class Bound(NamedTuple):
    name: str
    low: float  # NaN if the statement leaves it alone
    high: float
    is_free: bool
    line: int


def read_bound(cursor: Cursor) -> Bound:
    low = nan
    high = nan
    is_free = False
    length = cursor.number_length()
    comparisons = []
    if length and cursor.peek(length).kind == "sense" and cursor.peek(length + 1).kind == "name":
        value = cursor.number("a bound")
        comparisons.append(({"<": ">", ">": "<", "=": "="}[cursor.sense()], value))
    name = cursor.variable()
    token = cursor.last
    if cursor.peek().text.lower() == "free" and not comparisons:
        cursor.take()
        low = -INF
        is_free = True
    elif cursor.peek().kind == "sense" or not comparisons:
        if cursor.peek().kind != "sense":
            raise cursor.unexpected("<=, >=, = or `free`")
        comparisons.append((cursor.sense(), cursor.number("a bound")))
    if len(comparisons) == 2:
        if {comparisons[0][0], comparisons[1][0]} != {"<", ">"}:
            raise cursor.error(token, "the two comparisons of a bound must both be <=, or both >=")
        if comparisons[0][0] == "<":
            message = f"{name} is read as lying between the two numbers; Gurobi swaps them in `u >= x >= l`"
            cursor.warn(token.line, "a falling pair of bounds", message)
    following = cursor.peek()
    if following.line == cursor.last.line and following.kind != "end" and cursor.peek(1).kind not in ("sense", "name"):
        raise cursor.error(following, f"'{following.text}' follows a bound", "Write one bound a line.")
    for sense, value in comparisons:
        low, high = (low if sense == "<" else value), (high if sense == ">" else value)
    return Bound(name, low, high, is_free, token.line)


def as_arrays(bounds: list[Bound]) -> list[Array]:
    """The fields after the name."""
    return [np.array([each[k] for each in bounds], kind) for k, kind in enumerate((float, float, bool, int), 1)]


class Bounds:
    def __init__(self, draft: Draft, dialect: Dialect) -> None:
        self._draft = draft
        self._dialect = dialect
        self._lone_uppers: list[tuple[Array, Array]] = []  # columns and lines that warn unless a lower bound is given

    def apply(self, targets: Array, low: Array, high: Array, is_free: Array, lines: Array) -> None:
        """The last bound on a side counts."""
        columns = self._draft.columns
        has_low = ~np.isnan(low)
        has_high = ~np.isnan(high)
        columns.lb[targets[has_low]], columns.ub[targets[has_high]] = low[has_low], high[has_high]
        columns.lb_given[targets[has_low]] = True
        lone = has_high & ~has_low & ((high < 0) | (self._dialect is Dialect.OR_TOOLS))
        self._lone_uppers.append((targets[lone], lines[lone]))
        if len(freed := np.flatnonzero(is_free & (columns.ub[targets] < HUGE))):
            last_upper = np.full(columns.count, -1)
            last_upper[targets[has_high]] = np.flatnonzero(has_high)
            freed = freed[last_upper[targets[freed]] < freed]
            message = "{name} is free below, and keeps its upper bound, as in Gurobi; CPLEX and HiGHS drop that bound"
            self._draft.warn_of_columns(targets[freed], lines[freed], "`free` after an upper bound", message)

    def finish(self) -> None:
        columns = self._draft.columns
        if self._dialect is Dialect.OR_TOOLS:
            kind = "a lower bound that OR-Tools left out"
            below = INF
            message = "{name} keeps the lower bound 0, but OR-Tools writes this line for -inf; have it write MPS"
        else:
            kind = "a negative upper bound"
            below = 0.0
            message = (
                "{name} has a negative upper bound, and its lower bound stays 0; write `-inf <= {name}` to remove it"
            )
        for targets, lines in self._lone_uppers:
            chosen = ~columns.lb_given[targets] & (columns.ub[targets] < below)
            self._draft.warn_of_columns(targets[chosen], lines[chosen], kind, message)
