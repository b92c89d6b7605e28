"""An LP file as sections. A keyword counts only where it is no name, and as a rule only at the start of a line."""

import re
from collections.abc import Iterator
from functools import cache
from string import ascii_letters
from typing import NamedTuple

import numpy as np

from lpattr.formats.lp.dialects import OWN_HEADINGS
from lpattr.formats.lp.source import Source
from lpattr.model import limits

_ALONE = r"(?=[ \t]*(?:\n|\Z))"
KEYWORDS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "rows": r"subject[ \t]+to|such[ \t]+that|s\.t\.?|st\.?",
    "lazy": rf"lazy[ \t]+constraints(?:[ \t]+[123](?=[ \t]*\n))?|delayed[ \t]+rows{_ALONE}",
    "cuts": rf"user[ \t]+cuts|model[ \t]+cuts{_ALONE}",
    "bounds": r"bounds?",
    "functions": rf"(?:general[ \t]+constr(?:aint)?s?|gencons|g\.c\.){_ALONE}",
    "unsupported": rf"(?:nonlinear[ \t]+constraints|partial[ \t]+integers){_ALONE}",
    "binaries": r"binary|binaries|bin",
    "generals": r"generals?|gen|integers?|int",
    "semi_integers": rf"semi[- \t]integers?{_ALONE}",
    "semis": rf"semi-continuous|semi[ \t]+continuous{_ALONE}|semis?",
    "sos": r"sos",
    "pwl": r"pwlobj",
    "cplex_pwl": r"pwl(?=[ \t]*\n)",
    "scenario": r"scenario",
    "end": r"end",
}
OBJECTIVES = {"minimize": 1, "maximize": -1}
_LISTS = ("binaries", "generals", "semis", "semi_integers")
_ANY = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in KEYWORDS.items())
_KEYWORD = rf"([ \t]*+)(?=[bdegilmnpsu])(?:{_ANY})(?![^\s:])"
_IN_KEYWORDS = np.zeros(256, bool)
_IN_KEYWORDS[list(f"{ascii_letters}.-".encode())] = True
_LOOKED_AT = 12  # bytes of a line; one that is still undecided then is tried
_PIECE = 1 << 20
_BEFORE_TERMS = re.compile(rb"(?i)(?:priority|weight|tol) *= *\S+\Z")  # the settings of one of several objectives
_NEXT = re.compile(rb"([ \t]*+)(\s*+)(\S?)(\S*+)")


class Section(NamedTuple):
    kind: str
    keyword: bytes
    start: int  # just after the keyword
    end: int

    @property
    def lazy(self) -> int | None:
        """The `Lazy` of its rows; None if it holds no rows."""
        if self.kind == "lazy":
            return int(self.keyword[-1:]) if self.keyword[-1:].isdigit() else 1
        return {"rows": 0, "cuts": -1}.get(self.kind)

    @staticmethod
    def is_keyword(name: str) -> bool:
        return bool(_keywords(within_lines=True).fullmatch(f" {name}".encode()))


@cache
def _keywords(within_lines: bool) -> re.Pattern[bytes]:
    return re.compile((rf"(?:\n|(?<![ \t])[ \t]){_KEYWORD}" if within_lines else rf"\n{_KEYWORD}").encode(), re.I)


def _keywords_at_line_starts(data: bytes) -> Iterator[re.Match[bytes]]:
    """Only a line that begins with a short word of letters is tried, which spares most lines of a large file."""
    codes = np.frombuffer(data, np.uint8)
    keyword_at = _keywords(within_lines=False).match
    for piece in range(0, len(data), _PIECE):
        breaks = np.flatnonzero(codes[piece : piece + _PIECE] == 10) + piece
        at = breaks + 1
        in_word = np.zeros(len(breaks), bool)
        chosen = [breaks[:0]]
        for _ in range(_LOOKED_AT):
            code = codes.take(at, mode="clip")
            is_letter = _IN_KEYWORDS[code]
            is_blank = (code == 32) | (code == 9)
            chosen.append(breaks[in_word & ((code <= 32) | (code == ord(":")))])
            going = np.flatnonzero(is_letter | (is_blank & ~in_word))
            breaks = breaks[going]
            at = at[going] + 1
            in_word = is_letter[going]
        for start in np.sort(np.concatenate([*chosen, breaks])).tolist():
            if found := keyword_at(data, start):
                yield found


