"""An IIS on a page: as a table, and as a graph of its constraints and their variables."""

from collections import Counter

import numpy as np

from lpattr.inputs.session import Session
from lpattr.model.model import Indicator, Model
from lpattr.model.notices import counted
from lpattr.model.numbers import rounded
from lpattr.model.records import Table
from lpattr.model.result import Result
from lpattr.report import pictures
from lpattr.report.page import Picture
from lpattr.views.conflict import iis_report

_MOST_NODES = 30  # on each side


def conflict_table(session: Session, result: Result) -> Table:
    (table,) = iis_report(session, result, "table").tables
    table.title = "Members of the conflict"
    return table


def conflict_picture(model: Model, result: Result) -> Picture | None:
    constraints = _constraints(model, result)
    lower, upper = (set(np.flatnonzero(result.arrays[name]).tolist()) for name in ("IISLB", "IISUB"))
    bounded = lower | upper
    drawn = constraints[:_MOST_NODES]
    links = Counter(j for _, members in drawn for j in members)
    variables = sorted(links.keys() | bounded, key=lambda j: (-links[j] - (j in bounded), j))
    if not drawn and not variables:
        return None

    def with_bounds(j: int) -> str:
        sides = []
        if j in lower:
            sides.append(f" \N{GREATER-THAN OR EQUAL TO} {rounded(model.lb[j])}")
        if j in upper:
            sides.append(f" \N{LESS-THAN OR EQUAL TO} {rounded(model.ub[j])}")
        return model.var_names[j] + ",".join(sides)

    named = {j: with_bounds(j) for j in variables[:_MOST_NODES]}
    edges = {(i, j) for i, (_, members) in enumerate(drawn) for j in members if j in named}
    caption = "Constraints are on the left and their variables on the right. What is red belongs to the conflict."
    left_out = {"constraint": len(constraints) - len(drawn), "variable": len(variables) - len(named)}
    if any(left_out.values()):
        caption += f" Not drawn: {' and '.join(counted(count, noun) for noun, count in left_out.items() if count)}."
    svg = pictures.conflict(dict(enumerate(name for name, _ in drawn)), named, bounded, edges)
    return Picture("The conflict", svg, caption)


def _constraints(model: Model, result: Result) -> list[tuple[str, list[int]]]:
    """The name and the variables of each member that is no bound."""
    rows, sets, general = (
        np.flatnonzero(result.arrays[name]).tolist() for name in ("IISConstr", "IISSOS", "IISGenConstr")
    )
    matrix = model.matrix
    gen_constrs = model.gen_constrs
    found = [(model.row_names[i], matrix.col[matrix.row == i].tolist()) for i in rows[:_MOST_NODES]]
    found += [(model.row_names[i], []) for i in rows[_MOST_NODES:]]  # these are only counted
    found += [(model.sos[k].name, model.sos[k].members) for k in sets]
    for each in (gen_constrs[k] for k in general):
        found.append((each.name, [each.switch, *each.members] if isinstance(each, Indicator) else list(each.variables)))
    return found
