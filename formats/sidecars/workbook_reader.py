"""Reading Excel workbooks, through openpyxl. Each sheet that has a header is read as a CSV file is."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any
from xml.parsers.expat import ExpatError

from lpattr.formats.sidecars import inputs
from lpattr.formats.sidecars.cells import Merged, Number, Sheet, SheetRow, Unusable, trimmed
from lpattr.formats.sidecars.header import EXPECTED, find_header
from lpattr.formats.sidecars.safe_xml import new_parser
from lpattr.formats.sidecars.spreadsheet import HEADER_ADVICE, sheet_edits
from lpattr.formats.sidecars.workbook import ABOUT_THE_RUN, MAX_ROWS, require_openpyxl
from lpattr.model.edits import Edit
from lpattr.model.errors import FileError, LpattrError, did_you_mean
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.numbers import exact

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"  # the container of .xls, and of a workbook with a password
_PROLOG_BYTES = 1 << 16
_CHUNK = 1 << 22
_TAGS_A_LINE, _EMPTY_CELLS_A_LINE = 5, 10  # what counts as one line towards the limit on lines
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^<>]*?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})""")
_UNSAVED = Unusable.because(
    "a formula with no saved value", "Open the workbook in a spreadsheet and save it, or put the value in the cell."
)
_DATE = Unusable.because(
    "a date or time", "Format the cell as text for a name or index, or as a number, and type it again."
)


def read_workbook(raw: bytes, source: str, model: Model, only: str | None = None) -> Iterator[Edit]:
    return sheet_edits(read_sheets(raw, source, model, only), model)


def read_sheets(raw: bytes, source: str, model: Model | None, only: str | None = None) -> list[Sheet]:
    """Those that have a header. `only` is the title of the one to read."""
    if raw.startswith(_OLD_OR_LOCKED):
        because = "it is an old .xls workbook, or has a password"
        raise FileError(f"cannot read {source}", because, "Save it as .xlsx with no password, or as CSV.")
    require_openpyxl(source)
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions, which are not used
            _check_parts(archive, source, model)
            sheets = _sheets(raw, source, model, _never_calculated(archive), only)
    except (LpattrError, MemoryError):
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file
        remedy = "Save it again as .xlsx. If it is CSV, name it .csv."
        raise FileError(f"cannot read {source}", "it is damaged, or is no Excel workbook", remedy) from None
    sheets = [sheet for sheet in sheets if sheet.rows and tuple(sheet.rows[0].cells) not in ABOUT_THE_RUN]
    tables = [sheet for sheet in sheets if find_header(sheet.rows)]
    if not tables:
        where = "each of its sheets" if only is None else f"its sheet {only}"
        raise FileError(f"cannot read {source}", f"in {where}, {EXPECTED}", HEADER_ADVICE)
    for sheet in sheets:
        if not find_header(sheet.rows):
            warn(f"{sheet.source} is passed over: {EXPECTED}")
    return tables


def _check_parts(archive: zipfile.ZipFile, source: str, model: Model | None) -> None:
    """zipfile gives no more bytes than a part declares, so the declared sizes bound the work."""
    limit = inputs.most_bytes(model)
    if sum(part.file_size for part in archive.infolist()) > limit.value:
        raise FileError(f"cannot read {source}", "it holds too many bytes once decompressed", limit.remedy)
    tags = 0
    for part in archive.infolist():
        with archive.open(part) as file:
            chunk = file.read(_PROLOG_BYTES)
            if not _is_xml(chunk, f"{source}[{part.filename}]"):
                continue
            while chunk:
                if len(chunk) >= inputs.LINE_LENGTH.value and b"<" not in chunk:
                    raise FileError(f"cannot read {source}", "a cell is too long", inputs.LINE_LENGTH.remedy)
                tags += chunk.count(b"<")
                inputs.check_count(tags // _TAGS_A_LINE, "cells", source, model)
                chunk = file.read(max(_CHUNK, inputs.LINE_LENGTH.value))


def _is_xml(head: bytes, source: str) -> bool:
    """It refuses a DOCTYPE, which can stand only before the first element."""
    parser = new_parser(source)
    elements = []
    parser.StartElementHandler = lambda name, _: elements.append(name)
    with suppress(ExpatError):  # a picture, say
        parser.Parse(head, False)
        if not elements and len(head) == _PROLOG_BYTES:
            raise ValueError("no element begins")
    return bool(elements)


def _never_calculated(archive: zipfile.ZipFile) -> bool:
    """A program that writes formulas without calculating them asks for that on loading. XlsxWriter saves 0 for each."""
    with suppress(KeyError):
        return bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read("xl/workbook.xml")))
    return False


