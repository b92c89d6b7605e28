"""An answer as data. Each format is a view of it."""

from dataclasses import dataclass, field
from typing import Any

from lpattr.model.access import names_of
from lpattr.model.attributes import Attribute
from lpattr.model.model import Model
from lpattr.model.notices import printable
from lpattr.model.numbers import Array, exact


class Formula(str):
    """A sum of terms in a comparison. Where it is too long, people get it with terms left out."""

    _terms: list[str]
    _before: str
    _after: str

    @classmethod
    def of(cls, terms: list[str], before: str = "", after: str = "") -> "Formula":
        formula = cls(before + (" ".join(terms) or "0") + after)
        formula._terms, formula._before, formula._after = terms, before, after
        return formula

    def within(self, width: int) -> str:
        """No name or number is cut, so it may stay wider."""
        terms = self._terms
        if len(self) <= width or not terms:
            return self
        if len(terms) == 1:
            return f"{self._before}...{self._after}"
        shortest = f"{self._before}({len(terms)} terms){self._after}"
        for shown in range(1, len(terms)):
            first, last = terms[: shown - shown // 2], terms[len(terms) - shown // 2 :]
            longer = self._before + " ".join([*first, f"+ ({len(terms) - shown} more)", *last]) + self._after
            if len(longer) > width:
                break
            shortest = longer
        return shortest


@dataclass
class Table:
    key: str  # in JSON
    columns: dict[str, list[Any]]  # of equal length; None is undefined
    title: str = ""
    footer: str = ""
    prose: tuple[str, ...] = ()  # the columns that may wrap at blanks
    named: bool = False  # the first column is the elements' names
    labels: int = 0  # so many columns say what a row is of, where that is no element
    missing: str = "undefined"  # what people see for None
    beneath: str = ""  # on a narrow screen, this column stands under the rest of its row
    is_detail: bool = False  # on a terminal it gets only the lines that are left, so that what is above stays in view
    remarks: list[str] = field(default_factory=list)  # sentences that stand out, after the footer

    @classmethod
    def from_rows(cls, key: str, headings: tuple[str, ...], rows: list[Any], **more: Any) -> "Table":
        return cls(key, {heading: [row[k] for row in rows] for k, heading in enumerate(headings)}, **more)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), []))

    def records(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row)) for row in zip(*self.columns.values())]


@dataclass
class Report:
    facts: dict[str, Any] = field(default_factory=dict)  # "model" in JSON
    tables: list[Table] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=dict)  # further keys, in JSON alone

    def as_dict(self) -> dict[str, Any]:
        """What JSON holds."""
        facts = {"model": self.facts} if self.facts else {}
        return facts | {table.key: table.records() for table in self.tables} | self.extra


def plain_values(attribute: Attribute, values: Array) -> list[Any]:
    listed = values.tolist()
    if attribute.domain.kind == "points":
        return [points and attribute.domain.format(points) for points in listed]
    if attribute.domain.kind == "int":
        return [int(value) if value == value else None for value in listed]
    return [value if value == value else None for value in listed] if attribute.domain.nullable else listed


def attribute_table(model: Model, values: dict[Attribute, Array], elements: Array | None = None) -> Table:
    """The attributes are of one scope. The elements' names come first, unless they are asked for."""
    scope = next(iter(values)).scope
    names = names_of(model, scope)
    columns = {
        each.name: plain_values(each, array if elements is None else array[elements]) for each, array in values.items()
    }
    if scope.name_attribute in columns:
        return Table(scope.value, columns)
    return Table(
        scope.value,
        {scope.name_attribute: names.all if elements is None else names.take(elements), **columns},
        named=True,
    )


def cell_text(value: Any, undefined: str) -> str:
    """At full precision."""
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return undefined if value is None else exact(value) if isinstance(value, float) else str(value)
