"""The files that `sweep` and `compare` write."""

import os
from collections.abc import Callable, Iterable

from lpattr.formats.sidecars.inputs import file_and_sheet
from lpattr.formats.text import split_suffix
from lpattr.inputs.session import Session
from lpattr.model.errors import UsageError
from lpattr.model.records import Report
from lpattr.outputs import output_files

Path = str | os.PathLike[str]
_PAGES = (".html", ".htm")
_SUFFIXES = (*_PAGES, ".xlsx", ".csv", ".tsv")


def check_study_file(session: Session | None, path: str, inputs: Iterable[str] = ()) -> str:
    """Before the work. Returns the suffix."""
    suffix = split_suffix(path)[1]
    if suffix not in _SUFFIXES:
        remedy = f"End it with one of {' '.join(_SUFFIXES)}, or redirect the output of --format."
        raise UsageError(f"cannot write {path}", "a study of several runs is a report or a table", remedy)
    files = [file_and_sheet(each)[0] for each in inputs]
    if os.path.isfile(path) and any(os.path.isfile(each) and os.path.samefile(path, each) for each in files):
        raise UsageError(f"will not write {path}", "this command reads it", "Name another file.")
    output_files.check_output(session, path)
    if suffix in _PAGES:
        from lpattr.report.page import require_libraries

        require_libraries(path)
    elif suffix == ".xlsx":
        from lpattr.formats.sidecars.workbook import require_openpyxl

        require_openpyxl(path)
    return suffix


def form_of(path: str) -> str:
    return split_suffix(path)[1].removeprefix(".")


def write_study_file(session: Session | None, path: str, report: Report, page: Callable[[], str]) -> None:
    if check_study_file(session, path) in _PAGES:
        output_files.write_guarded(path, page())
    else:
        output_files.write_tables(path, report, session)
