"""A sweep: one run of a model for each value of an attribute or parameter, or for each sidecar."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isinf
from typing import Any, NamedTuple

from lpattr.formats.sidecars.by_suffix import apply_file
from lpattr.guest import public
from lpattr.model import notices
from lpattr.model.access import names_of
from lpattr.model.attributes import ATTRIBUTES, Scope, find_attribute
from lpattr.model.edits import Edit, Editor, Setting, no_match
from lpattr.model.errors import LpattrError, NotAvailable, UsageError
from lpattr.model.limits import Limit
from lpattr.model.numbers import INF
from lpattr.model.parameters import INDEX_PARAMETERS
from lpattr.model.records import Report, Table, cell_text
from lpattr.running import Progress, running
from lpattr.session import Session
from lpattr.solve.studies.axes import Axis, Choice, Values, attribute_axis, parameter_axis
from lpattr.solve.studies.cases import Shown, Study
from lpattr.solve.studies.grid import Finished, run_grid
from lpattr.study_files import check_study_file, write_study_file

COLUMNS = Limit("LPATTR_MAX_COLUMNS", 1000)
FAILED = "ERROR"  # the Status of a run that gave no checked answer
Path = str | os.PathLike[str]


class Plan(NamedTuple):
    """What to vary and what to show. It can be checked before the model is read."""

    axes: list[Axis]
    sidecars: list[str]
    show: list[str]  # `ATTR`, or `ATTR PATTERN`
    names: list[str]  # the patterns of those that have none


class Series(NamedTuple):
    """The runs that differ only in the value along which the curve is drawn, from left to right."""

    name: str
    positions: list[float]
    rows: list[dict[str, Any]]


class Sweep(list[dict[str, Any]]):
    """A row for each finished run: the values that were varied, `Status`, `ObjVal` and the columns of `show`."""

    def __init__(self, session: Session, axes: list[Axis], shown: list[str], finished: list[Finished]) -> None:
        self.varied = [axis.heading for axis in axes]
        self.headings = [*self.varied, *shown]
        self.interrupted = False
        self.is_exact = any(axis.is_curve for axis in axes)
        self._session, self._axes = session, axes
        self._positions = [tuple(choice.position for choice in each.choices) for each in finished]
        failed = [FAILED, *[None] * (len(shown) - 1)]
        for choices, row in finished:
            self.append(dict(zip(self.headings, [*(choice.label for choice in choices), *(row.cells or failed)])))

    def table(self) -> list[dict[str, Any]]:
        """The rows that `--format json` prints."""
        return [dict(row) for row in self]

    @public
    def write(self, path: Path) -> None:
        """As a report (.html), a workbook (.xlsx) or a table (.csv, .tsv)."""

        def page() -> str:
            from lpattr.report.studies import sweep_page

            return sweep_page(self, self._session)

        write_study_file(self._session, os.fspath(path), self.report(), page)

    def report(self, with_slopes: bool = False) -> Report:
        columns = {heading: [row[heading] for row in self] for heading in self.headings}
        table = Table("runs", columns)
        if with_slopes and self.is_exact:
            slopes = {id(row): slope for series in self.curves()[1] for row, slope in zip(series.rows, _slopes(series))}
            columns["Slope"] = [slopes[id(row)] for row in self]
            table.footer = "Slope is the change of ObjVal for one more unit, up to the next row."
        return Report(tables=[table])

    def curves(self) -> tuple[str, list[Series]]:
        """The heading of the numeric axis with the most values, and a series for each choice of the others."""
        numeric = [k for k, axis in enumerate(self._axes) if all(each.position is not None for each in axis.choices)]
        if not numeric:
            return "", []
        along = max(numeric, key=lambda k: (self._axes[k].is_curve, len(self._axes[k].choices)))
        series: dict[str, Series] = {}
        for positions, row in sorted(zip(self._positions, self), key=lambda pair: pair[0][along] or 0.0):
            name = self.name_of(row, without=self.varied[along])
            series.setdefault(name, Series(name, [], [])).positions.append(positions[along] or 0.0)
            series[name].rows.append(row)
        is_factor = isinstance(self._axes[along].choices[0].label, str)
        if any(isinstance(choice.label, str) != is_factor for choice in self._axes[along].choices):
            return "", []
        return self.varied[along] + " (factor)" * is_factor, list(series.values())

    def name_of(self, row: dict[str, Any], without: str = "") -> str:
        texts = {heading: cell_text(row[heading], "") for heading in self.varied if heading != without}
        return ", ".join(text if heading == "Sidecar" else f"{heading} {text}" for heading, text in texts.items())


def _slopes(series: Series) -> list[float | None]:
    points = [(t, row["ObjVal"]) for t, row in zip(series.positions, series.rows)]
    pairs = zip(points, points[1:])
    return [*(None if None in (f, g) or s == t else (g - f) / (t - s) for (s, f), (t, g) in pairs), None]


def plan(
    vary: Iterable[Sequence[Any]] = (),
    vary_param: Mapping[str, Values] | Iterable[tuple[str, Values]] = (),
    each: Path | Iterable[Path] = (),
    show: str | Iterable[str] = (),
    names: str | Iterable[str] = (),
) -> Plan:
    axes = [_attribute_axis(words) for words in vary]
    axes += [parameter_axis(*pair) for pair in (vary_param.items() if isinstance(vary_param, Mapping) else vary_param)]
    sidecars = [os.fspath(path) for path in ([each] if isinstance(each, str | os.PathLike) else each)]
    if not axes and not sidecars:
        raise UsageError("there is nothing to vary", remedy="Give --vary ATTR PATTERN VALUES, --vary-param or --each.")
    headings = [axis.heading for axis in axes]
    for heading in headings:
        if headings.count(heading) > 1:
            raise UsageError(f"{heading} is varied twice", remedy="Give all of its values in one list.")
    if sum(axis.is_curve for axis in axes) > 1:
        raise UsageError("only one range can be traced exactly", remedy="Give the others as FROM:TO:STEP.")
    items = [item for text in ([show] if isinstance(show, str) else show) for item in _show_items(text)]
    return Plan(axes, sidecars, items, [names] if isinstance(names, str) else list(names))


def _attribute_axis(words: Sequence[Any]) -> Axis:
    if len(words) == 2 and not isinstance(words, str) and find_attribute(words[0]).scope is Scope.MODEL:
        return attribute_axis(words[0], "", words[1])
    if isinstance(words, str) or len(words) != 3 or not isinstance(words[1], str):
        raise UsageError(f"cannot vary {words!r}", remedy='Give an attribute, a pattern and values: ("UB", "x", [1, 2]).')
    return attribute_axis(*words)


def _show_items(text: str) -> list[str]:
    """`A,B` or `A,B PATTERN`; a pattern may itself have commas."""
    listed, _, pattern = ",".join(part.strip() for part in text.split(",", text.split(" ")[0].count(","))).partition(" ")
    return [f"{find_attribute(name).name} {pattern}".rstrip() for name in listed.split(",") if name]


def sweep(
    session: Session,
    planned: Plan,
    relax: bool = False,
    fixed: bool = False,
    scheduler: str = "",
    progress: Progress | None = None,
    listener: Callable[[int, int], None] = lambda _done, _total: None,
) -> Sweep:
    """Each run has the whole `TimeLimit` and one thread; `Threads` says how many go side by side."""
    for path in session.parameters["ResultFile"]:
        check_study_file(session, path)
    axes = [_sidecar_axis(session, planned.sidecars)] * bool(planned.sidecars) + planned.axes if planned.sidecars else planned.axes
    columns = _columns(session, planned, relax and session.model.is_discrete, [axis.heading for axis in axes])
    shown = [Shown(attribute, [k for each, k in columns.values() if each is attribute and k >= 0]) for attribute in dict.fromkeys(each for each, _ in columns.values())]
    study = Study(session.model, session.parameters.changed(Threads=1, ResultFile=(), InputFile=()), shown, relax, fixed)
    study.case([axis.choices[0] for axis in axes])  # a pattern that matches nothing should not become a row
    unlimited = session.with_settings([Setting(_TIME_LIMIT, INF)])
    notices.want_notes(False)  # what each of a thousand runs did with its start is no news
    try:
        with running(unlimited, progress) as run:
            finished = run_grid(study, axes, run, scheduler, listener)
            interrupted = bool(run.stop())
    finally:
        notices.want_notes(bool(session.parameters["OutputFlag"]))
    done = Sweep(session, axes, list(columns), finished)
    done.interrupted = interrupted
    _report_faults(done, finished)
    for path in session.parameters["ResultFile"]:
        done.write(path)
    return done
