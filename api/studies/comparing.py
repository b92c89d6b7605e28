"""Runs side by side: how each ended, and the variables that differ."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lpattr.host.guest import public
from lpattr.model import tolerances
from lpattr.model.arithmetic import written
from lpattr.model.errors import UsageError
from lpattr.model.notices import counted, note
from lpattr.model.numbers import Array, last_digits, snapped
from lpattr.model.records import Report, Table
from lpattr.outputs.study_files import Path, check_study_file, write_study_file
from lpattr.studies.compared_runs import ComparedRun, compared_run

_RESERVED = ("VarName", "Change")


class Comparison:
    """`runs` and `variables` are the rows that `--format json` prints."""

    def __init__(self, runs: list[ComparedRun]) -> None:
        self._runs = runs
        names = _names_of_one_model(runs)
        solved = [run for run in runs if run.x is not None]
        values = np.array([_in_order(run, names) for run in solved]).reshape(len(solved), len(names))
        spread = np.ptp(values, axis=0) if solved else np.zeros(len(names))
        differs = spread > _rounding(np.abs(values).max(axis=0, initial=0.0), solved)
        order = np.flatnonzero(differs)[np.argsort(-snapped(spread[differs]), kind="stable")]
        self._names = [names[j] for j in order.tolist()]
        self._values = {run.label: x[order] for run, x in zip(solved, values)}
        self._alike = len(names) - len(order)

    @property
    def runs(self) -> list[dict[str, Any]]:
        return self._run_table().records()

    @property
    def variables(self) -> list[dict[str, Any]]:
        """Those that differ, the largest change first. A run with no solution has None."""
        return self._variable_table().records()

    @public
    def write(self, path: Path) -> None:
        """As a report (.html), a workbook (.xlsx) or a table (.csv, .tsv)."""

        def page() -> str:
            from lpattr.report.studies import comparison_page

            return comparison_page(self.report(with_changes=True), self._runs)

        write_study_file(None, os.fspath(path), self.report(), page)

    def report(self, with_changes: bool = False) -> Report:
        runs = self._run_table()
        variables = self._variable_table()
        if with_changes and (first := self._runs[0].objective) is not None:
            later = [None if each is None else float(_change(first, each)) for each in runs.columns["ObjVal"][1:]]
            runs.columns["Change"] = [None, *later]
        if with_changes and len(self._values) > 1:
            values = np.array(list(self._values.values()))
            farthest = np.abs(values - values[0]).argmax(axis=0)  # from the first run with a solution
            variables.columns["Change"] = _change(values[0], values[farthest, range(len(farthest))]).tolist()
        return Report(tables=[runs, variables])

    def __repr__(self) -> str:
        differ = counted(len(self._names), "variable differs", "variables differ")
        return f"<lpattr.Comparison of {len(self._runs)} runs: {differ}>"

    def _run_table(self) -> Table:
        rows = [(run.label, run.status, run.objective) for run in self._runs]
        table = Table.from_rows("runs", ("Run", "Status", "ObjVal"), rows)
        relaxed = [int(run.result.variant == "relaxed") if run.result else None for run in self._runs]
        if any(relaxed):
            table.columns["Relaxed"] = relaxed
        return table

    def _variable_table(self) -> Table:
        none = [None] * len(self._names)
        columns = {run.label: self._values[run.label].tolist() if run.x is not None else none for run in self._runs}
        if len(self._values) < 2:
            footer = "No variables are compared: fewer than two runs have a solution."
        else:
            footer = f"{counted(self._alike, 'variable')} with one value in all not shown." if self._alike else ""
            footer = footer if self._names else "No variable differs."
        return Table("variables", {"VarName": self._names, **columns}, footer=footer, named=True)


@public
def compare(*runs: Any) -> Comparison:
    """Results of `solve`, or paths of result or solution files. One dict of them gives each run its name."""
    if len(runs) == 1 and isinstance(runs[0], Mapping):
        return compare_runs([(str(label), run) for label, run in runs[0].items()])
    listed = runs[0] if len(runs) == 1 and isinstance(runs[0], list | tuple) else runs
    labels = [os.fspath(run) if isinstance(run, str | os.PathLike) else f"run {k}" for k, run in enumerate(listed, 1)]
    return compare_runs(list(zip(labels, listed)))


def compare_runs(labelled: list[tuple[str, Any]], result_files: Sequence[str] = ()) -> Comparison:
    """The files are only checked here."""
    if len(labelled) < 2:
        raise UsageError("a comparison needs two runs or more", remedy="Name result files or solution files.")
    for path in result_files:
        check_study_file(None, path, [source for _, source in labelled if isinstance(source, str)])
    runs: dict[str, ComparedRun] = {}
    for place, (label, source) in enumerate(labelled, 1):
        while label in runs or label in _RESERVED:  # each heads a column
            label = f"{label} ({place})"
        runs[label] = compared_run(label, source)
    return Comparison(list(runs.values()))


def _rounding(sizes: Array, runs: list[ComparedRun]) -> Array:
    """By how much a variable may differ between runs that found the same solution."""
    allowed = last_digits(tolerances.SAME_IN_TWO_RUNS, sizes)
    if any(run.may_be_rounded for run in runs):
        in_a_file = np.minimum(tolerances.SAME_IN_TWO_RUNS * sizes, tolerances.MOST_WRITTEN_ERROR)
        allowed = np.where(sizes < tolerances.LARGEST_ROUNDED_VALUE, np.maximum(allowed, in_a_file), allowed)
    return tolerances.ZERO_IN_TWO_RUNS + allowed


def _change(before: Any, after: Any) -> Array:
    """Between the decimals that are shown, so that a change of 0.1 in a timestamp is 0.1."""
    return snapped(written(np.asarray(after, float)).minus(written(np.asarray(before, float))).high)


def _names_of_one_model(runs: list[ComparedRun]) -> list[str]:
    """The variables of all. Runs are of one model if none has a variable that another's whole list lacks."""
    reference = max(runs, key=lambda run: (run.lists_all, len(run.names)))
    names = dict.fromkeys(reference.names)
    for run in runs:
        if run.names == reference.names:
            continue
        own = set(run.names)
        if reference.lists_all:
            _require_within(run, names.keys(), reference)
        if run.lists_all:
            _require_within(reference, own, run)
        if not reference.lists_all and own and own.isdisjoint(reference.names) and _lists_zero(run, reference):
            raise _different_models(run, reference, "they have no variable in common")
        names |= dict.fromkeys(run.names)
    return list(names)


def _lists_zero(*runs: ComparedRun) -> bool:
    """Two solutions of one model share no name only if both leave out their zeros."""
    return any(run.x is not None and bool((run.x == 0).any()) for run in runs)


def _require_within(run: ComparedRun, names: Any, other: ComparedRun) -> None:
    if foreign := [name for name in run.names if name not in names]:
        because = f"{other.label} has no variable '{foreign[0]}'"
        raise _different_models(run, other, because + (f", nor {len(foreign) - 1} more" if foreign[1:] else ""))


def _different_models(one: ComparedRun, other: ComparedRun, because: str) -> UsageError:
    remedy = "Compare runs of one model; `lpattr diff` compares two models."
    return UsageError(f"{other.label} and {one.label} are of different models", because, remedy)


def _in_order(run: ComparedRun, names: list[str]) -> Array:
    assert run.x is not None
    if run.names == names:
        return run.x
    if missing := len(names) - len(run.names):
        note(f"{counted(missing, 'variable')} not listed in {run.label}, and taken as 0")
    values = dict(zip(run.names, run.x.tolist()))
    return np.array([values.get(name, 0.0) for name in names])
