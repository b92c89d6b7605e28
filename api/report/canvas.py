"""Matplotlib figures in the page's style, as SVG to be put inline. Names stay text, and are never read as TeX."""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lpattr.model.notices import printable

BLUE = "#2563b0"
ORANGE = "#e08a1e"
RED = "#c2392e"
GREY = "#8795a3"
INK = "#1c2733"
SERIES = (BLUE, ORANGE, "#2e9160", "#8e56b5", RED, "#1a9cb0", "#8a6240", "#d062a4", "#7d8a1e", GREY)
WIDTH, HEIGHT = 6.0, 3.3  # inches
_LABEL_LENGTH = 28
_STYLE = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9.5,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": "#c3ccd6",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "xtick.color": "#5b6875",
    "ytick.color": "#5b6875",
    "ytick.labelcolor": INK,
    "grid.color": "#e9edf1",
    "legend.frameon": False,
    "svg.hashsalt": "lpattr",
}


@contextmanager
def drawing(height: float = HEIGHT) -> Iterator[Any]:
    """Yields the axes. The user's matplotlibrc has no say, and a missing glyph is the browser's to find."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(_STYLE, after_reset=True), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield Figure((WIDTH, height), layout="constrained").subplots()


def svg(axes: Any) -> str:
    """To be called inside `drawing`. HTML needs no prologue or namespaces, and the groups' ids would repeat."""
    text = io.StringIO()
    axes.figure.savefig(
        text, format="svg", transparent=True, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    head, body = text.getvalue()[text.getvalue().index("<svg") :].split(">", 1)
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", head) + ">" + re.sub(r'<g id="[^"]*"', "<g", body)


def label(name: Any, most: int = _LABEL_LENGTH) -> str:
    """The tables hold the whole name."""
    text = printable(str(name))
    return text if len(text) <= most else text[: most // 2] + "\N{HORIZONTAL ELLIPSIS}" + text[-(most // 2 - 1) :]


def short(value: float) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value + 0.0:,.6g}"


def part_thousands(*scales: Any) -> None:
    """On these axes of numbers. Their ticks are round, so they keep all their digits."""
    for scale in scales:
        scale.set_major_formatter(lambda value, _: f"{round(value, 12) + 0.0:,.12g}")


def height_for(rows: int) -> float:
    return 0.7 + 0.27 * max(rows, 3)


def name_rows(axes: Any, names: list[Any], most: int = _LABEL_LENGTH) -> None:
    """One row for each name, the first on top."""
    axes.set_yticks(range(len(names)), [label(name, most) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
