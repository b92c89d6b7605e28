"""A solution by family, for a reader who does not know the model."""

from typing import Any

import numpy as np

from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.families import Families, named_families, row_families
from lpattr.model.model import Model
from lpattr.model.notices import counted
from lpattr.model.numbers import Array, readable
from lpattr.model.records import Table
from lpattr.model.templates import Groups
from lpattr.model.totals import totals
from lpattr.report import pictures
from lpattr.report.page import Picture

_MOST_BARS = 10


class Totals:
    def __init__(self, model: Model, x: Array) -> None:
        self._model, self._x = model, x
        self._families = named_families(model.var_names)
        is_plain = not (model.pwl or model.quadratic is not None or model.objectives or model.scenarios)
        self._terms = model.obj * x if is_plain else None

    def tables(self, slack: Array) -> list[Table]:
        """None where the families say no more than the names."""
        model, variables, rows = self._model, self._families, row_families(self._model)
        of_variables: dict[str, list[Any]] = {"Family": variables.labels, "Variables": _counts(variables)}
        of_variables |= {"Not zero": _counts(variables, self._x != 0), "Sum": _sums(variables, self._x).tolist()}
        if self._terms is not None:
            of_variables["Part of ObjVal"] = _sums(variables, self._terms).tolist()
        is_at_a_side = (slack == 0) | ((model.row_sense == "R") & (slack == model.row_ub - model.row_lb))
        of_rows = {"Family": rows.labels, "Rows": _counts(rows), "With no room left": _counts(rows, is_at_a_side)}
        constant = f"ObjVal also has a constant of {readable(model.obj_con)}." if model.obj_con else ""
        tables = [
            Table("variable_families", of_variables, "Variables by family", constant),
            Table("row_families", dict(of_rows), "Constraints by family", "An equation never has room."),
        ]
        return [table for table, count in zip(tables, (model.num_vars, model.num_rows)) if len(table) < count]

    def picture(self) -> Picture | None:
        if self._terms is None:
            return None
        names, terms = self._model.var_names.all, self._terms
        caption = "Each variable's cost times its value."
        if np.count_nonzero(terms) > _MOST_BARS and np.count_nonzero(sums := _sums(self._families, terms)) > 1:
            names, terms = self._families.labels, sums
            caption = "Cost times value, summed over each family."
        order = np.argsort(-np.abs(terms), kind="stable")[: np.count_nonzero(terms)]
        largest, others = order[:_MOST_BARS], order[_MOST_BARS:]
        if len(largest) < 2:
            return None
        if len(others):
            caption += f" Not drawn: {counted(len(others), 'smaller term')}, of {readable(terms[others].sum())} in all."
        svg = pictures.bars([names[k] for k in largest], terms[largest].tolist())
        return Picture("What makes up the objective", svg, caption)


def _counts(families: Families, counted_ones: Array | None = None) -> list[Any]:
    codes = families.codes if counted_ones is None else families.codes[counted_ones]
    return list(np.bincount(codes, minlength=len(families.labels)).tolist())


def _sums(families: Families, values: Array) -> Array:
    groups = Groups(np.arange(len(values)), families.codes, [(label,) for label in families.labels])
    return totals(ATTRIBUTES["X"], values, groups)
