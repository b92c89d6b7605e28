"""A pandas DataFrame or Series as a table of edits. It is read as the same table in a workbook is."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from lpattr.formats.sidecars.by_suffix import InMemory
from lpattr.formats.sidecars.cells import Number, Sheet, SheetRow, Unusable, trimmed
from lpattr.formats.sidecars.header import EXPECTED, find_header, word_of
from lpattr.formats.sidecars.spreadsheet import HEADER_ADVICE
from lpattr.model.attributes import Attribute
from lpattr.model.errors import UsageError
from lpattr.model.numbers import exact
from lpattr.model.templates import Template

_SOURCE = "DataFrame"


def is_frame(value: Any) -> bool:
    return hasattr(value, "itertuples")


def is_series(value: Any) -> bool:
    return hasattr(value, "to_frame") and hasattr(value, "index")


def table_of(frame: Any) -> InMemory:
    """Its columns are headed as those of a CSV file, and its index counts as columns."""
    return _table([*frame.index.names, *frame.columns], frame)


def table_for(attribute: Attribute, template: str, values: Any) -> InMemory:
    """The index holds the places, in the template's order unless its levels have their names.

    The columns of a DataFrame are the place that is left, and a Series has none.
    """
    if is_frame(values) and values.columns.nlevels == 2 and len(values.columns.levels[0]) == 1:
        values = values.droplevel(0, axis=1)  # pivot_table puts the name of the values above the columns
    places = Template(template).places
    by_word = {word_of(place): place for place in places}
    if is_frame(values) and (own := [each for each in values.columns if word_of(str(each)) in by_word]):
        values = values.set_index(own, append=any(values.index.names))  # as `table(by=...)` gives them
        if values.index.nlevels == len(places) and len(values.columns) == 1:
            values = values.iloc[:, 0]
    levels = [by_word.get(word_of(str(name))) for name in values.index.names]
    across = by_word.get(word_of(str(values.columns.name))) if is_frame(values) else None
    if is_frame(values) and values.columns.nlevels > 1:
        raise UsageError(f"cannot fill {template}", "the columns have several levels", "Stack all but one of them.")
    if len(levels) + is_frame(values) != len(places):
        because = f"it has {len(places)} places, and the index and columns give {len(levels) + is_frame(values)}"
        raise UsageError(f"cannot fill {template}", because, "Give a level of the index, or the columns, for each.")
    unnamed = (place for place in places if place not in (*levels, across))
    down = [level or next(unnamed) for level in levels]
    heading = f"{attribute.name} {template}"
    if is_frame(values):
        return _table([*down[:-1], f"{heading} across {across or next(unnamed)}", *values.columns], values)
    return _table([*down, heading], values.to_frame())


def _table(headings: list[Any], frame: Any) -> InMemory:
    has_levels = frame.index.nlevels > 1
    lines = ((*(index if has_levels else [index]), *cells) for index, *cells in frame.itertuples(name=None))
    rows = [_row(line, cells) for line, cells in enumerate([headings, *lines], 1)]
    if find_header(rows[:1]) is None:
        raise UsageError(
            "cannot read the DataFrame", EXPECTED.replace("no line is", "its columns are not"), HEADER_ADVICE
        )
    table = InMemory(_SOURCE)
    table.sheet = Sheet(_SOURCE, [row for row in rows if row.cells])
    return table


def _row(line: int, cells: Iterable[Any]) -> SheetRow:
    return SheetRow(line, trimmed(list(map(_cell, cells))))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int | np.integer | np.bool_):
        return Number(int(value))
    if isinstance(value, Real):
        return Number(exact(float(value))) if value == value else ""
    if value is None or str(value) in ("<NA>", "NaT"):
        return ""
    if hasattr(value, "as_integer_ratio"):  # a Decimal
        return Number(value)
    return Unusable.because(f"a {type(value).__name__}", "Turn it into a number, or into the text that names have.")
