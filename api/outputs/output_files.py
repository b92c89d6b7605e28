"""The files that `write`, `ResultFile=` and a solve leave, and the checks that come before the work."""

import os
from itertools import chain
from typing import Any

import numpy as np

from lpattr.formats import guard, text
from lpattr.formats.atomic import packed, write_parts
from lpattr.formats.registry import BY_SUFFIX, Format, Kind, format_of
from lpattr.formats.sidecars.inputs import file_and_sheet
from lpattr.host import own_process
from lpattr.inputs.exported_edits import export_comments
from lpattr.inputs.session import Session
from lpattr.inputs.sources import beside, names_a_result, same_stem
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.errors import NotAvailable, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.records import Report, Table
from lpattr.model.result import IIS_ATTRIBUTES, Result
from lpattr.outputs.delivery import Delivery

# A run may start from one of these, and write it anew.
_CARRIED_FROM_RUN_TO_RUN = (".sol", ".json", ".mst", ".bas", ".attr", ".hnt", ".ord")


class _Contents:
    """A session, as the writers see it."""

    def __init__(self, session: Session, path: str, portable: bool) -> None:
        self._session = session
        self.path = path
        self.portable = portable
        self.model = session.model
        self.editor = session.editor
        self.parameters = session.parameters
        self.given = session.given

    def value(self, name: str) -> Any:
        return self._session.value(ATTRIBUTES[name])

    def has(self, name: str) -> bool:
        return self._session.answers.has(ATTRIBUTES[name])

    def result(self) -> Result:
        try:
            self.value("Runtime")  # says why, if there is no result
        except NotAvailable as error:
            raise NotAvailable(f"cannot write {self.path}", error.because, error.remedy) from None
        assert self._session.answers.result
        return self._session.answers.result

    def page(self) -> str:
        from lpattr.report.single import page

        if not self._session.answers.result:  # an IIS has no Runtime, but has a page
            self.result()
        return page(self._session)

    def totals(self) -> list[Table]:
        from lpattr.views.groups import solution_groups

        grouping = self._session.grouping
        return [solution_groups(self._session, grouping)] if grouping and self.has("X") else []

    def with_inputs(self, report: Report) -> Report:
        from lpattr.report.checks import edits_of, model_label

        wording = {name: self.parameters[name] for name in ("Title", "Note") if self.parameters[name]}
        edits = edits_of(self._session)
        if not len(edits):
            edits.columns = {heading: [cell] for heading, cell in zip(edits.columns, (edits.footer, None))}
        return Report(wording | {"Model": model_label(self._session)} | report.facts, [*report.tables, edits])

    def subsystem(self) -> Model:
        from lpattr.solve.analysis.iis.members import Members

        mask = np.concatenate([self.value(name) for name in IIS_ATTRIBUTES]).astype(bool)
        return Members(self._session.answers.model_of_iis()).subsystem(mask)[0]


def _is_same_file(one: str, other: str) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.samefile(one, other) and os.path.isfile(one)
    return bool(one and other) and os.path.realpath(one) == os.path.realpath(other)


def _kind_of(path: str) -> Kind:
    return form.kind if (form := format_of(path)) else Kind.REPORT


def check_output(session: Session | None, path: str, kind: Kind | None = None) -> None:
    """Before any work: the path can be written, and nothing that was read or is of another kind stands there."""
    if session and _is_same_file(path, session.path):
        because = "it is the run that is read" if session.stored_run else "it is the model, which is never changed"
        raise UsageError(f"will not write {path}", because, "Name another file.")
    if session and text.split_suffix(path)[1] not in _CARRIED_FROM_RUN_TO_RUN and not names_a_result(path):
        for each in (beside(session.path, ".lpattr"), *(file_and_sheet(name)[0] for name in session.inputs)):
            if os.path.exists(each) and _is_same_file(path, each):
                raise UsageError(f"will not write {path}", "its edits would be lost", "Name another file.")
    guard.check(path, kind or _kind_of(path))


def write_guarded(path: str, content: str | bytes, kind: Kind | None = None) -> None:
    kind = kind or _kind_of(path)
    guard.check(path, kind)  # again, since the work may have taken hours
    data = packed(path, content.encode(errors="backslashreplace") if isinstance(content, str) else content)
    is_foreign = guard.is_foreign(path, kind) and not _holds(path, data)
    with guard.backed_up(path, "was not written by lpattr, or was changed since" if is_foreign else ""):
        write_parts(path, [data])
    guard.mark(path, in_ledger=own_process.is_ours)


