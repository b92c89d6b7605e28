"""Tables for people. No name or number is ever cut: a table that is too wide for the terminal runs past its edge."""

import sys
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
    width = max(map(len, report.facts), default=0)
    for name, value in report.facts.items():
        style = _STATUS_STYLES.get(value, "bold yellow") if name == "Status" else ""
        console.print(Text.assemble((name.ljust(width + _GAP), "bold"), (_cell(value), style)), soft_wrap=True)
    for count, table in enumerate(report.tables):
        if count or report.facts:
            console.print()
        _print_table(console, table, _TERMINAL_ROWS if console.file.isatty() and not everything else len(table))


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
        widths[heading] = min(widths[heading], max(console.width - others, longest_word, 24))
    total = sum(widths.values()) + _GAP * (len(widths) - 1)
    rich_table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, width=total)
    for count, heading in enumerate(columns):
        justify: Any = "right" if numeric[heading] else "left"
        rich_table.add_column(
            Text(heading), justify=justify, style="" if count else "cyan", overflow="fold", width=widths[heading]
        )
    for row in zip(*columns.values()):
        rich_table.add_row(*map(Text, row))
    usual, console.width = console.width, max(console.width, total)
    console.print(rich_table, crop=False)
    console.width = usual


def _padded(columns: dict[str, list[str]], numeric: dict[str, bool], ascii_only: bool) -> str:
    widths = [max(len(heading), *map(len, cells)) for heading, cells in columns.items()]
    line = (" " * _GAP).join(
        f"{{:{'>' if numeric[heading] else '<'}{width}}}" for heading, width in zip(columns, widths)
    )
    rule = ("-" if ascii_only else "─") * (sum(widths) + _GAP * (len(widths) - 1))
    return "\n".join([line.format(*columns), rule, *map(line.format, *columns.values()), ""])
