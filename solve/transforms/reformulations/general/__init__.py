"""General constraints as linear and guarded rows. No big-M is guessed: `big_m` derives each, or the search branches."""

from itertools import compress

from lpattr.model.general import General
from lpattr.model.model import Model
from lpattr.solve.core.problem import Builder
from lpattr.solve.transforms.reformulations.general import absolute, extremes, logical, norms, one_sided, pwl
from lpattr.solve.transforms.reformulations.general.ranges import implied_box, open_box

_ADD = {
    "MIN": extremes.add_minimum,
    "MAX": extremes.add_maximum,
    "ABS": absolute.add,
    "AND": logical.add_and,
    "OR": logical.add_or,
    "PWL": pwl.add,
    "NORM1": norms.add_sum,
    "NORM2": norms.add_length,
    "NORMINF": norms.add_largest,
}


def add(model: Model, builder: Builder, implied: bool, as_inequalities: bool) -> list[General]:
    """`implied` changes the bounds of the helper columns, and nothing else. Returns those that became inequalities."""
    problem = builder.build()
    box = implied_box(problem, model.general) if implied else open_box(model.num_vars)
    inequalities = one_sided.find(model, problem) if as_inequalities else [False] * len(model.general)
    for each, is_inequality in zip(model.general, inequalities):
        if is_inequality:
            one_sided.add(builder, each)
        else:
            _ADD[each.kind](builder, each, box)
    if all(is_inequality or each.kind == "NORM2" for each, is_inequality in zip(model.general, inequalities)):
        builder.add_columns(1, 0.0, 0.0, integer=True)  # it is still a MIP to its user, with starts and a pool
    return list(compress(model.general, inequalities))
