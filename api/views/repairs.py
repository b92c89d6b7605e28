"""A repair in a planner's terms: by family, and with what makes it hard to believe."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from lpattr.model.families import Families, named_families, row_families
from lpattr.model.model import Model
from lpattr.model.notices import counted
from lpattr.model.records import Table
from lpattr.solve.analysis.repair.changes import Change
from lpattr.solve.analysis.repair.options import Option

BALANCE = "moves a balance"
NEGATIVE = "makes a quantity < 0"


def cautions(model: Model, changes: list[Change]) -> dict[str, list[str]]:
    """The names of the elements that each caution is about."""
    found: dict[str, list[str]] = {}
    for change in changes:
        if _moves_a_balance(model, change):
            found.setdefault(BALANCE, []).append(model.row_names[change.element])
        elif (j := _made_negative(model, change)) is not None:
            found.setdefault(NEGATIVE, []).append(model.var_names[j])
    return found


def _moves_a_balance(model: Model, change: Change) -> bool:
    """An equation with terms of both signs, or one that adds up to 0, says that what goes in comes out."""
    if not change.attribute.startswith("Row") or model.row_sense[change.element] != "=":
        return False
    values = model.matrix.row_terms(change.element)[1]
    return len(values) > 1 and (change.old == 0 or values.min() < 0 < values.max())


def _made_negative(model: Model, change: Change) -> int | None:
    """The variable, if its lower bound falls below 0. That bound may be written as a row."""
    j, factor = change.element, 1.0
    if change.attribute.startswith("Row"):
        columns, values = model.matrix.row_terms(change.element)
        if len(columns) != 1 or model.lb[columns[0]] >= 0:
            return None
        j, factor = int(columns[0]), float(values[0])
    return j if change.new / factor < 0 <= change.old / factor else None


def caution_sentences(model: Model, changes: list[Change]) -> list[str]:
    words = {BALANCE: ("moves {}", "balance equation", ""), NEGATIVE: ("makes {} negative", "quantity", "quantities")}
    return [
        f"this repair {words[kind][0].format(counted(len(names), *words[kind][1:]))}"
        f" ({names[0]}{' and others' if names[1:] else ''})"
        for kind, names in cautions(model, changes).items()
    ]


def changes_by_family(model: Model, changes: list[Change]) -> Table:
    rows = list(_by_family(changes, row_families(model), named_families(model.var_names)))
    return Table.from_rows("families", ("Attribute", "Family", "Changes", "Which", "Total"), rows)


def _by_family(changes: list[Change], of_rows: Families, of_variables: Families) -> Iterator[tuple[Any, ...]]:
    for attribute in dict.fromkeys(change.attribute for change in changes):
        families = of_rows if attribute.startswith("Row") else of_variables
        steps = {change.element: change.step for change in changes if change.attribute == attribute}
        for code, elements in families.among(np.array(list(steps))).items():
            total = float(sum((steps[k] for k in elements.tolist()), Fraction()))
            yield attribute, families.labels[code], len(elements), families.cover(elements).text, total


def option_table(model: Model, options: list[Option]) -> Table:
    """Those that need no caution come first, and among them the best objective."""
    rows = [
        (
            each.family,
            each.member,
            each.repair.total,
            len(each.repair.changes),
            each.repair.objective,
            ", ".join(cautions(model, each.repair.changes)),
        )
        for each in options
    ]
    rows.sort(key=lambda row: (bool(row[-1]), model.sense * (row[-2] or 0.0)))
    return Table.from_rows("options", ("Family", "Moves", "Violation", "Changes", "ObjVal", "Caution"), rows)
