"""The result file that a run leaves for later commands."""

import os

from lpattr.formats import guard, text
from lpattr.formats.registry import Kind
from lpattr.formats.solutions.result_file import read_result, write_result
from lpattr.inputs.session import Session
from lpattr.model.errors import FileError, UsageError
from lpattr.model.notices import warn
from lpattr.model.result import Result, Status
from lpattr.outputs.output_files import check_output


def is_named_as_result(path: str) -> bool:
    stem, suffix, _ = text.split_suffix(path)
    return f"{stem}{suffix}".lower().endswith(".result.json")


def write_result_file(session: Session, path: str, why_back_up: str = "") -> None:
    assert session.answers.result
    check_output(session, path, Kind.RESULT)
    has_model = not session.stored_run or session.stored_run.whole
    with guard.backed_up(path, "was no result file of lpattr" if guard.is_foreign(path, Kind.RESULT) else why_back_up):
        write_result(path, session.answers.result, session.model if has_model else None, session.parameters)


def save_result(session: Session) -> bool:
    """Returns whether it was saved.

    A run that was cut off replaces an answer to the same model only if it has a solution, and backs up a better one.
    """
    path = session.result_path
    new = session.answers.result
    if not (path and new):
        return False
    old = _earlier_answer(path, new) if new.status in (Status.INTERRUPTED, Status.SUBOPTIMAL) else None
    if old and not new.has_solution:
        warn(f"the run was interrupted with no solution, so {path} keeps the earlier result ({old.status.name})")
        return False
    was_better = bool(old and _is_better(old, new, session.model.sense))
    try:
        write_result_file(session, path, "held a better result than this interrupted run's" if was_better else "")
    except (FileError, UsageError) as error:
        if session.sources.result:
            raise
        # The usual result file is a convenience, so a solve does not fail for want of it.
        warn(f"{error.what}: {error.because}; `get` will not see this result (--result names another file)")
        return False
    return True


def _earlier_answer(path: str, new: Result) -> Result | None:
    if not os.path.isfile(path):
        return None
    try:
        old = read_result(path, "")
    except FileError:
        return None
    says_something = old.has_solution or not old.status.is_limit
    return old if says_something and old.fingerprints["model"] == new.fingerprints["model"] else None


def _is_better(old: Result, new: Result, sense: int) -> bool:
    if old.variant == "relaxed" or not old.has_solution:
        return False
    return old.status is Status.OPTIMAL or sense * old.scalars["ObjVal"] < sense * new.scalars["ObjVal"]
