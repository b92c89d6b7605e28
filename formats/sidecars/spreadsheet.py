"""CSV and TSV as sidecars, as spreadsheets save them: a column of names, and a column for each attribute."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from lpattr.formats.sidecars.lines import as_file_error
from lpattr.model.access import get_value, names_of
from lpattr.model.attributes import ATTRIBUTES, ELEMENT_SCOPES, Attribute, Scope, find_attribute, is_attribute
from lpattr.model.edits import Edit
from lpattr.model.errors import LpattrError, ParseError, UsageError, did_you_mean, parse_error
from lpattr.model.model import Model
from lpattr.model.notices import note, printable, warn

_KEYS = {scope.name_attribute.lower(): scope for scope in ELEMENT_SCOPES}
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"
_MARKED = re.compile(r"[+-]?[\d.,' ]*[.,' ][\d.,' ]*(?:[eE][+-]?\d+)?")
Row = tuple[int, list[str]]


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking text for a formula. `read_table` removes it again."""
    cell = printable(cell)
    return f"'{cell}" if _FORMULA.match(cell) else cell


def _from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def read_table(text: str, source: str, model: Model) -> Iterator[Edit]:
    separator, (header_line, header), rows = _split(text, source)
    try:
        columns = _columns(header, source)
    except LpattrError as error:
        raise error.at(f"{source}:{header_line}", separator.join(header)) from None
    keys = {_KEYS[cell.lower()]: k for k, cell in enumerate(header) if cell.lower() in _KEYS}
    numeric = [k for k, attribute in columns.items() if attribute.domain.kind in ("double", "int")]
    decimal = _decimal_mark([cells[k] for _, cells in rows for k in numeric if k < len(cells)], separator)
    before = {k: _current(model, attribute) for k, attribute in columns.items()}
    for line, cells in rows:
        origin, excerpt = f"{source}:{line}", separator.join(cells)
        try:
            if any(cell and (k >= len(header) or not header[k]) for k, cell in enumerate(cells)):
                raise ParseError(
                    "a cell has no heading", remedy=f"Put a name or number that holds '{separator}' in quotes."
                )
            cells = cells + [""] * (len(header) - len(cells))
            for k, attribute in columns.items():
                if cells[k] and cells != header:
                    target = _target(attribute, cells, keys)
                    cell = _number(cells[k], decimal) if k in numeric else _from_text(cells[k])
                    value = attribute.domain.parse(attribute.name, cell)
                    if not _is_unchanged(model, attribute, target, value, before[k]):
                        yield Edit(attribute, target, value, None, origin, excerpt)
        except LpattrError as error:
            raise as_file_error(error, origin, excerpt) from None


def _split(text: str, source: str) -> tuple[str, Row, list[Row]]:
    """The separator is the one under which some line is a header. What stands above that line is a title."""
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    for separator in declared[1] if declared and declared[1] != '"' else ",;\t|":
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False)
        header, rows, line = None, [], 1
        try:
            for cells in reader:
                cells = [cell.strip() for cell in cells]
                if header is None and _is_header(cells):
                    header = (line, cells)
                elif header and any(cells):
                    rows.append((line, cells))
                elif header is None and line > 50:
                    break
                line = reader.line_num + 1
        except csv.Error as error:
            raise parse_error(source, line, "", f"this is not CSV: {error}") from None
        if header:
            return separator, header, rows
    what = "no line is a header with VarName or ConstrName and an attribute"
    raise parse_error(source, 1, text.split("\n")[0], what, "Part the columns by commas, semicolons or tabs.")


def _is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if any(cell.lower() in _KEYS for cell in filled):
        return len(filled) > 1
    return bool(filled) and all(is_attribute(cell) and find_attribute(cell).scope is Scope.MODEL for cell in filled)


def _columns(header: list[str], source: str) -> dict[int, Attribute]:
    columns: dict[int, Attribute] = {}
    for k, cell in enumerate(header):
        if cell and cell.lower() in (other.lower() for other in header[:k]):
            raise ParseError(f"there are two columns {cell}")
        if cell and cell.lower() not in _KEYS:
            if is_attribute(cell):
                columns[k] = find_attribute(cell)
            elif (nearest := did_you_mean(cell, ATTRIBUTES, likeness=0.75)) or sum(map(is_attribute, header)) < 2:
                raise UsageError(f"unknown attribute '{cell}'", remedy=nearest or "`lpattr attrs` lists them.")
            else:
                warn(f"{source}: the column '{cell}' is no attribute, and is passed over")
    if read_only := [attribute.name for attribute in columns.values() if not attribute.modifiable]:
        note(f"{source}: passing over the read-only columns {', '.join(read_only)}")
    return {k: attribute for k, attribute in columns.items() if attribute.modifiable}


def _target(attribute: Attribute, cells: list[str], keys: dict[Scope, int]) -> str:
    if attribute.scope is Scope.MODEL:
        return ""
    if attribute.scope not in keys or not cells[keys[attribute.scope]]:
        raise ParseError(f"{attribute.name} needs a {attribute.scope.name_attribute} in its line")
    return _from_text(cells[keys[attribute.scope]])


def _current(model: Model, attribute: Attribute) -> Any:
    """The values of those attributes for which setting the old value again would undo an edit in another column."""
    return get_value(model, attribute).copy() if attribute.name in ("Sense", "RHS", "RowLB", "RowUB", "Obj") else None


def _is_unchanged(model: Model, attribute: Attribute, target: str, value: Any, before: Any) -> bool:
    if before is None:
        return False
    found = names_of(model, attribute.scope).find(target)
    return bool(found) and bool((before[found] == value).all())


def _readings(cell: str) -> dict[str, str]:
    """The number that a cell is under each decimal mark that fits it."""
    readings = {}
    for decimal, grouping in ((".", "[,' ]"), (",", "[.' ]")):
        whole, _, rest = cell.partition(decimal)
        if re.fullmatch(rf"{_GROUPED % grouping}|[+-]?\d*", whole) and re.fullmatch(r"\d*(?:[eE][+-]?\d+)?", rest):
            readings[decimal] = re.sub(grouping, "", whole) + (f".{rest}" if rest else "")
    return readings


def _decimal_mark(cells: list[str], separator: str) -> str:
    """As the cells that fit only one mark show it. With no such cell, a point, unless semicolons suggest a comma."""
    marks = {next(iter(found)) for cell in cells if _MARKED.fullmatch(cell) and len(found := _readings(cell)) == 1}
    if marks:
        return marks.pop() if len(marks) == 1 else ""
    return "" if separator == ";" or any("," in cell for cell in cells) else "."


def _number(cell: str, decimal: str) -> str:
    cell = cell.removeprefix("'").removeprefix("=").replace("\N{MINUS SIGN}", "-")
    if len(cell) > 400 or not _MARKED.fullmatch(cell) or not (readings := _readings(cell)):
        return cell
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if decimal:
        return readings[decimal]
    remedy = "Write it with no thousands separator, and with more or fewer than three decimals."
    raise ParseError(f"'{cell}' is ambiguous: it is {' or '.join(readings.values())}", remedy=remedy)
