"""The size limits of sidecars, tables and solutions. They are checked before parsing, which takes the memory."""

import os
import re

from lpattr.formats import text
from lpattr.formats.compression import decompressed
from lpattr.model.errors import FileError, parse_error
from lpattr.model.limits import FILE_BYTES, Limit
from lpattr.model.model import Model

_BYTES = 2**28  # fewer than a model may have, since each line becomes an object; more for a large model
LINE_LENGTH = Limit("LPATTR_MAX_LINE", 2**22)
LINES = Limit("LPATTR_MAX_LINES", 2_000_000)  # and `_LINES_AN_ELEMENT` more for each variable and row
_LINES_AN_ELEMENT = 20
_BYTES_BESIDE_A_NAME = 50
_ONE_SHEET = re.compile(r"(.*\.xls[xm](?:\.\w{2,3})?)\[(.+)\]", re.IGNORECASE)


def file_and_sheet(path: str) -> tuple[str, str | None]:
    """`book.xlsx[2026]` names one sheet, unless a file has just that name."""
    found = _ONE_SHEET.fullmatch(path) if path.endswith("]") and not os.path.lexists(path) else None
    return (found[1], found[2]) if found else (path, None)


def most_bytes(model: Model | None) -> Limit:
    """Room for as many lines about each variable and row as `most_lines` allows, up to the limit of a model."""
    all_names = (model.var_names, model.row_names) if model else ()
    one_line_each = sum(len(names.block) + _BYTES_BESIDE_A_NAME * len(names) for names in all_names)
    return FILE_BYTES._replace(default=min(FILE_BYTES.default, _BYTES + _LINES_AN_ELEMENT * one_line_each))


def read_raw(path: str, model: Model | None) -> bytes:
    raw = text.read_raw(path, most_bytes(model))
    _, suffix, compression = text.split_suffix(path)
    # A workbook is a zip file itself, so only its name tells that it is packed once more.
    return decompressed(raw, path, most_bytes(model)) if suffix == ".xlsx" and compression else raw


def checked_text(raw: bytes, path: str, model: Model | None) -> str:
    data = text.clean(raw, path, most_bytes(model))
    # XML and JSON may be one line; there a tag or an entry counts as a line.
    mark = {b"<": b"<", b"{": b",", b"[": b","}.get(data[:1000].lstrip()[:1], b"\n")
    check_count(max(data.count(each) for each in {mark, b"\n"}), "lines or entries", text.label(path), model)
    at = 0
    longest = max(1, LINE_LENGTH.value)
    while len(data) - at > longest:
        if (end := data.rfind(mark, at, at + longest + 1)) < 0:
            line = data.count(b"\n", 0, at) + 1
            raise parse_error(text.label(path), line, "", "this line is too long", LINE_LENGTH.remedy)
        at = end + 1
    return data.decode()


def most_lines(model: Model | None) -> int:
    """With no model to go by, as for one of a million variables and rows."""
    return LINES.value + _LINES_AN_ELEMENT * (model.num_vars + model.num_rows if model else 1_000_000)


def check_count(count: int, what: str, source: str, model: Model | None) -> None:
    if count > most_lines(model):
        raise FileError(f"cannot read {source}", f"it has too many {what} for this model", LINES.remedy)


def is_workbook(raw: bytes, path: str) -> bool:
    if text.split_suffix(path)[1] in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"):
        return True
    return raw.startswith(text.COMPRESSIONS[".zip"]) and b"xl/workbook.xml" in raw