def write_tables(path: str, report: Report, session: Session | None) -> None:
    """As CSV, TSV or a workbook, by the suffix."""
    from lpattr.formats.writers import table_file

    suffix = text.split_suffix(path)[1]
    if session and suffix == ".xlsx":
        report = _Contents(session, path, False).with_inputs(report)
    write_guarded(path, table_file(report, suffix))


def _holds(path: str, data: bytes) -> bool:
    return os.path.getsize(path) == len(data) and text.read_raw(path) == data


def checked_format(session: Session, path: str) -> Format:
    if not (form := format_of(path)) or not form.writer:
        known = " ".join(suffix for suffix, each in BY_SUFFIX.items() if each.writer)
        remedy = f"End it with one of {known}; .gz, .bz2, .xz or .zip may follow."
        raise UsageError(f"cannot write {path}", "its suffix names no format that lpattr writes", remedy)
    if _is_same_file(path, session.result_path):
        raise UsageError(f"will not write {path}", "it is the result file", "Name another file.")
    check_output(session, path)
    form.check_installed(path)
    if form.kind is Kind.REPORT:
        from lpattr.report.page import require_libraries

        require_libraries(path)
    return form


def check_run_outputs(session: Session) -> None:
    """The log and the result file that were asked for."""
    log = "" if session.parameters["LogFile"] == "-" else session.parameters["LogFile"]
    result = session.sources.result
    for path, kind in ((log, Kind.LOG), (result, Kind.RESULT)):
        if path:
            check_output(session, path, kind)
            _check_suffix(path, kind)
    if log and any(_is_same_file(log, each) for each in (session.result_path, *session.parameters["ResultFile"])):
        raise UsageError(f"will not write the log to {log}", "a result goes there too", "Name another file.")


def _check_suffix(path: str, kind: Kind) -> None:
    """A later command would take `x.lp` or `x.lpattr` for what its name says."""
    form = format_of(path)
    if form and not (kind is Kind.RESULT and ".json" in form.suffixes):
        instead = f"ResultFile={path} writes that format."
        if form.kind in (Kind.MODEL, Kind.SIDECAR) and not os.path.exists(path):
            because = f"its suffix is that of {form.kind.value}, and it would hold {kind.value}"
            raise UsageError(f"will not write {path}", because, f"Name another file. {instead}")
        warn(f"{path} will hold {kind.value}, whatever its suffix says; {instead.removesuffix('.')}")


def write_output(session: Session, path: str, portable: bool = False) -> None:
    form = checked_format(session, path)
    if run := session.stored_run:
        if ".lpattr" in form.suffixes:
            raise NotAvailable(f"cannot write {path}", "a result file does not list its edits", "Write a .lp or .attr.")
        if ".sol" not in form.suffixes:
            run.require_model(f"write {path}")
    written = form.write(_Contents(session, path, portable))
    if not isinstance(written, bytes):
        if form.kind is Kind.MODEL:
            written = chain(export_comments(_sidecars_of_export(session, path), form.comment), written)
        written = "".join(f"{line}\n" for line in written).encode(errors="backslashreplace")
    write_guarded(path, written)


def _sidecars_of_export(session: Session, path: str) -> list[str]:
    """The one beside it, and the model's own if that would be the export's in another folder."""
    sidecar = same_stem(path, ".lpattr")
    if os.path.basename(session.sidecar) == os.path.basename(sidecar):
        return [sidecar, session.sidecar]
    return [sidecar]


def write_result_files(session: Session, delivery: Delivery) -> None:
    """As in Gurobi, a file for which the solve gave no data is left out, and that is no error."""
    for path in session.parameters["ResultFile"]:
        with delivery.output(path):
            _write_if_available(session, path)


def _write_if_available(session: Session, path: str) -> None:
    try:
        if text.split_suffix(path)[1] == ".ilp" and not session.answers.has(ATTRIBUTES["IISMinimal"]):
            raise NotAvailable("", "the model was not found infeasible")
        write_output(session, path)
    except NotAvailable as error:
        stale = "; the file that is there is from an earlier run" if os.path.exists(path) else ""
        warn(f"{path} is not written: {error.because}{stale}")
