"""Tables for people. No name or number is ever cut: a table that is too wide for the terminal is shown in parts."""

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
from lpattr.model.records import Report, Table

_TERMINAL_ROWS = 40
_RICH_ROWS = 200  # Rich takes a millisecond a row, so longer tables are padded here, to the same look
_GAP = 3
_LEAST_PROSE = 24  # columns, below which wrapped text is harder to read than a long line
_LINES_AROUND_A_TABLE = 4  # a blank line, the headings, their rule and a footer
_STATUS_STYLES = {
    "OPTIMAL": "bold green",
    "LOCALLY_OPTIMAL": "green",
    "INFEASIBLE": "bold red",
    "UNBOUNDED": "bold red",
}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def print_tables(report: Report, everything: bool, console: Console | None = None) -> None:
    console = console or _Console(file=sys.stdout, highlight=False, markup=False, emoji=False)
    on_terminal = console.file.isatty()
    _print_facts(console, report.facts)
    lines = len(report.facts)
    for count, table in enumerate(report.tables):
        if count or report.facts:
            console.print()
        most = _TERMINAL_ROWS if on_terminal and not everything else len(table)
        parts = _fitted(table, most, console.width) if on_terminal else [table]
        for place, part in enumerate(parts):
            if place:
                console.print()
            _print_table(console, part, most)
            lines += min(most, len(table)) + _LINES_AROUND_A_TABLE
    if on_terminal and "Status" in report.facts and lines >= console.height:  # the first lines have scrolled away
        console.print()
        _print_facts(console, report.facts)


def _print_facts(console: Console, facts: dict[str, Any]) -> None:
    width = max(map(len, facts), default=0) + _GAP
    for name, value in facts.items():
        style = _STATUS_STYLES.get(value, "bold yellow") if name == "Status" else ""
        text = _cell(value)
        if console.file.isatty() and console.width - width >= _LEAST_PROSE:
            lines = textwrap.wrap(text, console.width - width, break_long_words=False, break_on_hyphens=False)
            text = f"\n{' ' * width}".join(lines)
        console.print(Text.assemble((name.ljust(width), "bold"), (text, style)), soft_wrap=True)


def _fitted(table: Table, most: int, width: int) -> list[Table]:
    """A table that is too wide becomes several, each with its first column and as many others as fit."""
    if table.prose or len(table.columns) < 3:
        return [table]
    widths = {name: max(map(cell_len, [name, *map(_cell, values[:most])])) for name, values in table.columns.items()}
    first, *others = table.columns
    groups = [[first]]
    for name in others:
        if len(groups[-1]) > 1 and sum(widths[each] + _GAP for each in groups[-1]) + widths[name] > width:
            groups.append([first])
        groups[-1].append(name)
    parts = [replace(table, columns={name: table.columns[name] for name in group}, footer="") for group in groups]
    parts[-1].footer = table.footer
    return parts


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return rounded(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "undefined" if value is None else printable(str(value))


def _print_table(console: Console, table: Table, most: int) -> None:
    columns = {heading: list(map(_cell, values[:most])) for heading, values in table.columns.items()}
    numeric = {
        heading: not any(isinstance(v, str) and v for v in values[:most]) for heading, values in table.columns.items()
    }
    if table.title:
        console.print(Text(printable(table.title), "bold"), soft_wrap=True)
    if min(most, len(table)) > _RICH_ROWS:
        console.file.write(_padded(columns, numeric, console.options.ascii_only))
    elif len(table):
        _print_with_rich(console, columns, numeric, table.prose if console.is_terminal else ())
    left_out = f"{len(table) - most} more rows are left out; --all shows them." if len(table) > most else ""
    for line in filter(None, (left_out, table.footer)):
        console.print(Text(printable(line), "dim" if line is left_out or table.named else ""), soft_wrap=True)


def _print_with_rich(
    console: Console, columns: dict[str, list[str]], numeric: dict[str, bool], prose: tuple[str, ...]
) -> None:
    widths = {heading: max(map(cell_len, [heading, *cells])) for heading, cells in columns.items()}
    for heading in prose:
        others = sum(widths.values()) - widths[heading] + _GAP * (len(widths) - 1)
        longest_word = max(cell_len(word) for cell in [heading, *columns[heading]] for word in cell.split())
        widths[heading] = min(widths[heading], max(console.width - others, longest_word, _LEAST_PROSE))
    total = sum(widths.values()) + _GAP * (len(widths) - 1)
    rich_table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, width=total)
    for count, heading in enumerate(columns):
        justify: Any = "right" if numeric[heading] else "left"
        rich_table.add_column(
            Text(heading), justify=justify, style="" if count else "cyan", overflow="fold", width=widths[heading]
        )
    for row in zip(*columns.values()):
        rich_table.add_row(*map(Text, row))
    usual = console.width
    console.width = max(console.width, total)
    console.print(rich_table, crop=False)
    console.width = usual


def _padded(columns: dict[str, list[str]], numeric: dict[str, bool], ascii_only: bool) -> str:
    widths = [max(len(heading), *map(len, cells)) for heading, cells in columns.items()]
    line = (" " * _GAP).join(
        f"{{:{'>' if numeric[heading] else '<'}{width}}}" for heading, width in zip(columns, widths)
    )
    rule = ("-" if ascii_only else "─") * (sum(widths) + _GAP * (len(widths) - 1))
    return "\n".join([line.format(*columns), rule, *map(line.format, *columns.values()), ""])
