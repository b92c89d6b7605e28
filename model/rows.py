"""A row's sense, right side and two sides are views of one another; these functions keep them in step."""

import numpy as np

from lpattr.model.errors import UsageError
from lpattr.model.model import Model
from lpattr.model.numbers import INF, Array, as_lower, as_upper


def sides(sense: str, rhs: float) -> tuple[float, float]:
    return -INF if sense == "<" else rhs, INF if sense == ">" else rhs


def sense_of(low: Array, high: Array) -> Array:
    return np.select([low == high, low == -INF, high == INF], ["=", "<", ">"], "R")


def set_rhs(model: Model, rows: Array | list[int], value: Array | float) -> None:
    """A two-sided row keeps its width."""
    sense = model.row_sense[rows]
    low = model.row_lb[rows]
    high = model.row_ub[rows]
    with np.errstate(invalid="ignore"):
        shifted = np.where(high == value, low, value - (high - low))
    if (np.isinf(value) & (sense == "R")).any():
        raise UsageError("a two-sided row cannot have an infinite RHS", remedy="Set RowLB or RowUB instead.")
    model.row_lb[rows] = np.select([sense == "<", sense == "R"], [-INF, shifted], value)
    model.row_ub[rows] = np.where(sense == ">", INF, value)


def set_sense(model: Model, rows: list[int], sense: str) -> None:
    """A two-sided row keeps the side that the new sense names; `=` keeps the upper one."""
    old = model.row_sense[rows]
    low = model.row_lb[rows]
    high = model.row_ub[rows]
    if sense == "R":
        if (old != "R").any():
            raise UsageError("Sense R needs two sides", remedy="Set RowLB and RowUB; the sense follows.")
        return
    rhs = np.where((old == ">") | ((old == "R") & (sense == ">")), low, high)
    model.row_sense[rows] = sense
    set_rhs(model, rows, rhs)


def set_side(model: Model, rows: Array | list[int], value: Array | float, upper: bool) -> None:
    (model.row_ub if upper else model.row_lb)[rows] = value
    low, high = as_lower(model.row_lb[rows]), as_upper(model.row_ub[rows])
    free = (low == -INF) & (high == INF) & (model.row_sense[rows] == ">")
    model.row_lb[rows], model.row_ub[rows] = low, high
    model.row_sense[rows] = np.where(free, ">", sense_of(low, high))
