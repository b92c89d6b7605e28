"""Sums over the stars of a template, and tables of them."""

from operator import itemgetter
from typing import Any

import numpy as np

from lpattr.model.attributes import Attribute
from lpattr.model.errors import UsageError, did_you_mean
from lpattr.model.families import coded
from lpattr.model.names import unused
from lpattr.model.numbers import UNDEFINED, Array
from lpattr.model.records import Table
from lpattr.model.templates import Groups, Template
from lpattr.model.tolerances import SLACK_ROUNDING

_SHORT_DIGITS = 15  # a sum that is this short within its rounding is meant so: 0.1 + 0.2 is 0.3


def totals(attribute: Attribute, values: Array, groups: Groups) -> Array:
    """`values` are of all elements. Undefined ones are left out, and a group of only such is undefined."""
    values = values[groups.elements]
    count = len(groups.keys)
    if not groups.has_sums:
        return values[np.argsort(groups.codes, kind="stable")]
    if attribute.domain.kind not in ("double", "int"):
        raise UsageError(f"cannot add up {attribute.name}", "it is no number", "Name a place for each index.")
    is_defined = values == values
    defined = np.where(is_defined, values, 0.0)
    sums = np.bincount(groups.codes, defined, count)
    sizes = np.bincount(groups.codes, np.abs(defined), count)
    if attribute.domain.kind == "double":
        sums = _without_rounding(sums, sizes)
    return np.where(np.bincount(groups.codes, is_defined, count) > 0, sums, UNDEFINED)


def _without_rounding(sums: Array, sizes: Array) -> Array:
    with np.errstate(all="ignore"):
        places = _SHORT_DIGITS - 1 - np.ceil(np.log10(sizes))
        scale = 10.0 ** np.clip(np.nan_to_num(places), 0, 22)  # the powers of ten that are exact
        short = np.round(sums * scale) / scale
        return np.where(np.abs(short - sums) <= SLACK_ROUNDING * sizes, short, sums) + 0.0


def _in_order(headings: list[str], across: Array) -> tuple[list[str], Array]:
    """Whole numbers rise, though PuLP writes 1, 10, 2. Other indices keep the model's order."""
    if not all(each.isascii() and each.isdigit() for each in headings):
        return headings, across
    order = sorted(range(len(headings)), key=lambda k: int(headings[k]))
    return [headings[k] for k in order], np.argsort(order)[across]


class Grouping:
    """What `--by` and `--pivot` ask for. It is checked when it is made."""

    def __init__(self, by: str, pivot: str | None = None) -> None:
        self.template = Template(by)
        self.pivot = pivot.strip("{}") if pivot else None
        if self.pivot and self.pivot not in self.template.places:
            remedy = did_you_mean(self.pivot, self.template.places, f"Write {{{self.pivot}}} for one of its indices.")
            raise UsageError(f"the template {by} has no place {self.pivot}", remedy=remedy)

    @classmethod
    def of(cls, by: str | None, pivot: str | None) -> "Grouping | None":
        if pivot and not by:
            raise UsageError("a pivot needs a template", remedy=f"Add one, such as --by 'make[*,{{{pivot}}}]'.")
        return cls(by, pivot) if by else None

    def table(
        self,
        keys: list[tuple[str, ...]],
        values: dict[str, list[Any]],
        leading: dict[str, list[Any]] | None = None,
        kind: str = "Attribute",
    ) -> Table:
        """A row for each key, or for each without its pivot. The `leading` columns tell runs apart.

        Under a pivot, each of several columns of values gets rows of its own, and the column `kind` names it.
        """
        places = self.template.places
        leading = leading or {}
        for place in (place for place in places if place in values or place in leading):
            raise UsageError(f"the place {{{place}}} has the name of another column", remedy="Call it otherwise.")
        labels = leading | {place: list(map(itemgetter(k), keys)) for k, place in enumerate(places)}
        if not self.pivot:
            return Table("groups", labels | values, labels=len(labels))
        headings, across = _in_order(*coded(labels.pop(self.pivot)))
        if len(values) > 1:
            labels = {name: cells * len(values) for name, cells in labels.items()}
            labels[unused(kind, set(labels))] = [name for name in values for _ in keys]
            across = np.tile(across, len(values))
        rows, down = coded(zip(*labels.values()) if labels else [()] * len(across))
        matrix = np.full((len(headings), len(rows)), None, object)
        matrix[across, down] = [cell for cells in values.values() for cell in cells]
        # An index keeps its text as a heading, so a place with the same name gets a blank after it.
        columns = {f"{name} " if name in headings else name: [row[k] for row in rows] for k, name in enumerate(labels)}
        columns |= dict(zip(headings, matrix.tolist()))
        return Table("groups", columns, labels=len(labels), missing="")
