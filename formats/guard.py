"""The guard in front of every output: no file is replaced by one of another kind, and none of the user's is lost."""

import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count

from lpattr.formats import ledger, text
from lpattr.formats.atomic import check_writable, is_stream
from lpattr.formats.peek import head_text
from lpattr.formats.registry import Kind, format_of
from lpattr.model.errors import FileError, UsageError
from lpattr.model.notices import warn

_OF_A_RESULT = re.compile(r'"format":\s*"lpattr result"|"fingerprints":\s*\{|"var_names":\s*"')
_RESULT_START = '{"format":"lpattrresult"'
_COMMENTS = r"(?:\s*+[\\*][^\n]*+\n)*+\s*+"
_OF_A_MODEL = re.compile(
    rf"{_COMMENTS}(?:(?:(?:NAME|OBJSENSE|OBJNAME|M(?:AX|IN)\w*+)\b[^\n]*+\n{_COMMENTS})*+ROWS\s"
    r"|(?:min|max)(?:imi[sz]e|imum)?(?=\s|:))",
    re.IGNORECASE,
)
_MILLISECOND = 1_000_000  # nanoseconds
_TICK = 100 if os.name == "nt" else 1  # nanoseconds in the least step of a file's time


def check(path: str, kind: Kind) -> None:
    """Raises unless a file of this kind may be written here. It changes nothing, so it can run before the work."""
    if _is_a_file(path) and (found := _other_kind(path, kind)):
        linked = f"it leads to {os.path.realpath(path)}, which" if os.path.islink(path) else "it"
        because = f"{linked} is {found}, and {kind.value} would {'spoil' if kind is Kind.LOG else 'replace'} it"
        raise UsageError(f"will not write {path}", because, "Name another file.")
    check_writable(path, in_place=kind is Kind.LOG)


def _is_a_file(path: str) -> bool:
    return os.path.isfile(path) and not is_stream(path)


def is_foreign(path: str, kind: Kind) -> bool:
    """Whether something stands here that lpattr did not write, or that was changed since."""
    if not _is_a_file(path) or not (head := head_text(path)).strip():
        return False
    return not (_is_our_result(head) if kind is Kind.RESULT else _is_ours(path))


@contextmanager
def backed_up(path: str, why: str) -> Iterator[None]:
    """The block replaces the file, which is first copied to FILE.bak. With no reason `why`, there is no copy."""
    if not why:
        yield
        return
    backup = f"{path}.bak"
    is_new = _copy(path, backup)
    try:
        yield
    except FileError:  # the file is as it was
        if is_new:
            os.unlink(backup)
        raise
    warn(f"{path} {why}, so it is kept as {backup}")


def _copy(path: str, backup: str) -> bool:
    """False if the copy is there already. Another file of that name is kept too, under the first free number."""
    import filecmp
    import shutil

    try:
        if os.path.isfile(backup) and not os.path.samefile(path, backup) and filecmp.cmp(path, backup, shallow=False):
            return False
        if os.path.lexists(backup):
            os.rename(backup, next(name for k in count(1) if not os.path.lexists(name := f"{backup}.{k}")))
        try:
            shutil.copy2(path, backup)
        except BaseException:
            with suppress(OSError):
                os.unlink(backup)
            raise
    except OSError as error:
        because = f"its contents cannot be kept as {backup}: {error.strerror or error}"
        raise FileError(f"cannot write {path}", because, "Name another file. The old one is as it was.") from None
    return True


def mark(path: str, in_ledger: bool) -> None:
    """Marks a file as our own output, in the digits of its modification time that lie below a millisecond.

    Most formats have no place for a signature that other tools would pass over, and any later edit, by whatever
    program, removes this one. So does a copy, and some file systems cannot keep it: the ledger knows such files.
    """
    with suppress(OSError):
        if _is_a_file(path):
            status = os.stat(path)
            later = _marked_time(status.st_mtime_ns + _MILLISECOND, status.st_size)  # never earlier, for make's sake
            os.utime(path, ns=(status.st_atime_ns, later))
    if in_ledger and _is_a_file(path):
        ledger.record(path)


def _marked_time(nanoseconds: int, size: int) -> int:
    milliseconds = nanoseconds // _MILLISECOND
    signature = zlib.crc32(f"lpattr {milliseconds} {size}".encode()) % _MILLISECOND
    return milliseconds * _MILLISECOND + signature - signature % _TICK


def _is_ours(path: str) -> bool:
    status = os.stat(path)
    return status.st_mtime_ns == _marked_time(status.st_mtime_ns, status.st_size) or ledger.lists(path)


def _other_kind(path: str, kind: Kind) -> str:
    """What the file is, if that is not `kind`. Its content decides, and then the suffix of what a link leads to."""
    head = head_text(path)
    target = os.path.realpath(path)
    if not head.strip():
        return ""
    if _is_our_result(head):
        found = Kind.RESULT
    elif _OF_A_MODEL.match(head):
        found = Kind.MODEL
    elif kind is Kind.RESULT and text.split_suffix(target)[1] == ".json":
        return ""  # any other JSON is backed up
    elif form := format_of(target):
        found = form.kind
    else:  # a name such as notes.txt: a log is only appended, and what has no format of its own is backed up
        has_a_format = kind is Kind.RESULT or (kind is not Kind.LOG and format_of(path))
        return "a file of another kind" if has_a_format and not _is_ours(path) else ""
    return "" if found is kind else found.value


def _is_our_result(head: str) -> bool:
    """Whole, reformatted, or cut short."""
    begun = "".join(head[:200].split())
    return _RESULT_START.startswith(begun) or (begun.startswith("{") and bool(_OF_A_RESULT.search(head)))
