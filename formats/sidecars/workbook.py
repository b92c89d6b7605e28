"""Writing Excel workbooks, through openpyxl."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, islice
from math import isinf
from typing import Any

import numpy as np

from lpattr.formats.atomic import write_parts
from lpattr.model.errors import FileError
from lpattr.model.notices import printable
from lpattr.model.numbers import exact

MAX_ROWS = 1_048_576  # of a sheet
CREATOR = "lpattr"
SUMMARY = ("Attribute", "Value")
EDITS = ("Edit", "From")
ABOUT_THE_RUN = (SUMMARY, EDITS)  # the headers of the sheets that set nothing
_TITLE_LENGTH = 26  # Excel takes 31, and a further sheet adds a number
_MEASURED_ROWS = 200
_WIDEST = 60
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show `_x0041_` as A

Rows = Iterable[Sequence[Any]]


def require_openpyxl(path: str) -> Any:
    try:
        import openpyxl
    except ImportError:
        remedy = "Run `pip install openpyxl`; the extra `report` brings it too. CSV needs nothing more."
        raise FileError(f"cannot use the workbook {path}", "openpyxl is not installed", remedy) from None
    return openpyxl


def write_workbook(path: str, sheets: Mapping[str, Rows]) -> None:
    require_openpyxl(path)
    write_parts(path, [workbook_bytes(sheets)])


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's first row is its header. Text is never a formula, and a number keeps every digit.

    None and NaN leave a cell empty, and infinity is the text `inf`. A table too long for a sheet goes on in the next.
    """
    book = require_openpyxl("that was asked for").Workbook(write_only=True)
    book.properties.creator = CREATOR
    for title, rows in sheets.items():
        name = re.sub(r"[\\/*?:\[\]']", "_", printable(title))[:_TITLE_LENGTH] or "Sheet"
        rest = iter(rows)
        header = next(rest, ())
        for number in count(1):
            first = list(islice(rest, min(_MEASURED_ROWS, MAX_ROWS - 1)))
            if number > 1 and not first:
                break
            sheet = book.create_sheet(name if number == 1 else f"{name} {number}")
            _fill(sheet, header, first, islice(rest, MAX_ROWS - 1 - len(first)))
    book.save(data := io.BytesIO())
    return data.getvalue()


def _fill(sheet: Any, header: Sequence[Any], first: list[Sequence[Any]], rest: Iterator[Sequence[Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def typed(text: str, kind: str) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type = kind
        return cell

    def text_cell(text: str) -> Any:
        cell = typed(_LIKE_AN_ESCAPE.sub("_x005F_", printable(text)), "s")
        if text.startswith(("=", "+", "-", "@", "'")):
            cell.quotePrefix = True  # it stays text when someone edits the cell
        return cell

    def cell_of(value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if value is None or value != value or value == "":
            return None
        if isinstance(value, float):
            if isinf(value):
                return text_cell(exact(value))
            return value if float(f"{value:.16g}") == value else typed(exact(value), "n")  # openpyxl keeps 16 digits
        return value if isinstance(value, int) else text_cell(str(value))

    for k in range(len(header)):
        widest = max(len(str(row[k])) for row in (header, *first) if k < len(row))
        sheet.column_dimensions[get_column_letter(k + 1)].width = min(max(widest, 8), _WIDEST) + 2
    sheet.freeze_panes = "A2"
    headings = [text_cell(str(heading)) for heading in header]
    for heading in headings:
        heading.font = Font(bold=True)
    sheet.append(headings)
    lines = 1
    for row in chain(first, rest):
        sheet.append([cell_of(value) for value in row])
        lines += 1
    if header and tuple(header) != SUMMARY:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{lines}"
