"""A name of megabytes is found by sampling the file, before any reader has made copies of it."""

import re

from lpattr.model import limits
from lpattr.model.errors import parse_error

_MOST_BYTES_A_CHARACTER = 4
_LEAST_WINDOW = 1 << 16
_BLANK = re.compile(rb"\s")
_OPERATOR = re.compile("[-+<>=:*^\N{MINUS SIGN}≤≥]")
_EDGE = 300  # characters of a window that may lie between brackets that it cuts


def refuse_huge_names(data: bytes, source: str, syntax: str) -> None:
    window = max(_LEAST_WINDOW, _MOST_BYTES_A_CHARACTER * (limits.NAME_LENGTH.value + 2 * _EDGE + 1))
    at = 0
    while at + window <= len(data):
        if _BLANK.search(data, at, at + window):
            at += window
            continue
        start = data.rfind(b"\n", 0, at) + 1
        end = data.find(b"\n", at) % (len(data) + 1)
        is_comment = data.startswith(b"*", start) if syntax == "mps" else data.find(b"\\", start, at + window) >= 0
        if not is_comment and (syntax == "mps" or _is_one_lp_name(data, at, window)):
            line = data.count(b"\n", 0, at) + 1
            excerpt = data[start : start + 400].decode(errors="ignore")
            what = f"a name has more than {limits.NAME_LENGTH.value} characters"
            raise parse_error(source, line, excerpt, what, limits.NAME_LENGTH.remedy)
        at = end


def _is_one_lp_name(data: bytes, at: int, window: int) -> bool:
    """Text without blanks may be many terms, as `2x+3y` is. Only a label and Gurobi's names hold such signs."""
    from lpattr.formats.lp.dialects import Dialect, dialect_of
    from lpattr.formats.lp.tokens import BRACKETS

    outside_brackets = re.sub(BRACKETS, "()", data[at : at + window].decode(errors="ignore"))
    if not _OPERATOR.search(outside_brackets[_EDGE:-_EDGE]) or dialect_of(data) is Dialect.GUROBI:
        return True
    colon = data.find(b":", at)
    return colon >= at + window and all(data.find(mark, at, colon) < 0 for mark in b" \t\n<>=")
