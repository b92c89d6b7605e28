"""Tables for people. No name or number is ever cut: a table that is too wide for the terminal is shown in parts."""

import os
import sys
import textwrap
from dataclasses import replace
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from lpattr.model.notices import printable
from lpattr.model.numbers import rounded
from lpattr.model.records import Formula, Report, Table

_TERMINAL_ROWS = 40
_LEAST_DETAIL_ROWS = 4
_RICH_ROWS = 200  # Rich takes a millisecond a row, so longer tables are padded here, to the same look
_GAP = 3
_LEAST_PROSE = 24  # columns, below which wrapped text is harder to read than a long line
_FORMULA_IN_A_FILE = 100  # columns, where there is no screen to fit
_WIDEST_PADDED = 120  # a longer cell pushes the rest of its own line, and no other
_LINES_AROUND_A_TABLE = 6  # a blank line, the headings, their rule, what is left out, a footer and the prompt
_STATUS_STYLES = {
    "OPTIMAL": "bold green",
    "LOCALLY_OPTIMAL": "green",
    "INFEASIBLE": "bold red",
    "UNBOUNDED": "bold red",
}

Columns = dict[str, list[str]]


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def print_tables(report: Report, everything: bool, console: Console | None = None) -> None:
    screen = _Screen(console or _Console(file=sys.stdout, highlight=False, markup=False, emoji=False), everything)
    screen.facts(report.facts)
    for table in report.tables:
        screen.table(table)
    has_summary = any(table.is_detail for table in report.tables) and not everything
    if screen.is_terminal and "Status" in report.facts and screen.lines >= screen.height and not has_summary:
        screen.text("")  # the first lines have scrolled away
        screen.facts(report.facts)


class _Screen:
    def __init__(self, console: Console, everything: bool) -> None:
        self._console = console
        self._everything = everything
        self.is_terminal = console.file.isatty()
        self._has_width = self.is_terminal or "COLUMNS" in os.environ
        self.height = console.height
        self.lines = 0

    def facts(self, facts: dict[str, Any]) -> None:
        console = self._console
        width = max(map(len, facts), default=0) + _GAP
        for name, value in facts.items():
            style = _STATUS_STYLES.get(value, "bold yellow") if name == "Status" else ""
            text = _cell(value)
            if self.is_terminal and console.width - width >= _LEAST_PROSE:
                text = f"\n{' ' * width}".join(_wrapped(text, console.width - width))
            console.print(Text.assemble((name.ljust(width), "bold"), (text, style)), soft_wrap=True)
            self.lines += 1 + text.count("\n")

    def text(self, text: str, style: str = "") -> None:
        for line in _wrapped(text, self._console.width) if self._has_width and text else [text]:
            self._line(line, style)

    def _line(self, line: str, style: str = "") -> None:
        self._console.print(Text(line, style), soft_wrap=True)
        self.lines += 1 + max(0, cell_len(line) - 1) // self._console.width

    def table(self, table: Table) -> None:
        most = len(table)
        if self.is_terminal and not self._everything:
            left = max(self.height - self.lines - _LINES_AROUND_A_TABLE, _LEAST_DETAIL_ROWS)
            most = min(most, _TERMINAL_ROWS, left if table.is_detail else most)
        for part in _in_parts(table, most, self._console.width) if self.is_terminal else [table]:
            if self.lines:
                self.text("")
            if part.title:
                self.text(printable(part.title), "bold")
            if len(part):
                self._rows(part, most)
            if len(part) > most:
                self.text(f"{len(part) - most} more rows are left out; --all shows them.", "dim")
            if part.footer:
                self.text(printable(part.footer), "dim" if part.named else "")
        for remark in table.remarks:
            self.text(printable(remark), "yellow")

    def _rows(self, table: Table, most: int) -> None:
        console = self._console
        columns = {
            printable(heading): [_cell(value, table.missing) for value in values[:most]]
            for heading, values in table.columns.items()
        }
        numeric = [not any(isinstance(v, str) and v for v in values[:most]) for values in table.columns.values()]
        if table.beneath and _width(columns) > console.width:
            self._with_lines_beneath(table, columns, numeric)
            return
        for heading in () if self._everything else table.prose:
            room = console.width - _width(columns) + _width({heading: columns[heading]})
            columns[heading] = _within(table.columns[heading][:most], room if self._has_width else _FORMULA_IN_A_FILE)
        wraps = table.prose if self._has_width else ()
        has_long_cell = any(_longest(cells) > _WIDEST_PADDED for name, cells in columns.items() if name not in wraps)
        if most > _RICH_ROWS or has_long_cell:
            console.file.write("\n".join([*_padded(columns, numeric, console.options.ascii_only), ""]))
        else:
            _print_with_rich(console, columns, numeric, wraps)
        self.lines += most + 2

    def _with_lines_beneath(self, table: Table, columns: Columns, numeric: list[bool]) -> None:
        """If the screen has no room for these lines, the rows themselves go first."""
        count = len(columns.pop(table.beneath))
        beneath = _within(table.columns[table.beneath][:count], self._console.width - _GAP)
        wide = [""] * count
        if _width(columns) > self._console.width:  # long names: the widest text gets a line of its own too
            widest = max(range(1, len(columns)), key=lambda k: _longest(list(columns.values())[k]))
            wide = columns.pop(list(columns)[widest])
            numeric = numeric[:widest] + numeric[widest + 1 :]
        heading, rule, *rows = _padded(columns, numeric, self._console.options.ascii_only)
        has_room = (
            self._everything
            or not self.is_terminal
            or self.lines + (2 + any(wide)) * count + _LINES_AROUND_A_TABLE <= self.height
        )
        self._line(heading, "bold")
        self._line(rule[: self._console.width])
        for row, own_line, text in zip(rows, wide, beneath):
            self._line(row)
            if own_line:
                self._line(" " * _GAP + own_line)
            if has_room:
                self._line(" " * _GAP + text, "dim")


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _within(values: list[Any], width: int) -> list[str]:
    return [_cell(value.within(width) if isinstance(value, Formula) else value) for value in values]


