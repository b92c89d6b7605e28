"""The files that `write`, `ResultFile=` and a solve leave, and the checks that come before the work."""

import os
from typing import Any

import numpy as np

from lpattr.formats import text
from lpattr.formats.atomic import write_parts, write_text
from lpattr.formats.registry import BY_SUFFIX, Format, format_of
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.errors import FileError, NotAvailable, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.result import IIS_ATTRIBUTES, Result
from lpattr.session import Session, beside


class _Contents:
    """A session, as the writers see it."""

    def __init__(self, session: Session, path: str, portable: bool) -> None:
        self._session, self.path, self.portable = session, path, portable
        self.model, self.editor = session.model, session.editor
        self.parameters, self.given = session.parameters, session.given

    def value(self, name: str) -> Any:
        return self._session.value(ATTRIBUTES[name])

    def has(self, name: str) -> bool:
        return self._session.answers.has(ATTRIBUTES[name])

    def result(self) -> Result:
        self.value("Runtime")  # says why, if there is no result
        assert self._session.answers.result
        return self._session.answers.result

    def subsystem(self) -> Model:
        from lpattr.solve.diagnosis.iis.members import Members

        mask = np.concatenate([self.value(name) for name in IIS_ATTRIBUTES]).astype(bool)
        return Members(self.model).subsystem(mask)[0]


def is_same_file(one: str, other: str) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


def check_output(session: Session | None, path: str) -> None:
    """Before any work: the path is in a folder, and is neither the model nor a sidecar that was read."""
    if session and is_same_file(path, session.path):
        raise UsageError(f"will not write {path}", "it is the model, which is never changed", "Name another file.")
    if session and text.split_suffix(path)[1] not in (".sol", ".mst", ".bas", ".attr", ".hnt", ".ord"):
        for each in (beside(session.path, ".lpattr"), *session.inputs):
            if is_same_file(path, each):
                raise UsageError(f"will not write {path}", "its edits would be lost", "Name another file.")
    if not os.path.isdir(folder := os.path.dirname(path) or "."):
        raise FileError(f"cannot write {path}", f"there is no folder {folder}", "Make it first.")


def write_guarded(path: str, content: str | bytes) -> None:
    if isinstance(content, str):
        write_text(path, content)
    else:
        write_parts(path, [content])


def checked_format(session: Session, path: str) -> Format:
    if not (form := format_of(path)):
        remedy = f"End it with one of {' '.join(BY_SUFFIX)}; .gz, .bz2, .xz or .zip may follow."
        raise UsageError(f"cannot write {path}", "its suffix names no format", remedy)
    if session.result_path and os.path.realpath(path) == os.path.realpath(session.result_path):
        raise UsageError(f"will not write {path}", "it is the result file", "Name another file.")
    check_output(session, path)
    return form


def write_output(session: Session, path: str, portable: bool = False) -> None:
    written = checked_format(session, path).write(_Contents(session, path, portable))
    write_guarded(path, written if isinstance(written, bytes) else "".join(f"{line}\n" for line in written))


def save_result(session: Session) -> None:
    from lpattr.formats.solutions.result_file import write_result

    try:
        if session.result_path and session.answers.result:
            write_result(session.result_path, session.answers.result)
    except FileError as error:
        if session.sources.result:
            raise
        warn(f"{error.what}: {error.because}; `get` will not see this result (--result names another file)")


def write_result_files(session: Session) -> None:
    """As in Gurobi, a file for which the solve gave no data is left out, and that is no error."""
    for path in session.parameters["ResultFile"]:
        try:
            if text.split_suffix(path)[1] == ".ilp" and not session.answers.has(ATTRIBUTES["IISMinimal"]):
                raise NotAvailable("", "the model was not found infeasible")
            write_output(session, path)
        except NotAvailable as error:
            stale = "; the file that is there is from an earlier run" if os.path.exists(path) else ""
            warn(f"{path} is not written: {error.because}{stale}")
