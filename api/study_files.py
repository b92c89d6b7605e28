"""The files that `sweep` and `compare` write."""

import os
from collections.abc import Callable, Iterable

from lpattr import outputs
from lpattr.formats.text import split_suffix
from lpattr.model.errors import UsageError
from lpattr.model.records import Report
from lpattr.session import Session

Path = str | os.PathLike[str]
_SUFFIXES = (".html", ".xlsx", ".csv", ".tsv")


def check_study_file(session: Session | None, path: str, inputs: Iterable[str] = ()) -> str:
    """Before the work. Returns the suffix."""
    suffix = split_suffix(path)[1]
    if suffix not in _SUFFIXES:
        remedy = f"End it with one of {' '.join(_SUFFIXES)}, or redirect the output of --format."
        raise UsageError(f"cannot write {path}", "a study of several runs is a report or a table", remedy)
    if any(outputs.is_same_file(path, each) for each in inputs):
        raise UsageError(f"will not write {path}", "this command reads it", "Name another file.")
    outputs.check_output(session, path)
    if suffix == ".html":
        from lpattr.report.page import require_libraries

        require_libraries(path)
    elif suffix == ".xlsx":
        from lpattr.formats.sidecars.workbook import require_openpyxl

        require_openpyxl(path)
    return suffix


def write_study_file(session: Session | None, path: str, report: Report, page: Callable[[], str]) -> None:
    suffix = check_study_file(session, path)
    if suffix == ".html":
        outputs.write_guarded(path, page())
    elif suffix == ".xlsx":
        from lpattr.formats.sidecars.workbook import workbook_bytes

        sheets = {each.key.title(): [list(each.columns), *zip(*each.columns.values())] for each in report.tables}
        outputs.write_guarded(path, workbook_bytes(sheets))
    else:
        from lpattr.plain_text import VIEWS

        outputs.write_guarded(path, VIEWS[suffix[1:]](report))