def has_inner_keyword(source: Source, line: int) -> bool:
    text = source.line_text(line).strip()
    return bool(_keywords(within_lines=True).search(text + b"\n"))


def split_sections(source: Source, within_lines: bool = False) -> list[Section]:
    """The first section is what stands before any keyword."""
    data = source.data
    own_headings = OWN_HEADINGS.get(source.dialect)
    most_scenarios = limits.COUNT.value
    sections = [Section("preamble", b"", 0, len(data))]
    indent = -1
    scenarios = 0
    seen = set[bytes]()
    for found in _keywords(within_lines=True).finditer(data) if within_lines else _keywords_at_line_starts(data):
        kind = found.lastgroup or ""
        current = sections[-1]
        out_of_place = not scenarios and (
            (kind in OBJECTIVES and len(sections) > 1)
            or (kind == "rows" and current.kind not in ("preamble", *OBJECTIVES) and len(found[kind]) < 5)
        )
        is_inner = not found[0].startswith(b"\n")
        is_doubtful = out_of_place or is_inner or 0 <= indent < len(found[1])
        if current.kind in _LISTS and not is_doubtful:
            is_doubtful = _may_be_listed(data, found, current, own_headings, seen)
        if _is_name(data, found, current, is_doubtful) or (is_inner and _follows_coefficient(data, found)):
            continue
        indent = len(found[1]) if indent < 0 else indent
        if (scenarios := scenarios + (kind == "scenario")) > most_scenarios:
            raise source.error(source.line_at(found.end()), "there are too many scenarios", limits.COUNT.remedy)
        seen.add(found[kind])
        sections[-1] = current._replace(end=found.start())
        sections.append(
            Section(kind, found[kind], found.end() + (data[found.end() : found.end() + 1] == b":"), len(data))
        )
    return sections


def _may_be_listed(
    data: bytes, found: re.Match[bytes], current: Section, own_headings: tuple[bytes, ...] | None, seen: set[bytes]
) -> bool:
    """Whether a word that is not indented could yet be a variable of a list, since it is an unlikely heading."""
    word = found[found.lastgroup or ""]
    if found.lastgroup == "end":
        return bool(re.compile(rb"\s*+\S").match(data, found.end()))
    if own_headings:
        return word not in own_headings or word in seen
    is_first_entry = not data[current.start : min(found.start(), current.start + 200)].strip()
    return is_first_entry and word.islower() and not current.keyword.islower()


def _follows_coefficient(data: bytes, found: re.Match[bytes]) -> bool:
    before = data[max(0, found.start() - 200) : found.start()]
    return b" " not in found[0].strip() and bool(
        re.search(rb"[+:-]\s*+[\d.]++\Z|:\Z", re.sub(rb"[<>=]\s*+-", b"=", before))
    )


def _is_name(data: bytes, found: re.Match[bytes], current: Section, is_doubtful: bool) -> bool:
    kind = found.lastgroup or ""
    word = found[kind]
    following = _NEXT.match(data, found.end())
    assert following
    same_line = not following[2]
    first = following[3]
    rest = following[4]
    if len(word.split()) > 1:
        return False
    if first == b":":  # a label, unless it is a heading such as `Bounds:`
        alone = not data[following.start(4) : following.start(4) + 200].split(b"\n")[0].strip()
        return is_doubtful or not alone
    if first and first in b"<>=*^":
        return True
    if same_line and (first + rest).lower() == b"free" and current.kind == "bounds":
        return True
    if same_line and first and first in b"+-" and kind not in (*OBJECTIVES, "rows", "bounds"):
        return True
    before = data[max(current.start, found.start() - 200) : found.start()].rstrip()
    if before.endswith((b"+", b"-", b"*")) or (current.kind == "functions" and before.endswith((b",", b"(", b"="))):
        return True
    if is_doubtful and current.kind in OBJECTIVES and _BEFORE_TERMS.search(before):
        return True
    if not is_doubtful or data.find(word, 0, found.start()) < 0:
        return False
    # An indented or misplaced word is a name if it stood in an expression before.
    name = re.escape(word)
    in_expression = rb"(?:[+*-]\s*+|[\d:][ \t]*+)%b(?![^\s<>=^*+-])|\s%b[ \t]*+[<>=^*+-]" % (name, name)
    return bool(re.compile(in_expression).search(data, 0, found.start() + 1))
