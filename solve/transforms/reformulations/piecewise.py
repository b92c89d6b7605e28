"""A piecewise-linear cost f(x), as its pieces within the bounds of x.

Convex: minimise t with t >= each piece. That is an LP, and the reduced cost of x includes the slope in force.
Otherwise: one binary y a piece, and exactly one is chosen. x = sum(a y + d), where a is a finite end of the piece and
d is the step from it, 0 while y is. The cost is sum(f(a) y + slope d). Pieces are closed, so at a jump the best wins.
"""

from math import isfinite

import numpy as np

from lpattr.model.model import Model
from lpattr.model.numbers import INF
from lpattr.model.piecewise import Piece, is_convex
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.shifting import common_origin


def add(model: Model, builder: Builder) -> None:
    for column, pieces in model.pwl_pieces().items():
        if pieces:  # there are none between crossed bounds
            (_epigraph if is_convex(pieces) else _choice)(builder, column, pieces)


def _epigraph(builder: Builder, column: int, pieces: list[Piece]) -> None:
    rows = builder.add_rows(len(pieces), [piece.at(0.0) for piece in pieces], INF)
    builder.add_entries(rows, builder.add_columns(1, -INF, INF, cost=1.0), 1.0)
    builder.add_entries(rows, column, [-piece.slope for piece in pieces])


def _choice(builder: Builder, column: int, pieces: list[Piece]) -> None:
    # The end nearer to the listed points keeps the numbers small when a bound is far away.
    ends = np.array([p.low if isfinite(p.low) and abs(p.low - p.x0) <= abs(p.high - p.x0) else p.high for p in pieces])
    chosen = builder.add_binaries(len(pieces), cost=[piece.at(end) for piece, end in zip(pieces, ends)])
    lows, highs, _, _, slopes = np.array(pieces).T
    steps = builder.add_columns(len(pieces), lows - ends, highs - ends, cost=slopes)
    builder.add_row(chosen, 1.0, 1.0, 1.0)
    origin = common_origin(ends)  # one piece is chosen, so no binary need carry a timestamp
    builder.add_row([*chosen, *steps, column], [*(ends - origin), *np.ones(len(pieces)), -1.0], -origin, -origin)
    builder.zero_unless(steps, chosen)
