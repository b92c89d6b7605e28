"""Each feature as a choice: a list of alternatives, of which one must hold. An alternative is a list of rows."""

import itertools
from fractions import Fraction
from typing import NamedTuple

from oracle.models import INF, Row, between, nonzero


class Segment(NamedTuple):
    low: Fraction
    high: Fraction
    slope: Fraction
    intercept: Fraction

    def at(self, x):
        return self.slope * x + self.intercept


def segments(points):
    """The pieces of the line through these points. The outer ones have no end, and a jump is never at an end."""
    found = []
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        if x0 < x1:
            slope = Fraction(y1 - y0) / (x1 - x0)
            found.append(Segment(x0, x1, slope, y0 - slope * x0))
    found[0] = found[0]._replace(low=-INF)
    found[-1] = found[-1]._replace(high=INF)
    return found


def choices(model):
    """By the name of the variable or constraint. Integrality and the objective are not among them."""
    found = {}
    for j, variable in enumerate(model.variables):
        if variable.is_semi:
            found[f"x{j}"] = [[between(j, 0, 0)], [between(j, variable.low, variable.high)]]
    for k, (order, members) in enumerate(model.sets):
        left_out = (members[:first] + members[first + order :] for first in range(len(members) - order + 1))
        found[f"s{k}"] = [[between(j, 0, 0) for j in zeros] for zeros in left_out]
    for k, (switch, value, row) in enumerate(model.indicators):
        found[f"i{k}"] = [[between(switch, 1 - value, 1 - value)], [between(switch, value, value), row]]
    for k, general in enumerate(model.generals):
        found[f"g{k}"] = _on_the_line(general) if general.function == "PWL" else _extreme(general)
    return found


def function_value(general, x):
    if general.function == "PWL":
        argument = x[general.arguments[0]]
        return next(each.at(argument) for each in segments(general.points) if each.low <= argument <= each.high)
    values = [sum(a * x[j] for j, a in terms.items()) + constant for terms, constant in _candidates(general)]
    return min(values) if _is_least(general) else max(values)


def _on_the_line(general):
    (argument,) = general.arguments
    return [
        [between(argument, low, high), Row(nonzero({general.result: 1, argument: -slope}), intercept, intercept)]
        for low, high, slope, intercept in segments(general.points)
    ]


def _is_least(general):
    return general.function in ("MIN", "AND")


def _candidates(general):
    """Every function but PWL is the least or the largest of some (terms, constant)."""
    arguments = general.arguments
    if general.function == "NORM1":
        return [(dict(zip(arguments, signs)), 0) for signs in itertools.product((1, -1), repeat=len(arguments))]
    signs = (1, -1) if general.function in ("ABS", "NORMINF") else (1,)
    candidates = [({j: sign}, 0) for j in arguments for sign in signs]
    return candidates if general.constant is None else [*candidates, ({}, general.constant)]


def _extreme(general):
    """The result is beyond every candidate, and equal to one."""
    equal = [
        Row({general.result: 1} | {j: -a for j, a in terms.items()}, constant, constant)
        for terms, constant in _candidates(general)
    ]
    beyond = [row._replace(low=-INF) if _is_least(general) else row._replace(high=INF) for row in equal]
    return [[row, *beyond[:k], *beyond[k + 1 :]] for k, row in enumerate(equal)]
