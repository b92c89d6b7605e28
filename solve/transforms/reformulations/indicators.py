"""An indicator constraint is a guarded row as it stands. Its switch is binary, whatever its type."""

from lpattr.model.model import Model
from lpattr.model.numbers import HUGE, INF
from lpattr.solve.core.problem import Builder


def add(model: Model, builder: Builder) -> None:
    for each in model.indicators:
        low, high = -INF if each.low <= -HUGE else each.low, INF if each.high >= HUGE else each.high
        builder.guard(builder.add_row(each.members, each.coefficients, low, high), each.switch, each.value)
