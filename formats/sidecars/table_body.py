"""The cells below a header, as text and as values."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection
from typing import Any

from lpattr.formats.sidecars.cells import NumberReader, Sheet, SheetRow, Unusable
from lpattr.model.attributes import Attribute
from lpattr.model.edits import parse_value
from lpattr.model.errors import ParseError
from lpattr.model.notices import printable, warn
from lpattr.model.values import FLAG

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_TRUTH = {"true": "1", "false": "0"}
_PART_OF_A_NUMBER = re.compile(r"[\d.]+(?:[eE][+-]?\d+)?")


def as_text(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking text for a formula. `Body.text` removes it again."""
    cell = printable(cell)
    return f"'{cell}" if _FORMULA.match(cell) else cell


class Body:
    """`columns` are those that hold values, and `keys` those that say what the values are of."""

    def __init__(
        self, sheet: Sheet, header: SheetRow, rows: list[SheetRow], columns: dict[int, Attribute], keys: Collection[int]
    ) -> None:
        self.sheet = sheet
        self.rows = rows
        self._headings = header.cells
        first_headed = next(k for k, heading in enumerate(header.cells) if heading)
        self._gaps = [k for k in range(first_headed, len(header.cells)) if not header.cells[k]]
        self._numeric = {k for k, attribute in columns.items() if attribute.domain.kind in ("double", "int")}
        self._spread_merged_cells(columns.keys(), keys)
        cells = (row.cells[k] for row in rows for k in self._numeric if k < len(row.cells))
        self._numbers = NumberReader(cells, sheet.separator, sheet.marks)

    def _spread_merged_cells(self, values: Collection[int], keys: Collection[int]) -> None:
        """A merged cell is shown in each of its rows and columns, so it counts in each. A name only goes down."""
        lines = [row.line for row in self.rows]
        for merged in self.sheet.merged:
            rows = self.rows[bisect_left(lines, merged.top) : bisect_right(lines, merged.bottom)]
            if not rows or rows[0].line != merged.top or not (cell := rows[0].cell(merged.left)):
                continue
            is_value = merged.left in values
            columns = [k for k in (values if is_value else keys) if merged.left <= k <= merged.right]
            columns = columns if is_value else [k for k in columns if k == merged.left]
            for row in rows if columns else ():
                row.cells.extend([""] * (max(columns) + 1 - len(row.cells)))
                for k in columns:
                    row.cells[k] = cell
            if is_value and (count := len(rows) * len(columns)) > 1:
                warn(f"{self.sheet.source}:{merged.top}: {cell} is merged over {count} cells, and each is set to it")

    def text(self, cell: str, heading: str) -> str:
        if isinstance(cell, Unusable):
            raise ParseError(f"the cell under {heading} holds {cell}", remedy=cell.remedy)
        return cell[1:] if self.sheet.separator and cell.startswith("'") and _FORMULA.match(cell) else cell

    def value(self, row: SheetRow, k: int, attribute: Attribute, origin: str) -> Any:
        text = self.text(row.cells[k], attribute.name)
        if k in self._numeric:
            truth = _TRUTH.get(text.lower()) if attribute.domain is FLAG else None
            text = truth or self._numbers.plain(text, origin)
        return parse_value(attribute, text)

    def unheaded(self, row: SheetRow) -> list[str]:
        columns = [*self._gaps, *range(len(self._headings), len(row.cells))]
        return [cell for k in columns if (cell := row.cell(k))]

    def check_unheaded(self, cells: list[str], may_have_moved: bool) -> None:
        """In CSV, a separator in a name or number moves the rest of its line. Other cells with no heading are notes."""
        separator = self.sheet.separator
        if separator and (may_have_moved or any(map(_PART_OF_A_NUMBER.fullmatch, cells))):
            remedy = f"Put a name or number that holds '{separator}' in quotes, and give each column a heading."
            raise ParseError("a cell has no heading", remedy=remedy)
        warn(f"{self.sheet.source}: cells with no heading are passed over")
