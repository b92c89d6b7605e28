"""A sweep's objective, drawn on a terminal in Braille dots: a character holds two across and four down."""

import sys

import numpy as np
from rich.console import Console
from rich.text import Text

from lpattr.model.notices import printable
from lpattr.studies.sweep_table import Series

_LINES = 12
_MOST_COLUMNS = 72
_COLOURS = ("cyan", "yellow", "green", "magenta", "blue", "red")
_BRAILLE = 0x2800
_DOTS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_MARKS = {"INFEASIBLE": "x", "UNBOUNDED": "u"}  # on the axis, where a run has no objective; anything else is ?


def print_curve(heading: str, curves: list[Series]) -> None:
    values = [row["ObjVal"] for series in curves for row in series.rows if row["ObjVal"] is not None]
    positions = [t for series in curves for t in series.positions]
    if len(values) < 2 or min(positions) == max(positions) or len(curves) > len(_COLOURS):
        return
    console = Console(file=sys.stdout, highlight=False)
    unicode = not console.options.ascii_only
    (left, right), (low, high) = ((min(each), max(each)) for each in (positions, values))
    labels = {0: f"{high:.7g}", _LINES - 1: f"{low:.7g}"} if low < high else {_LINES - 1: f"{low:.7g}"}
    margin = max(len("ObjVal"), *map(len, labels.values()))
    width = max(16, min(_MOST_COLUMNS, console.width - margin - 3))
    dots, colours = np.zeros((_LINES, width), int), np.zeros((_LINES, width), int)
    axis = ["─" if unicode else "-"] * width
    unsolved = {}
    for number, series in enumerate(curves):
        across = (np.array(series.positions) - left) / (right - left) * (2 * width - 1)
        objective = np.array([row["ObjVal"] for row in series.rows], float)
        for x, y in _traced(across, (4 * _LINES - 1) * (1 - (objective - low) / ((high - low) or 1.0))):
            dots[y // 4, x // 2] |= _DOTS[y % 4, x % 2]
            colours[y // 4, x // 2] = number
        for x, row in zip(across.tolist(), series.rows):
            if row["ObjVal"] is None:
                axis[round(x) // 2] = unsolved[row["Status"]] = _MARKS.get(row["Status"], "?")
    side, corner = "│└" if unicode else "|+"
    lines = [Text(), Text("ObjVal".rjust(margin), "bold")]
    for k in range(_LINES):
        line = Text(f"{labels.get(k, ''):>{margin}} {side}")
        for bits, number in zip(np.trim_zeros(dots[k], "b").tolist(), colours[k].tolist()):
            line.append(*((chr(_BRAILLE + bits) if unicode else "*", _COLOURS[number]) if bits else (" ",)))
        lines.append(line)
    first = f"{left:.7g}"
    last = f"{right:.7g}"
    indent = " " * (margin + 2)
    lines.append(Text(f"{indent[:-1]}{corner}{''.join(axis)}"))
    lines.append(
        Text.assemble(indent, first, (f" {printable(heading)} ".center(width - len(first + last)), "bold"), last)
    )
    lines += [Text(f"{indent}{mark} {status}", "dim") for status, mark in unsolved.items()]
    lines += [Text(f"{indent}* {printable(each.name)}", colour) for each, colour in zip(curves, _COLOURS) if each.name]
    for line in lines:
        console.print(line, soft_wrap=True)


def _traced(across: np.ndarray, down: np.ndarray) -> set[tuple[int, int]]:
    """The dots of each point, and of the line to the next. A run with no objective breaks the line."""
    dots = set()
    for k in np.flatnonzero(~np.isnan(down)).tolist():
        j = k + 1 if k + 1 < len(down) and not np.isnan(down[k + 1]) else k
        steps = int(max(abs(across[j] - across[k]), abs(down[j] - down[k]))) + 2
        line = np.linspace((across[k], down[k]), (across[j], down[j]), steps).round().astype(int)
        dots |= {(x, y) for x, y in line.tolist()}
    return dots