def _sheets(raw: bytes, source: str, model: Model | None, never_calculated: bool, only: str | None) -> list[Sheet]:
    def opened(saved_values: bool) -> Any:
        load = require_openpyxl(source).load_workbook
        return closing(load(io.BytesIO(raw), read_only=True, data_only=saved_values, keep_links=False))

    sheets = {}
    with_formulas = []
    with opened(saved_values=False) as book:
        for each in book.worksheets if only is None else [_titled(book.worksheets, only, source)]:
            label = f"{source}[{each.title}]"
            if each.sheet_state != "visible" and only is None:
                warn(f"{label} is hidden, and is passed over")
                continue
            rows = (
                SheetRow(line, trimmed([_text(cell) for cell in cells])) for line, cells in _rows(each, source, model)
            )
            sheet = sheets[each.title] = Sheet(label, [row for row in rows if row.cells], merged=_merged(each))
            if any(cell is _UNSAVED for row in sheet.rows for cell in row.cells):
                with_formulas.append(each.title)
    if with_formulas:  # openpyxl gives either the formulas or their values, so these take a second pass
        with opened(saved_values=True) as book:
            for title in with_formulas:
                _put_saved_values(sheets[title], _rows(book[title], source, model), never_calculated)
    return list(sheets.values())


def _titled(worksheets: list[Any], title: str, source: str) -> Any:
    """As in Excel, the letter case of a title does not count."""
    for each in worksheets:
        if each.title.strip().lower() == title.strip().lower():
            return each
    titles = [each.title for each in worksheets]
    remedy = did_you_mean(title, titles) + f" Its sheets are {', '.join(titles)}."
    raise FileError(f"cannot read {source}", f"it has no sheet {title}", remedy.strip())


def _merged(sheet: Any) -> tuple[Merged, ...]:
    """openpyxl gives these only when it loads a whole workbook, which takes many times the memory."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as file:
        corners = [range_boundaries(found.decode()) for found in _MERGED.findall(file.read())]
    return tuple(Merged(top, bottom, left - 1, right - 1) for left, top, right, bottom in corners)


def _put_saved_values(sheet: Sheet, saved: Iterator[tuple[int, Any]], never_calculated: bool) -> None:
    by_line = {row.line: row.cells for row in sheet.rows}
    for line, cells in saved:
        texts = by_line.get(line, [])
        for k in (k for k, text in enumerate(texts) if text is _UNSAVED):
            is_empty_text = cells[k].data_type == "str"
            is_placeholder = never_calculated and cells[k].value == 0
            if (cells[k].value is not None or is_empty_text) and not is_placeholder:
                texts[k] = _text(cells[k])
        texts[:] = trimmed(texts)
    sheet.rows[:] = [row for row in sheet.rows if row.cells]


def _rows(sheet: Any, source: str, model: Model | None) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # the size that a sheet states may be wrong either way
    cells = 0
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > MAX_ROWS:
            raise ValueError("a row is beyond the last")
        if row:
            cells += len(row)
            inputs.check_count(cells // _EMPTY_CELLS_A_LINE, "cells", source, model)
            yield line, row


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return _UNSAVED
    if cell.data_type == "e":
        return Unusable.because(f"the error {value}", "Mend its formula, or empty the cell.")
    if isinstance(value, str):
        return value.replace("_x005F_", "_").replace("\xa0", " ").strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return Number(value if isinstance(value, int) else exact(value))
    return _DATE
