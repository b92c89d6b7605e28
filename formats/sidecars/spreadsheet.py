"""Tables as sidecars, as spreadsheets and pandas save them: a column of names, and a column for each attribute."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from lpattr.formats.sidecars.cells import NumberReader, Sheet, SheetRow, Unusable, trimmed
from lpattr.formats.sidecars.header import EXPECTED, TITLE_LINES, Header, find_header, read_header
from lpattr.formats.sidecars.lines import as_file_error
from lpattr.model.access import get_value, names_of
from lpattr.model.attributes import Attribute, Scope
from lpattr.model.edits import Edit, parse_value
from lpattr.model.errors import LpattrError, ParseError, parse_error
from lpattr.model.model import Model
from lpattr.model.notices import note, printable, warn
from lpattr.model.values import FLAG, Factor

MAX_COLUMNS = 16_384  # as in Excel
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_COMPARISON = re.compile(r"Kind\WName\WAttribute\WFirst|SolutionNumber\W0")  # of `diff`, and of the pool
_TRUTH = {"true": "1", "false": "0"}
_PART_OF_A_NUMBER = re.compile(r"[\d.]+(?:[eE][+-]?\d+)?")


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking text for a formula. `read_table` removes it again."""
    cell = printable(cell)
    return f"'{cell}" if _FORMULA.match(cell) else cell


def read_table(text: str, source: str, model: Model) -> Iterator[Edit]:
    return sheet_edits(split_table(text, source), model)


def split_table(text: str, source: str) -> Sheet:
    first = text.lstrip()[:200].split("\n")[0]
    if _COMPARISON.match(first):
        remedy = "This table is a comparison, which sets nothing. The tables of `get` and `write` can be read back."
    elif separator := _separator(text, source):
        return Sheet(source, list(_rows(text, source, separator)), separator)
    elif re.search("[,;\t|]", text[:2000]):
        remedy = "Head the names VarName or ConstrName, and each other column by an attribute, such as UB."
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
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise parse_error(source, line, "", f"this line has more than {MAX_COLUMNS} columns")
            if any(cells) and (filled := trimmed([cell.strip() for cell in cells])):
                yield SheetRow(line, filled)
            line = reader.line_num + 1
    except csv.Error as error:
        raise parse_error(source, line, "", f"this is not CSV: {error}") from None


class Table:
    """A sheet that has a header, and the rows below it."""

    def __init__(self, sheet: Sheet) -> None:
        row = find_header(sheet.rows)
        assert row
        try:
            self.header: Header = read_header(row, sheet.source)
        except LpattrError as error:
            raise error.at(*sheet.place(row)) from None
        self.sheet = sheet
        self.rows = [each for each in sheet.rows if each.line > row.line and each.cells != row.cells]

    def values(self, columns: dict[int, Attribute]) -> Iterator[Edit]:
        """One for each filled cell of these columns."""
        numeric = {k for k, attribute in columns.items() if attribute.domain.kind in ("double", "int")}
        cells = (row.cells[k] for row in self.rows for k in numeric if k < len(row.cells))
        numbers = NumberReader(cells, self.sheet.separator)
        headings = self.header.row.cells
        first_headed = next(k for k, heading in enumerate(headings) if heading)
        gaps = [k for k in range(first_headed, len(headings)) if not headings[k]]
        for row in self.rows:
            origin, excerpt = self.sheet.place(row)
            try:
                self._check_unheaded(row, [*gaps, *range(len(headings), len(row.cells))])
                filled = {k: attribute for k, attribute in columns.items() if k < len(row.cells) and row.cells[k]}
                targets = self._targets(row, list(filled.values()))
                for k, attribute in filled.items():
                    text = self._text(row.cells[k], attribute.name)
                    if k in numeric:
                        truth = _TRUTH.get(text.lower()) if attribute.domain is FLAG else None
                        text = truth or numbers.plain(text, origin)
                    yield Edit(attribute, targets[attribute.scope], parse_value(attribute, text), None, origin, excerpt)
            except LpattrError as error:
                raise as_file_error(error, origin, excerpt) from None

    def _check_unheaded(self, row: SheetRow, columns: list[int]) -> None:
        """In CSV, a separator in a name or number moves the rest of its line. Other cells with no heading are notes."""
        separator = self.sheet.separator
        for k in (k for k in columns if k < len(row.cells) and row.cells[k]):
            if separator and (_PART_OF_A_NUMBER.fullmatch(row.cells[k]) or self._may_have_moved(row)):
                remedy = f"Put a name or number that holds '{separator}' in quotes, and give each column a heading."
                raise ParseError("a cell has no heading", remedy=remedy)
            warn(f"{self.sheet.source}: cells with no heading are passed over")

    def _may_have_moved(self, row: SheetRow) -> bool:
        has_text = any(attribute.domain.kind in ("string", "points") for attribute in self.header.attributes.values())
        names = (row.cells[k] for k in self.header.keys.values() if k < len(row.cells))
        return has_text or any(sum(map(name.count, "[(")) > sum(map(name.count, ")]")) for name in names)

    def _targets(self, row: SheetRow, attributes: list[Attribute]) -> dict[Scope, str]:
        targets = {Scope.MODEL: ""}
        served = dict[int, Attribute]()
        for attribute in (each for each in attributes if each.scope not in targets):
            k = self.header.keys.get(attribute.scope, MAX_COLUMNS)
            heading = attribute.scope.name_attribute
            if k >= len(row.cells) or not row.cells[k]:
                raise ParseError(f"{attribute.name} needs a {heading} in its line")
            if other := served.get(k):
                what = f"{other.name} and {attribute.name} belong to different kinds of name"
                raise ParseError(what, remedy=f"Use the columns {other.scope.name_attribute} and {heading}.")
            targets[attribute.scope] = self._text(row.cells[k], heading)
            served[k] = attribute
        return targets

    def _text(self, cell: str, heading: str) -> str:
        if isinstance(cell, Unusable):
            raise ParseError(f"the cell under {heading} holds {cell}", remedy=cell.remedy)
        return cell[1:] if self.sheet.separator and cell.startswith("'") and _FORMULA.match(cell) else cell


def sheet_edits(sheet: Sheet, model: Model) -> Iterator[Edit]:
    table = Table(sheet)
    if read_only := [attribute.name for attribute in table.header.attributes.values() if not attribute.modifiable]:
        note(f"{sheet.source}: passing over the read-only columns {', '.join(read_only)}")
    columns = {k: attribute for k, attribute in table.header.attributes.items() if attribute.modifiable}
    before = {attribute.name: _current(model, attribute) for attribute in columns.values()}
    return (edit for edit in table.values(columns) if not _is_unchanged(model, edit, before[edit.attribute.name]))


def _current(model: Model, attribute: Attribute) -> Any:
    """The values of those attributes for which setting the old value again would undo an edit in another column."""
    return get_value(model, attribute).copy() if attribute.name in ("Sense", "RHS", "RowLB", "RowUB", "Obj") else None


def _is_unchanged(model: Model, edit: Edit, before: Any) -> bool:
    if before is None or isinstance(edit.value, Factor):
        return False
    found = names_of(model, edit.attribute.scope).find(edit.target)
    return bool(found) and bool((before[found] == edit.value).all())
