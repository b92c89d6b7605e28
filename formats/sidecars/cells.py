"""The cells of a table. All are text; a workbook also tells which are numbers, and which hold nothing usable."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lpattr.model.errors import ParseError
from lpattr.model.notices import warn

_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})+"
_MARKED = re.compile(r"[+-]?+[\d.,' ]++(?:[eE][+-]?\d+)?")
_PLAINLY_A_POINT = re.compile(r"[+-]?\d*\.(?:\d{1,2}|\d{4,})")
_NUMBER = re.compile(r"[-+*]?[\d.,]*\d(?:[eE][+-]?\d+)?")
_LONGEST_NUMBER = 400  # characters


class Number(str):
    """A workbook's number, in which a point is the decimal mark."""


class Unusable(str):
    """A workbook's date, error value or formula with no saved value. It is an error only in a column that is read."""

    remedy = ""

    @classmethod
    def because(cls, what: str, remedy: str) -> "Unusable":
        cell = cls(what)
        cell.remedy = remedy
        return cell


class SheetRow(NamedTuple):
    line: int
    cells: list[str]  # stripped, and without empty ones at the end

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Merged(NamedTuple):
    """Lines count from 1 and columns from 0. Both ends are included."""

    top: int
    bottom: int
    left: int
    right: int


class Sheet(NamedTuple):
    """The rows that are not empty. `separator` is empty for a sheet of a workbook."""

    source: str
    rows: list[SheetRow]
    separator: str = ""
    merged: tuple[Merged, ...] = ()
    marks: frozenset[str] = frozenset()  # the decimal marks that show anywhere, if it holds several tables

    def place(self, row: SheetRow) -> tuple[str, str]:
        """FILE:LINE, and the line to show with an error."""
        return f"{self.source}:{row.line}", (self.separator or " | ").join(row.cells)


def is_like_a_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def trimmed(cells: list[str]) -> list[str]:
    filled = len(cells)
    while filled and not cells[filled - 1]:
        filled -= 1
    return cells[:filled]


class NumberReader:
    """Reads numbers with the decimal mark that the table's own cells show."""

    def __init__(self, cells: Iterable[str], separator: str, elsewhere: frozenset[str] = frozenset()) -> None:
        """Marks that show `elsewhere` in the sheet can make a number ambiguous, but decide nothing."""
        texts = _texts(cells)
        shown = decimal_marks(texts)
        self._doubted = not shown and separator != ","  # a sheet with decimal commas is not saved with commas
        if shown:
            self._mark = shown.pop() if len(shown) == 1 else ""
        else:  # semicolons suggest a decimal comma
            self._mark = "" if separator == ";" or any("," in text for text in texts) else "."
        if not shown and elsewhere - {self._mark}:
            self._mark = ""

    def plain(self, cell: str, origin: str) -> str:
        """With a decimal point and no thousands separator. Text that is no number stays as it is."""
        if cell.isdigit() or isinstance(cell, Number):
            return cell
        factor = "*" if cell.startswith("*") else ""
        text = _bare(cell)
        readings = _readings(text)
        if len(set(readings.values())) < 2:
            return factor + next(iter(readings.values()), text)
        if not self._mark:
            remedy = "Write it with no thousands separator, and with more or fewer than three decimals."
            raise ParseError(f"'{cell}' is ambiguous: it is {' or '.join(readings.values())}", remedy=remedy)
        if self._doubted and not factor:
            self._doubted = False
            warn(
                f"{origin}: '{cell}' is read as {float(readings['.']):g}, and other such numbers likewise;"
                f" if the point parts thousands, write {readings[',']}"
            )
        return factor + readings[self._mark]


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Those of the numbers that can be read in only one way."""
    return {next(iter(found)) for text in _texts(cells) if len(found := _readings(text)) == 1}


def _texts(cells: Iterable[str]) -> set[str]:
    return {_bare(cell) for cell in cells if not cell.isdigit() and not isinstance(cell, Number)}


def _bare(cell: str) -> str:
    return cell.removeprefix("'").removeprefix("=").removeprefix("*").strip().replace("\N{MINUS SIGN}", "-")


def _readings(text: str) -> dict[str, str]:
    """The number that a text is under each decimal mark that fits it."""
    if _PLAINLY_A_POINT.fullmatch(text):
        return {".": text}
    if len(text) > _LONGEST_NUMBER or not _MARKED.fullmatch(text):
        return {}
    readings = {}
    for decimal, grouping in ((".", "[,' ]"), (",", "[.' ]")):
        whole, _, rest = text.partition(decimal)
        if re.fullmatch(rf"{_GROUPED % grouping}|[+-]?\d*", whole) and re.fullmatch(r"\d*(?:[eE][+-]?\d+)?", rest):
            readings[decimal] = re.sub(grouping, "", whole) + (f".{rest}" if rest else "")
    return readings
