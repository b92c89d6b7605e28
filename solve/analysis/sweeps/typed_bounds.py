"""Where a variable's type bends or breaks the relaxation, as its bound moves with t.

A binary's bounds are clipped at 0 and 1. A semi-continuous variable's reach to 0 at least, and once they cross, only 0
is left: there the optimum can jump.
"""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from lpattr.model.model import Model

ModelAt = Callable[[float], Model]


def straight_ranges(model_at: ModelAt, first: float, last: float) -> Iterator[tuple[float, float]]:
    """The relaxation moves in a straight line on each. At a jump, two neighbours are the last digit apart."""
    inner = sorted(t for t in _breaks(model_at, first, last) if first < t < last)
    for start, end in pairwise([first, *inner, last]):
        middle = (start + end) / 2
        start, end = _first_like(model_at, start, middle), _first_like(model_at, end, middle)
        if start < end:
            yield start, end


def _breaks(model_at: ModelAt, first: float, last: float) -> set[float]:
    """A bound that moves is t, or t times its present value. Either way it is t times its value at t = 1."""
    start, end, unit = model_at(first), model_at(last), model_at(1.0)
    breaks = set()
    for moves, rates, others in ((start.lb != end.lb, unit.lb, unit.ub), (start.ub != end.ub, unit.ub, unit.lb)):
        for typed, bounds in ((unit.semi | unit.binary, 0.0), (unit.binary, 1.0), (unit.semi, others)):
            chosen = moves & typed
            breaks |= set((np.broadcast_to(bounds, len(rates))[chosen] / rates[chosen] + 0.0).tolist())
    return breaks


def _first_like(model_at: ModelAt, t: float, middle: float) -> float:
    """On the way from t to the middle, the first value at which the same variables' bounds cross as there."""

    def crossed(position: float) -> list[bool]:
        model = model_at(position)
        return (model.lb > model.ub)[model.semi].tolist()

    wanted, step = crossed(middle), math.ulp(t or middle)
    while crossed(t) != wanted:
        t = min(t + step, middle) if t < middle else max(t - step, middle)
        step *= 2
    return t
