"""Piecewise-linear functions of one variable. The end segments continue; a repeated x is a jump."""

import re
from bisect import bisect_right
from fractions import Fraction
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

from lpattr.model.arithmetic import fraction
from lpattr.model.errors import MalformedValue, UsageError
from lpattr.model.numbers import INF, allowance, exact, parse_number
from lpattr.model.tolerances import AT_A_COST_JUMP, SAME_ON_A_PIECE

Points = tuple[tuple[float, float], ...]

_POINT = re.compile(r"\(\s*+([^\s,()]++)\s*+,\s*+([^\s,()]++)\s*+\)\s*+,?\s*+")


class Piece(NamedTuple):
    """y = y0 + slope (x - x0) on the closed interval [low, high]."""

    low: float
    high: float
    x0: float
    y0: float
    slope: float

    def at(self, x: float) -> float:
        return self.y0 + self.slope * (x - self.x0)


def parse_points(text: str) -> Points:
    return checked_points(listed_points(text))


def listed_points(text: str) -> list[tuple[float, float]]:
    text = text.strip()
    if _POINT.sub("", text):
        raise MalformedValue(f"'{text}' is not a list of points", remedy="Write them as '(0,0) (10,4) (20,12)'.")
    return [(parse_number(x), parse_number(y)) for x, y in _POINT.findall(text)]


def checked_points(points: list[tuple[float, float]], use: str = "objective") -> Points:
    what = f"invalid piecewise-linear {use}"
    if not all(isfinite(x) and isfinite(y) for x, y in points):
        raise UsageError(what, "a point is infinite")
    for (left, _), (right, _) in pairwise(points):
        if right < left:
            because = f"the breakpoints are unsorted: x = {exact(right)} follows x = {exact(left)}"
            raise UsageError(what, because, "List the points by rising x.")
    if len(points) < 2:
        raise UsageError(what, "it needs at least two points")
    return tuple(points)


def format_points(points: Points) -> str:
    return " ".join(f"({exact(x)}, {exact(y)})" for x, y in points)


def reaches_past_end_jump(points: Points, lb: float, ub: float) -> bool:
    """A jump at an end point leaves no segment to continue beyond it."""
    return (points[0][0] == points[1][0] > lb) or (points[-1][0] == points[-2][0] < ub)


def pieces(points: Points, lb: float, ub: float, sense: int) -> list[Piece]:
    """The pieces of sense * f within [lb, ub], from left to right. At any x the lowest piece counts."""
    found = []
    for k, ((x0, y0), (x1, y1)) in enumerate(pairwise(points)):
        low, high = max(lb, x0 if k else -INF), min(ub, x1 if k < len(points) - 2 else INF)
        if x0 < x1 and (low < high or low == high == lb == ub):
            found.append(Piece(low, high, x0, sense * y0, sense * (y1 - y0) / (x1 - x0)))
    # A listed point that lies below the segments beside it (in a jump) is a piece of its own.
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 == x1 and lb <= x0 <= ub:
            y = min(sense * y0, sense * y1)
            if all(piece.at(x0) > y + _noise(y) for piece in found if piece.low <= x0 <= piece.high):
                found.append(Piece(x0, x0, x0, y, 0.0))
    if lb == ub:  # a fixed variable on a kink or jump has one value
        return sorted(found, key=lambda piece: piece.at(lb))[:1]
    return sorted(found)


def is_convex(parts: list[Piece]) -> bool:
    return all(
        left.low < left.high
        and right.low < right.high
        and right.slope >= left.slope - _noise(left.slope)
        and abs(left.at(left.high) - right.at(right.low)) <= _noise(left.at(left.high))
        for left, right in pairwise(parts)
    )


def evaluate(points: Points, x: float, sense: int, lb: float = -INF, ub: float = INF) -> Fraction:
    """f(x), exactly. Within rounding error of a jump, the better side counts."""
    parts = pieces(points, lb, ub, sense) or pieces(points, -INF, INF, sense)
    own = min(parts, key=lambda piece: max(piece.low - x, x - piece.high))
    jumps = {
        x0 for (x0, _), (x1, _) in pairwise(points) if x0 == x1 and abs(x0 - x) <= allowance(AT_A_COST_JUMP, abs(x))
    }
    near = [piece for piece in parts if piece is own or piece.low in jumps or piece.high in jumps]
    return sense * min(_exactly(piece, points, x, sense) for piece in near)


def _exactly(piece: Piece, points: Points, x: float, sense: int) -> Fraction:
    """A piece's slope is rounded, so it is taken from the points again."""
    if not piece.slope:
        return fraction(piece.y0)
    x1, y1 = points[bisect_right(points, piece.x0, key=lambda point: point[0])]
    rise, run = fraction(sense * y1) - fraction(piece.y0), fraction(x1) - fraction(piece.x0)
    return fraction(piece.y0) + rise / run * (fraction(x) - fraction(piece.x0))


def _noise(value: float) -> float:
    return SAME_ON_A_PIECE * max(1.0, abs(value))
