"""General constraints as linear and guarded rows. No big-M is guessed: `big_m` derives each, or the search branches."""

from lpattr.model.model import Model
from lpattr.solve.problem import Builder
from lpattr.solve.reformulations.general import absolute, extremes, logical, norms, pwl
from lpattr.solve.reformulations.general.ranges import implied_box, open_box

_ADD = {
    "MIN": extremes.add_minimum,
    "MAX": extremes.add_maximum,
    "ABS": absolute.add,
    "AND": logical.add_and,
    "OR": logical.add_or,
    "PWL": pwl.add,
    "NORM1": norms.add_sum,
    "NORMINF": norms.add_largest,
}


def add(model: Model, builder: Builder, implied: bool) -> None:
    """`implied` changes the bounds of the helper columns, and nothing else."""
    if model.general:
        box = implied_box(builder.build(), model.general) if implied else open_box(model.num_vars)
        for each in model.general:
            _ADD[each.kind](builder, each, box)
