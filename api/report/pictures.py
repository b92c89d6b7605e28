"""The pictures of one run. Each function takes plain data and returns SVG."""

from collections.abc import Sequence
from math import isfinite

import numpy as np

from lpattr.model.numbers import Array
from lpattr.report.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    drawing,
    height_for,
    label,
    name_rows,
    part_thousands,
    short,
    svg,
)

_MOST_MARKERS = 60


def timeline(seconds: Array, incumbent: Array, bound: Array) -> str:
    with drawing() as axes:
        for name, values, colour in (("incumbent", incumbent, BLUE), ("bound", bound, ORANGE)):
            values = np.where(np.abs(values) < 1e30, values, np.nan)
            moved = np.flatnonzero(np.isfinite(values) & (values != np.append(np.nan, values[:-1])))
            marked = moved.tolist() if len(moved) <= _MOST_MARKERS else []
            axes.step(seconds, values, "o-", where="post", color=colour, label=name, markersize=4, markevery=marked)
        axes.set(xlabel="seconds", ylabel="objective", xlim=(0, 1.04 * seconds.max() or 1))
        part_thousands(axes.yaxis)
        axes.grid()
        axes.legend()
        return svg(axes)


def bars(
    names: list[str], values: Sequence[float | None], remarks: list[str] | None = None, orange: list[bool] | None = None
) -> str:
    """A remark stands in place of a missing value. The negative bars are orange, unless others are named."""
    orange = orange or [(value or 0.0) < 0 for value in values]
    with drawing(height_for(len(names))) as axes:
        drawn = axes.barh(range(len(names)), [value or 0.0 for value in values], 0.62)
        texts = [remark if value is None else short(value) for value, remark in zip(values, remarks or names)]
        for bar, text, value, is_orange in zip(drawn, axes.bar_label(drawn, texts, padding=4), values, orange):
            bar.set_color(ORANGE if is_orange else BLUE)
            text.set_color(RED if value is None else INK)
        name_rows(axes, names)
        axes.margins(x=0.28)
        axes.locator_params(axis="x", nbins=4)
        part_thousands(axes.xaxis)
        axes.grid(axis="x")
        return svg(axes)


def ranges(names: list[str], low: Array, now: Array, high: Array) -> str:
    """Each row has a scale of its own, with its present value in the middle. An arrow is an endless side."""
    with drawing(height_for(len(names)) + 0.08 * len(names)) as axes:
        for row, (least, value, most) in enumerate(zip(low.tolist(), now.tolist(), high.tolist())):
            scale = max(abs(each) for each in (0.0, least - value, most - value) if isfinite(each)) or 1.0
            ends = [(end - value) / scale if isfinite(end) else side for end, side in ((least, -1.1), (most, 1.1))]
            axes.plot(ends, [row, row], color="#a9c6ea", linewidth=6, solid_capstyle="butt")
            for end, at, side in zip((least, most), ends, (-1, 1)):
                if isfinite(end):
                    where = {"ha": "right" if side < 0 else "left", "va": "center", "textcoords": "offset points"}
                    axes.annotate(short(end), (at, row), (6 * side, 0), fontsize=8.5, **where)
                else:
                    axes.plot(at, row, "<" if side < 0 else ">", color="#a9c6ea", markersize=10)
        axes.plot(np.zeros(len(names)), range(len(names)), "o", color=BLUE, markersize=6)
        name_rows(axes, [f"{label(name, 26)} = {short(value)}" for name, value in zip(names, now.tolist())], 48)
        axes.set(xlim=(-1.7, 1.7), xticks=[])
        axes.spines["bottom"].set_visible(False)
        return svg(axes)


def magnitudes(spans: dict[str, tuple[float, float]]) -> str:
    """From the least to the greatest magnitude of each kind of number, as powers of ten."""
    with drawing(height_for(len(spans)) + 0.5) as axes:
        for row, (least, most) in enumerate(spans.values()):
            axes.plot(np.log10([least, most]), [row, row], "o-", color=BLUE, linewidth=3)
            for value, side, align in ((least, -1, "right"), (most, 1, "left"))[least == most :]:
                where = {"ha": align, "va": "center", "textcoords": "offset points"}
                axes.annotate(f"{value:.4g}", (np.log10(value), row), (8 * side, 0), **where)
        name_rows(axes, list(spans))
        left, right = axes.get_xlim()
        room = max(0.6, 0.15 * (right - left))
        axes.set_xlim(left - room, right + room)
        axes.locator_params(axis="x", integer=True)
        axes.xaxis.set_major_formatter(lambda power, _: f"{10.0**power:g}")
        axes.grid(axis="x")
        return svg(axes)


def conflict(
    constraints: dict[int, str], variables: dict[int, str], bounded: set[int], edges: set[tuple[int, int]]
) -> str:
    """Constraints on the left, variables on the right, and a line where one holds the other."""
    left, right = _untangled(list(constraints), list(variables), edges)
    with drawing(height_for(max(len(left), len(right)))) as axes:
        for i, j in sorted(edges):
            axes.plot([0, 1], [left[i], right[j]], color=RED if j in bounded else GREY, linewidth=0.9, alpha=0.6)
        nodes = [(0, left[i], text, "s", RED) for i, text in constraints.items()]
        nodes += [(1, right[j], text, "o", RED if j in bounded else GREY) for j, text in variables.items()]
        for x, y, text, shape, colour in nodes:
            axes.plot(x, y, shape, color=colour, markersize=8)
            where = {"ha": "left" if x else "right", "va": "center", "textcoords": "offset points"}
            axes.annotate(label(text, 32), (x, y), (9 if x else -9, 0), color=RED if colour == RED else INK, **where)
        axes.set(xlim=(-0.05, 1.05), ylim=(1, 0))
        axes.set_axis_off()
        return svg(axes)


def _untangled(left: list[int], right: list[int], edges: set[tuple[int, int]]) -> list[dict[int, float]]:
    """Heights from 0 to 1. Sorting each side by the mean height of its neighbours leaves few crossings."""

    def spaced(nodes: list[int]) -> dict[int, float]:
        return {node: (k + 0.5) / len(nodes) for k, node in enumerate(nodes)}

    heights = [spaced(left), spaced(right)]
    for side in (1, 0) * 3:
        pulls: dict[int, list[float]] = {node: [] for node in heights[side]}
        for edge in edges:
            pulls[edge[side]].append(heights[1 - side][edge[1 - side]])
        means = {node: float(np.mean(each or [heights[side][node]])) for node, each in pulls.items()}
        heights[side] = spaced(sorted(means, key=means.__getitem__))
    return heights
