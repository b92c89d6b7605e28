"""The pictures of several runs."""

from itertools import groupby, product
from typing import TYPE_CHECKING, Any

import numpy as np

from lpattr.report import pictures
from lpattr.report.canvas import (
    GREY,
    INK,
    ORANGE,
    RED,
    SERIES,
    drawing,
    height_for,
    label,
    name_rows,
    part_thousands,
    short,
    svg,
)
from lpattr.report.page import Picture

if TYPE_CHECKING:
    from lpattr.studies.sweep_table import Series

_MOST_MARKERS = 60
_MOST_BARS = 30
_LEGEND_WIDTH = 68  # characters
_SHADES = {"INFEASIBLE": RED, "UNBOUNDED": ORANGE}
_SHAPES = "oDs^vPX<>h"


def curves(heading: str, columns: list[str], all_series: "list[Series]", is_exact: bool, baseline: float | None) -> str:
    """A single series is shaded where its runs have no solution. Of several, each marks such runs at the bottom."""
    with drawing() as axes:
        for number, ((series, column), colour) in enumerate(zip(product(all_series, columns), SERIES)):
            values = np.array([row[column] for row in series.rows], float)
            marker = "o" if len(values) <= _MOST_MARKERS else "."
            line = axes.plot(series.positions, values, marker=marker, color=colour, markersize=4.5, linewidth=1.8)[0]
            name = column.partition(" ")[2] if len(columns) > 1 else series.name
            line.set_label(f" {label(name, 40)}" if name else "")  # a leading _ would hide it
            unsolved = [t for t, row in zip(series.positions, series.rows) if row["ObjVal"] is None]
            if unsolved and len(all_series) > 1:
                heights = [0.03 + 0.035 * number] * len(unsolved)
                axes.plot(unsolved, heights, "x", color=colour, transform=axes.get_xaxis_transform())
        if len(all_series) == 1:
            _shade(axes, all_series[0], is_exact)
        axes.set(xlabel=label(heading, 60), ylabel=label(columns[0].partition(" ")[0]))
        if baseline is not None:
            axes.axhline(baseline, color=GREY, linestyle="--", linewidth=1, label="baseline")
        part_thousands(axes.xaxis, axes.yaxis)
        axes.locator_params(axis="x", nbins=6)
        axes.grid()
        if labels := axes.get_legend_handles_labels()[1]:
            side_by_side = min(3, _LEGEND_WIDTH // max(map(len, labels)))
            axes.figure.legend(loc="outside upper center", ncols=side_by_side)
        return svg(axes)


def _shade(axes: Any, series: "Series", is_exact: bool) -> None:
    """An exact stretch reaches the next optimum. Between the runs of a grid, the change is drawn halfway."""
    positions = series.positions
    reach = 1.0 if is_exact else 0.5
    named = set()
    for status, group in groupby(range(len(positions)), lambda k: series.rows[k]["Status"]):
        members = list(group)
        if series.rows[members[0]]["ObjVal"] is None:
            first, last = positions[members[0]], positions[members[-1]]
            before, after = positions[max(members[0] - 1, 0)], positions[min(members[-1] + 1, len(positions) - 1)]
            span = first + reach * (before - first), last + reach * (after - last)
            shade = {"color": _SHADES.get(status, GREY), "alpha": 0.14, "linewidth": 0}
            axes.axvspan(*span, label="" if status in named else status, **shade)
            named.add(status)


def objective_bars(names: list[str], objectives: list[Any], statuses: list[Any]) -> list[Picture]:
    if all(value is None for value in objectives[:_MOST_BARS]):
        return []
    svg = pictures.bars(names[:_MOST_BARS], objectives[:_MOST_BARS], [each or "not stated" for each in statuses])
    caption = f"The first {_MOST_BARS} of {len(names)} runs." if len(names) > _MOST_BARS else ""
    return [Picture("ObjVal of each run", svg, caption)]


def matrix(headings: tuple[str, str], down: list[str], across: list[str], cells: list[list[Any]]) -> str:
    """A cell is a number, or the status of a run that has none. The larger the number, the darker."""
    values = np.array([[np.nan if isinstance(cell, str | None) else cell for cell in row] for row in cells], float)
    shades = (values - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values) or 1.0)
    with drawing(height_for(len(down)) + 0.09 * len(down) + 0.4) as axes:
        edges = np.arange(len(across) + 1) - 0.5, np.arange(len(down) + 1) - 0.5
        axes.pcolormesh(*edges, shades, cmap="Blues", vmin=-0.15, vmax=1.9, edgecolor="white", linewidth=1)
        for (i, row), j in product(enumerate(cells), range(len(across))):
            is_number = not isinstance(row[j], str | None)
            text = short(row[j]) if is_number else (row[j] or "").lower()
            size = min(9.5, 52 / len(across))
            axes.text(j, i, text, ha="center", va="center", fontsize=size, color=INK if is_number else RED)
        name_rows(axes, down)
        axes.set_xticks(range(len(across)), [label(each, 60 // len(across) + 4) for each in across])
        axes.tick_params(axis="x", length=0, labelcolor=INK)
        axes.spines["bottom"].set_visible(False)
        axes.set(ylabel=label(headings[0], 40), xlabel=label(headings[1], 60))
        return svg(axes)


def changes(names: list[str], values: dict[str, list[float]]) -> str:
    """A row for each variable, and on it a mark for each run."""
    with drawing(height_for(len(names)) + 0.22 * ((len(values) + 1) // 2)) as axes:
        table = np.array(list(values.values()))
        axes.hlines(range(len(names)), table.min(axis=0), table.max(axis=0), color="#c3ccd6", linewidth=2)
        for (run, xs), colour, shape in zip(values.items(), SERIES, _SHAPES):
            axes.plot(xs, range(len(names)), shape, color=colour, markersize=6.5, alpha=0.85, label=f" {label(run)}")
        name_rows(axes, names)
        part_thousands(axes.xaxis)
        axes.locator_params(axis="x", nbins=6)
        axes.grid(axis="x")
        axes.figure.legend(loc="outside upper center", ncols=2)
        return svg(axes)
