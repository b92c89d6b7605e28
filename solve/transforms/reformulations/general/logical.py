"""Among binaries, r = AND(x_1, ..., x_k) is r <= x_i and r >= sum(x) - (k - 1); OR is r >= x_i and r <= sum(x)."""

from lpattr.model.general import General
from lpattr.model.numbers import INF
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.reformulations.general.ranges import Box


def add_and(builder: Builder, each: General, _box: Box) -> None:
    _add(builder, each, 1.0, len(each.operands) - 1.0)


def add_or(builder: Builder, each: General, _box: Box) -> None:
    _add(builder, each, -1.0, 0.0)


def _add(builder: Builder, each: General, sign: float, most: float) -> None:
    """sign (r - x_i) <= 0, and sign (sum(x) - r) <= most."""
    rows = builder.add_rows(len(each.operands), -INF, 0.0)
    builder.add_entries(rows, each.result, sign)
    builder.add_entries(rows, each.operands, -sign)
    builder.add_row(each.variables, [-sign, *[sign] * len(each.operands)], -INF, most)
