"""The pictures of several runs."""

from itertools import groupby, product
from typing import TYPE_CHECKING, Any

import numpy as np

from lpattr.report.canvas import GREY, ORANGE, RED, SERIES, drawing, height_for, label, name_rows, svg

if TYPE_CHECKING:
    from lpattr.studies.sweep_table import Series

_MOST_MARKERS = 60
_LEGEND_WIDTH = 68  # characters
_SHADES = {"INFEASIBLE": RED, "UNBOUNDED": ORANGE}
_SHAPES = "oDs^vPX<>h"


def curves(heading: str, columns: list[str], all_series: "list[Series]", is_exact: bool) -> str:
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


def changes(names: list[str], values: dict[str, list[float]]) -> str:
    """A row for each variable, and on it a mark for each run."""
    with drawing(height_for(len(names)) + 0.22 * ((len(values) + 1) // 2)) as axes:
        table = np.array(list(values.values()))
        axes.hlines(range(len(names)), table.min(axis=0), table.max(axis=0), color="#c3ccd6", linewidth=2)
        for (run, xs), colour, shape in zip(values.items(), SERIES, _SHAPES):
            axes.plot(xs, range(len(names)), shape, color=colour, markersize=6.5, alpha=0.85, label=f" {label(run)}")
        name_rows(axes, names)
        axes.grid(axis="x")
        axes.figure.legend(loc="outside upper center", ncols=2)
        return svg(axes)
