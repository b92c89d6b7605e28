"""Cutting an LP file into sections. A keyword counts only at the start of a line, and only where it is no name."""

import re
from typing import NamedTuple

KEYWORDS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "rows": r"subject[ \t]+to|such[ \t]+that|s\.t\.?|st\.?",
    "lazy": r"lazy[ \t]+constraints(?:[ \t]+[123](?=[ \t]*\n))?",
    "cuts": r"user[ \t]+cuts",
    "bounds": r"bounds?",
    "unsupported": r"(?:general[ \t]+constr(?:aint)?s?|gencons|nonlinear[ \t]+constraints)(?=[ \t]*(?:\n|\Z))",
    "binaries": r"binary|binaries|bin",
    "generals": r"generals?|gen|integers?|int",
    "semis": r"semi-continuous|semis?",
    "sos": r"sos",
    "pwl": r"pwlobj",
    "scenario": r"scenario",
    "end": r"end",
}
_ANY = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in KEYWORDS.items())
# The first two letters are a cheap test that spares most lines of a large file the whole list.
_KEYWORD = re.compile(rf"\n([ \t]*+)(?=m[ia]|s[u.teoc]|la|us|b[oi]|ge|no|in|pw|en)(?:{_ANY})(?![^\s:])".encode(), re.I)
_NEXT = re.compile(rb"([ \t]*+)(\s*+)(\S?)(\S*+)")


class Section(NamedTuple):
    kind: str
    keyword: bytes
    start: int  # just after the keyword
    end: int


def split_sections(data: bytes) -> list[Section]:
    """`data` has no comments, and begins with a line break. The first section is what stands before any keyword."""
    sections = [Section("preamble", b"", 0, len(data))]
    indent, in_scenario = -1, False
    for found in _KEYWORD.finditer(data):
        kind, current = found.lastgroup or "", sections[-1]
        out_of_place = not in_scenario and (
            (kind in ("minimize", "maximize") and len(sections) > 1)
            or (kind == "rows" and current.kind not in ("preamble", "minimize", "maximize") and len(found[kind]) < 5)
        )
        if _is_name(data, found, current, out_of_place, deeper=0 <= indent < len(found[1])):
            continue
        indent = len(found[1]) if indent < 0 else indent
        in_scenario |= kind == "scenario"
        sections[-1] = current._replace(end=found.start())
        sections.append(
            Section(kind, found[kind], found.end() + (data[found.end() : found.end() + 1] == b":"), len(data))
        )
    return sections


def _is_name(data: bytes, found: re.Match[bytes], current: Section, out_of_place: bool, deeper: bool) -> bool:
    kind = found.lastgroup or ""
    word = found[kind]
    following = _NEXT.match(data, found.end())
    assert following
    same_line, first, rest = not following[2], following[3], following[4]
    if len(word.split()) > 1:
        return False
    if first == b":":  # a label, unless it is a heading such as `Bounds:`
        alone = not data[following.start(4) : following.start(4) + 200].split(b"\n")[0].strip()
        return deeper or out_of_place or not alone
    if first and first in b"<>=":
        return True
    if same_line and (first + rest).lower() == b"free" and current.kind == "bounds":
        return True
    if same_line and first and first in b"+-" and kind not in ("minimize", "maximize", "rows", "bounds"):
        return True
    before = data[max(current.start, found.start() - 200) : found.start()].rstrip()
    if before.endswith((b"+", b"-")):
        return True
    if not (deeper or out_of_place):
        return False
    # An indented or misplaced word is a name if it stood in an expression before.
    name = re.escape(word)
    in_expression = re.compile(rb"(?:[+-]\s*+|[\d:][ \t]*+)%b(?![^\s<>=+-])|\s%b[ \t]*+[<>=+-]" % (name, name))
    return bool(in_expression.search(data, 0, found.start() + 1))
