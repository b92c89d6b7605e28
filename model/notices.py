"""Warnings and notes. They go to standard error, once each, with control characters made visible."""

import re
import sys

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_ESCAPE = re.compile(r"\\x([0-9a-f]{2})|\\u([0-9a-f]{4})")
_said: set[str] = set()
_notes_wanted = True


def printable(text: str) -> str:
    """`text` with each control character as an escape such as \\x1b, so that none reaches a terminal."""
    if text.isprintable():
        return text
    return _CONTROL.sub(lambda m: f"\\x{ord(m[0]):02x}" if ord(m[0]) < 256 else f"\\u{ord(m[0]):04x}", text)


def from_printable(text: str) -> str:
    return _ESCAPE.sub(lambda m: chr(int(m[1] or m[2], 16)), text)


def reset() -> None:
    _said.clear()
    want_notes(True)


def want_notes(wanted: bool) -> None:
    global _notes_wanted
    _notes_wanted = wanted


def warn(message: str) -> None:
    _say(f"warning: {message}")


def note(message: str) -> None:
    if _notes_wanted:
        _say(f"note: {message}")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def _say(line: str) -> None:
    if line not in _said:
        _said.add(line)
        print(printable(line), file=sys.stderr, flush=True)
