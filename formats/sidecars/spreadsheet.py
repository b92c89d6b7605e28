"""Tables as sidecars, as spreadsheets and pandas save them: a column of names, and a column for each attribute."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from lpattr.formats.sidecars.cells import Sheet, SheetRow, decimal_marks, is_like_a_number, trimmed
from lpattr.formats.sidecars.header import EXPECTED, TITLE_LINES, Header, find_header, is_indexed, is_named, read_header
from lpattr.formats.sidecars.indexed_headings import rejoined
from lpattr.formats.sidecars.indexed_tables import IndexedTable
from lpattr.formats.sidecars.lines import as_file_error
from lpattr.formats.sidecars.repeats import Repeats
from lpattr.formats.sidecars.table_body import Body
from lpattr.model.access import get_value, names_of
from lpattr.model.attributes import Attribute, Scope
from lpattr.model.edits import Edit
from lpattr.model.errors import LpattrError, ParseError, parse_error
from lpattr.model.model import Model
from lpattr.model.notices import note, warn
from lpattr.model.values import Factor

MAX_COLUMNS = 16_384  # as in Excel
HEADER_ADVICE = (
    "Head the names VarName or ConstrName, and each other column by an attribute, such as UB."
    " Or head a column `UB ship[{depot},{region}]`, beside columns depot and region."
)
_COMPARISON = re.compile(r"Kind\WName\WAttribute\WFirst|SolutionNumber\W0")  # of `diff`, and of the pool


def read_table(text: str, source: str, model: Model) -> Iterator[Edit]:
    return sheet_edits([split_table(text, source)], model)


def split_table(text: str, source: str) -> Sheet:
    first = text.lstrip()[:200].split("\n")[0]
    if _COMPARISON.match(first):
        remedy = "This table is a comparison, which sets nothing. The tables of `get` and `write` can be read back."
    elif separator := _separator(text, source):
        return Sheet(source, list(_rows(text, source, separator)), separator)
    elif re.search("[,;\t|]", text[:2000]):
        remedy = HEADER_ADVICE
    else:
        remedy = "Part the columns by commas, semicolons or tabs."
    raise parse_error(source, 1, first, EXPECTED, remedy)


def _separator(text: str, source: str) -> str:
    """The one under which some line is a header; empty if there is none."""
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    top = text[: 1 << 20]
    for separator in declared[1] if declared and declared[1] != '"' else ",;\t|":
        if find_header(list(islice(_rows(top, source, separator), TITLE_LINES + 1))):
            return separator
    return ""


def _rows(text: str, source: str, separator: str) -> Iterator[SheetRow]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=False)
    line = 1
    has_places = "{" in text
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise parse_error(source, line, "", f"this line has more than {MAX_COLUMNS} columns")
            if any(cells) and (filled := trimmed([cell.strip() for cell in cells])):
                yield SheetRow(line, rejoined(filled) if separator == "," and has_places else filled)
            line = reader.line_num + 1
    except csv.Error as error:
        raise parse_error(source, line, "", f"this is not CSV: {error}") from None


class NamedTable:
    """A header with a column of names, and the rows below it."""

    def __init__(self, sheet: Sheet, row: SheetRow, rows: list[SheetRow]) -> None:
        try:
            self._header: Header = read_header(row, sheet.source)
        except LpattrError as error:
            raise error.at(*sheet.place(row)) from None
        self.attributes = self._header.attributes
        self._sheet = sheet
        self._rows = [each for each in rows if each.cells != row.cells]

    def values(self, columns: dict[int, Attribute]) -> Iterator[Edit]:
        """One for each filled cell of these columns."""
        body = Body(self._sheet, self._header.row, self._rows, columns, self._header.keys.values())
        for row in body.rows:
            origin, excerpt = self._sheet.place(row)
            try:
                if unheaded := body.unheaded(row):
                    body.check_unheaded(unheaded, self._may_have_moved(row))
                filled = {k: attribute for k, attribute in columns.items() if row.cell(k)}
                targets = self._targets(body, row, list(filled.values()))
                for k, attribute in filled.items():
                    value = body.value(row, k, attribute, origin)
                    yield Edit(attribute, targets[attribute.scope], value, None, origin, excerpt)
            except LpattrError as error:
                raise as_file_error(error, origin, excerpt) from None

    def _may_have_moved(self, row: SheetRow) -> bool:
        has_text = any(attribute.domain.kind in ("string", "points") for attribute in self.attributes.values())
        names = map(row.cell, self._header.keys.values())
        return has_text or any(sum(map(name.count, "[(")) > sum(map(name.count, ")]")) for name in names)

    def _targets(self, body: Body, row: SheetRow, attributes: list[Attribute]) -> dict[Scope, str]:
        targets = {Scope.MODEL: ""}
        served = dict[int, Attribute]()
        for attribute in (each for each in attributes if each.scope not in targets):
            k = self._header.keys.get(attribute.scope, MAX_COLUMNS)
            heading = attribute.scope.name_attribute
            if not row.cell(k):
                raise ParseError(f"{attribute.name} needs a {heading} in its line")
            if other := served.get(k):
                what = f"{other.name} and {attribute.name} belong to different kinds of name"
                raise ParseError(what, remedy=f"Use the columns {other.scope.name_attribute} and {heading}.")
            targets[attribute.scope] = body.text(row.cells[k], heading)
            served[k] = attribute
        return targets


def tables_of(sheet: Sheet, model: Model | None) -> Iterator[NamedTable | IndexedTable]:
    """The sheet has a header. A heading with a template begins a new table, and any header ends such a one."""
    first = find_header(sheet.rows)
    assert first
    above = sheet.rows[: sheet.rows.index(first)] if is_indexed(first) else []
    if any(is_like_a_number(cell) for row in above for cell in row.cells[1:]):
        heading = above[0].cells[0] or above[0].cells[-1]
        warn(f"{sheet.source}: the numbers above line {first.line} are passed over, since '{heading}' heads no table")
    parts, is_below_template = [[first]], is_indexed(first)
    for row in sheet.rows[sheet.rows.index(first) + 1 :]:
        has_template = "{" in "".join(row.cells) and is_indexed(row)
        if has_template or (is_below_template and is_named(row)):
            parts.append([])
            is_below_template = has_template
        parts[-1].append(row)
    if len(parts) > 1:
        cells = (cell for _, *rows in parts for row in rows for cell in row.cells)
        sheet = sheet._replace(marks=frozenset(decimal_marks(cells)))
    for header, *rows in parts:
        yield IndexedTable(sheet, header, rows, model) if is_indexed(header) else NamedTable(sheet, header, rows)


def sheet_edits(sheets: Iterable[Sheet], model: Model) -> Iterator[Edit]:
    repeats = Repeats(model)
    for sheet in sheets:
        for table in tables_of(sheet, model):
            if read_only := dict.fromkeys(each.name for each in table.attributes.values() if not each.modifiable):
                note(f"{sheet.source}: passing over the read-only columns {', '.join(read_only)}")
            columns = {k: attribute for k, attribute in table.attributes.items() if attribute.modifiable}
            before = {attribute.name: _current(model, attribute) for attribute in set(columns.values())}
            for edit in table.values(columns):
                if repeats.add(edit) or not _is_unchanged(model, edit, before[edit.attribute.name]):
                    yield edit
        repeats.report()


def _current(model: Model, attribute: Attribute) -> Any:
    """The values of those attributes for which setting the old value again would undo an edit in another column."""
    return get_value(model, attribute).copy() if attribute.name in ("Sense", "RHS", "RowLB", "RowUB", "Obj") else None


def _is_unchanged(model: Model, edit: Edit, before: Any) -> bool:
    if before is None or isinstance(edit.value, Factor):
        return False
    found = names_of(model, edit.attribute.scope).find(edit.target)
    return bool(found) and bool((before[found] == edit.value).all())
