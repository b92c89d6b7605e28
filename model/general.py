"""Gurobi's general constraints that are piecewise linear: one variable is a function of others."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lpattr.model.names import Names
from lpattr.model.numbers import INF, Array, exact
from lpattr.model.piecewise import Piece, Points, format_points

KINDS = ("MIN", "MAX", "ABS", "AND", "OR", "PWL", "NORM1", "NORMINF")  # the order is part of a model's fingerprint
LOGICAL = ("AND", "OR")  # their variables are binary, whatever their type
_SPELLINGS = {"NORM1": "NORM ( 1 )", "NORMINF": "NORM ( Inf )"}


class General(NamedTuple):
    """x[result] = kind(x[operands]). ABS and PWL have one operand."""

    name: str
    kind: str
    result: int
    operands: list[int]
    constant: float | None = None  # one more operand of MIN or MAX
    points: Points = ()  # of PWL

    @property
    def variables(self) -> list[int]:
        return [self.result, *self.operands]

    def renumbered(self, new: list[int]) -> "General":
        return self._replace(result=new[self.result], operands=[new[j] for j in self.operands])

    def text(self, names: Names, by_name: bool = False) -> str:
        """As an LP file has it, without the label. `by_name` sorts the operands, whose order means nothing."""
        operands = sorted(names.take(self.operands)) if by_name else list(names.take(self.operands))
        operands += [] if self.constant is None else [exact(self.constant)]
        call = f"{_SPELLINGS.get(self.kind, self.kind)} ( {' , '.join(operands)} )".replace("(  )", "( )")
        return f"{names[self.result]} = {call}" + (f" : {format_points(self.points)}" if self.points else "")

    def wanted(self, x: Array) -> float:
        """The value that the result should have. At a jump of PWL it is the one nearest to the result's own."""
        values = x[self.operands]
        if self.kind == "PWL":
            return _on_graph(self.points, float(values[0]), float(x[self.result]))
        if self.kind in LOGICAL:
            return float((values > 0.5).all() if self.kind == "AND" else (values > 0.5).any())
        if self.kind == "MIN":
            return float(values.min(initial=INF if self.constant is None else self.constant))
        if self.kind == "MAX":
            return float(values.max(initial=-INF if self.constant is None else self.constant))
        return float(np.abs(values).max(initial=0.0) if self.kind == "NORMINF" else np.abs(values).sum())


def graph(points: Points, lb: float = -INF, ub: float = INF) -> list[Piece]:
    """The closed pieces of a PWL constraint's graph between two bounds on its operand, from left to right.

    The end segments continue. At a jump each listed point counts, and nothing between them.
    """
    found = []
    for k, ((x0, y0), (x1, y1)) in enumerate(pairwise(points)):
        low, high = max(lb, x0 if k else -INF), min(ub, x1 if k < len(points) - 2 else INF)
        if x0 < x1 and low <= high:
            found.append(Piece(low, high, x0, y0, (y1 - y0) / (x1 - x0)))
    for k, (x, y) in enumerate(points):
        ends_a_segment = any(other != x for other, _ in points[max(k - 1, 0) : k + 2])
        if not ends_a_segment and lb <= x <= ub:
            found.append(Piece(x, x, x, y, 0.0))
    return sorted(found)


def _on_graph(points: Points, x: float, y: float) -> float:
    """A piece that ends within rounding error of x counts too."""
    pieces, slop = graph(points), 1e-7 * max(1.0, abs(x))
    near = [piece for piece in pieces if piece.low - slop <= x <= piece.high + slop]
    return min((piece.at(x) for piece in near), key=lambda value: abs(value - y), default=INF)