def _longest(cells: list[str]) -> int:
    return max(map(len, cells), default=0)


def _width(columns: Columns) -> int:
    return sum(max(map(cell_len, [heading, *cells])) + _GAP for heading, cells in columns.items()) - _GAP


def _in_parts(table: Table, most: int, width: int) -> list[Table]:
    """A table that is too wide becomes several, each with the columns that name its rows and as many others as fit."""
    first = list(table.columns)[: max(1, table.labels)]
    others = list(table.columns)[len(first) :]
    if table.prose or len(others) < 2:
        return [table]
    widths = {
        name: _width({name: [_cell(value, table.missing) for value in values[:most]]})
        for name, values in table.columns.items()
    }
    groups = [first.copy()]
    for name in others:
        if groups[-1] != first and sum(widths[each] + _GAP for each in groups[-1]) + widths[name] > width:
            groups.append(first.copy())
        groups[-1].append(name)
    parts = [replace(table, columns={name: table.columns[name] for name in group}, footer="") for group in groups]
    parts[-1].footer = table.footer
    return parts


def _cell(value: Any, missing: str = "undefined") -> str:
    if isinstance(value, float):
        return rounded(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return missing if value is None else printable(str(value))


def _print_with_rich(console: Console, columns: Columns, numeric: list[bool], prose: tuple[str, ...]) -> None:
    widths = {heading: _width({heading: cells}) for heading, cells in columns.items()}
    for heading in prose:
        others = sum(widths.values()) - widths[heading] + _GAP * (len(widths) - 1)
        longest_word = max(cell_len(word) for cell in [heading, *columns[heading]] for word in cell.split())
        widths[heading] = min(widths[heading], max(console.width - others, longest_word, _LEAST_PROSE))
    total = sum(widths.values()) + _GAP * (len(widths) - 1)
    rich_table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, width=total)
    for count, heading in enumerate(columns):
        justify: Any = "right" if numeric[count] else "left"
        rich_table.add_column(
            Text(heading), justify=justify, style="" if count else "cyan", overflow="fold", width=widths[heading]
        )
    for row in zip(*columns.values()):
        rich_table.add_row(*map(Text, row))
    usual = console.width
    console.width = max(console.width, total)
    console.print(rich_table, crop=False)
    console.width = usual


def _padded(columns: Columns, numeric: list[bool], ascii_only: bool) -> list[str]:
    widths = [max(len(heading), _padding(cells)) for heading, cells in columns.items()]
    fields = [f"{{:{'>' if is_number else '<'}{width}}}" for is_number, width in zip(numeric, widths)]
    line = (" " * _GAP).join(fields if numeric[len(fields) - 1] else [*fields[:-1], "{}"])
    rule = ("-" if ascii_only else "─") * (sum(widths) + _GAP * (len(widths) - 1))
    return [line.format(*columns), rule, *map(line.format, *columns.values())]


def _padding(cells: list[str]) -> int:
    longest = _longest(cells)
    return longest if longest <= _WIDEST_PADDED else _longest([cell for cell in cells if len(cell) <= _WIDEST_PADDED])
