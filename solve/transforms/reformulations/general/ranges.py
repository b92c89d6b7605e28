"""The bounds that rows and general constraints imply together. The helpers' bounds, and so each big-M, follow."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.general import LOGICAL, General, graph
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import IMPLIED_BOUND
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation

_MOST_WORK = 300_000  # constraints visited in all rounds; a chain that is longer leaves its end unbounded
_NONZEROS_A_VISIT = 100  # propagating this many nonzeros takes about as long as visiting one constraint
_MARGIN = 2.0**-10  # so that no implied bound is ever met, and none takes a price from the user's own


class Box(NamedTuple):
    """Every feasible point lies within it."""

    lb: Array
    ub: Array


def open_box(size: int) -> Box:
    return Box(np.full(size, -INF), np.full(size, INF))


def implied_box(problem: Problem, constraints: list[General]) -> Box:
    """Rows and constraints take turns while either makes a bound finite."""
    box, open_ends = Box(problem.lb, problem.ub), -1
    for _ in range(2 + _MOST_WORK // (len(constraints) + problem.matrix.nonzeros // _NONZEROS_A_VISIT)):
        propagation = Propagation(replace(problem, lb=box.lb, ub=box.ub))
        if propagation.infeasible:
            break
        box = Box(*(side.copy() for side in propagation.bounds))
        for each in constraints:
            _narrow(box, each)
        if open_ends == (open_ends := int(np.isinf(box).sum())):
            break
    if (box.lb > box.ub).any():  # infeasible, or nearly so: the solve decides which
        box = Box(problem.lb, problem.ub)
    return Box(-_widened(-box.lb), _widened(box.ub))


def _widened(upper: Array) -> Array:
    with np.errstate(invalid="ignore"):
        wider = (np.ceil((upper + IMPLIED_BOUND * np.abs(upper)) / _MARGIN) + 1) * _MARGIN
    return np.where(np.isfinite(upper), wider, INF)


def _narrow(box: Box, each: General) -> None:
    """The result by its operands, and the operands by the result."""
    if each.kind in LOGICAL:
        return
    (lb, ub), result, operands = box, each.result, each.operands
    low, high = range_of(each, lb[operands], ub[operands])
    lb[result], ub[result] = max(lb[result], low), min(ub[result], high)
    if each.kind == "MIN":
        lb[operands] = np.maximum(lb[operands], lb[result])
    elif each.kind != "PWL":
        ub[operands] = np.minimum(ub[operands], ub[result])
        if each.kind != "MAX":
            lb[operands] = np.maximum(lb[operands], -ub[result])


def range_of(each: General, lb: Array, ub: Array) -> tuple[float, float]:
    if each.kind == "MIN":
        constant = INF if each.constant is None else each.constant
        return lb.min(initial=constant), ub.min(initial=constant)
    if each.kind == "MAX":
        constant = -INF if each.constant is None else each.constant
        return lb.max(initial=constant), ub.max(initial=constant)
    if each.kind == "PWL":
        values = [
            piece.at(end) if piece.slope else piece.y0
            for piece in graph(each.points)
            if piece.low <= ub[0] + _MARGIN and lb[0] - _MARGIN <= piece.high
            for end in np.clip([lb[0], ub[0]], piece.low, piece.high)
        ]
        return min(values, default=-INF), max(values, default=INF)
    sizes = np.maximum(-lb, ub)
    return 0.0, sizes.max(initial=0.0) if each.kind == "NORMINF" else sizes.sum()
