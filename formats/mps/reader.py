"""The MPS format, free and fixed: its sections, and the choice between the two layouts."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from lpattr.formats.bulk import Unusual
from lpattr.formats.mps import bulk as mps_bulk
from lpattr.formats.mps import quadratic
from lpattr.formats.mps.extensions import ExtendedRecords
from lpattr.formats.mps.records import Records
from lpattr.formats.xpress import is_from_xpress
from lpattr.model import limits
from lpattr.model.errors import ParseError, UsageError, did_you_mean, parse_error
from lpattr.model.model import Model

_UNSUPPORTED = {"CSECTION": "the cone"}
_WITH_ARGUMENT = ("OBJSENSE", "OBJSENS", "OBJNAME", "LAZYCONS", "SCENARIOS", *quadratic.SECTIONS, *_UNSUPPORTED)
_PLAIN = (
    *("ROWS", "USERCUTS", "DELAYEDROWS", "MODELCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS"),
    *("SOS", "SETS", "INDICATORS", "PWLOBJ", "GENCONS", "PWLNAM", "PWLCON", "ENDATA"),
)
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, 72))
_PIECE = 1 << 20
_PULP_MAXIMIZE = re.compile(rb"^\*\s*SENSE\s*:\s*max", re.IGNORECASE | re.MULTILINE)


class _Section(NamedTuple):
    name: str
    argument: str
    line: int
    start: int  # of the line after the heading
    end: int


def read_mps(data: bytes, source: str, bulk_from: int) -> tuple[Model, list[str]]:
    """The model and its warnings. Only names with blanks need the fixed layout, so it is tried second."""
    sections = _with_appendix(_split_sections(data), data)
    try:
        return _read(data, source, sections, str.split, bulk_from)
    except ParseError as as_free:
        if len(line := as_free.excerpt) == 0 or _fixed_fields(line) == line.split():
            raise
        try:
            return _read(data, source, sections, _fixed_fields, len(data) + 1)
        except ParseError as as_fixed:
            raise (as_fixed if as_fixed.line > as_free.line else as_free) from None


def _fixed_fields(line: str) -> list[str]:
    if "\t" in line or (line[:1] + line[3:4] + line[12:14] + line[22:24] + line[47:49]).strip():
        return line.split()
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


def _unindented_lines(data: bytes) -> Iterator[tuple[int, int]]:
    """The number and the start of each, comments aside. A piece at a time, so that no array holds every line."""
    codes = np.frombuffer(data, np.uint8)
    line = 1
    for at in range(0, len(data), _PIECE):
        starts = np.flatnonzero(codes[at : at + _PIECE][: len(data) - 1 - at] == 10) + at + 1
        if at == 0:
            starts = np.append(0, starts)
        found = np.flatnonzero((codes[starts] > 32) & (codes[starts] != ord("*")))
        yield from zip((found + line).tolist(), starts[found].tolist())
        line += len(starts)


def _split_sections(data: bytes) -> list[_Section]:
    sections = [_Section("", "", 0, 0, len(data))]
    for line, start in _unindented_lines(data):
        end = data.find(b"\n", start) + 1 or len(data)
        word, *rest = data[start:end].decode().split(None, 1)
        name = word.upper()
        argument = "".join(rest).strip()
        heading = name in _PLAIN and not argument
        heading |= name in _WITH_ARGUMENT and len(argument.split()) < (2 if name != "CSECTION" else 9)
        heading |= not argument and not sections[-1].name.startswith("OBJ")  # a section that we do not know
        if name == "NAME":
            heading = len(sections) < 3
        if heading:
            sections[-1] = sections[-1]._replace(end=start)
            sections.append(_Section(name, argument, line, end, len(data)))
    return sections


def _lines(data: bytes, section: _Section) -> Iterator[str]:
    """A piece at a time, so that no list holds every line."""
    start = section.start
    while start < section.end:
        stop = data.find(b"\n", min(start + _PIECE, section.end), section.end)
        stop = section.end if stop < 0 else stop
        yield from data[start:stop].decode().split("\n")
        start = stop + 1


def _with_appendix(sections: list[_Section], data: bytes) -> list[_Section]:
    """Some writers put the quadratic objective after ENDATA, with a NAME and an ENDATA of its own."""
    names = [section.name for section in sections[-3:]]
    if len(names) == 3 and names[0] == names[2] == "ENDATA" and names[1] in quadratic.SECTIONS:
        between = data[sections[-3].start : sections[-3].end].strip()
        if not between or (between[:4].upper() == b"NAME" and b"\n" not in between):
            return [*sections[:-3], *sections[-2:]]
    return sections


def _read(
    data: bytes, source: str, sections: list[_Section], split: Callable[[str], list[str]], bulk_from: int
) -> tuple[Model, list[str]]:
    records = ExtendedRecords(source, is_from_xpress(data))
    longest = limits.NAME_LENGTH.value
    if _PULP_MAXIMIZE.search(data, 0, 4096):
        records.draft.sense = -1
    line = ""
    last = next((k for k, section in enumerate(sections) if section.name == "ENDATA"), len(sections))
    try:
        for section in sections[:last]:
            records.line = section.line
            line = f"{section.name} {section.argument}"
            read_record = _begin(records, section)
            if section.name in mps_bulk.READERS and section.end - section.start >= bulk_from and longest >= 256:
                with suppress(Unusual):
                    mps_bulk.READERS[section.name](records, data, section.start, section.end)
                    continue
            for records.line, line in enumerate(_lines(data, section), section.line + 1):
                if line[:1] != "*" and (fields := split(line)):
                    if len(line) > longest and (length := max(map(len, fields))) > longest:
                        raise UsageError(f"a name has {length} characters", remedy=limits.NAME_LENGTH.remedy)
                    read_record(fields)
        for section in sections[last + 1 :]:
            if section.name in (*_WITH_ARGUMENT, *_PLAIN):
                records.line = section.line
                line = section.name
                _begin(records, section)
                raise UsageError(f"{section.name} stands after ENDATA")
        if last < len(sections) and data[sections[last].start :].strip():
            records.draft.warn(sections[last].line, "ENDATA", "the text after ENDATA is ignored")
        if last == len(sections):
            records.line = data.rstrip().count(b"\n") + 1
            line = data[-400:].rstrip().split(b"\n")[-1].decode(errors="ignore")
            raise UsageError("the file ends without ENDATA", remedy="Was it cut short? Write or copy it again.")
        line = ""
        records.finish()
    except UsageError as error:
        what = error.what + (f": {error.because}" if error.because else "")
        raise parse_error(source, records.line, line, what, error.remedy) from None
    return records.draft.finish(data), records.draft.warnings


def _begin(records: Records, section: _Section) -> Callable[[list[str]], None]:
    """Act on a heading, and return what reads the lines under it."""
    name = section.name
    argument = section.argument
    if name in _UNSUPPORTED:
        what = " ".join([_UNSUPPORTED[name], *argument.split()[:1]])
        raise UsageError(f"{name}: {what} is not supported", remedy="Write it as a quadratic row, with QCMATRIX.")
    if name and name not in ("NAME", *_WITH_ARGUMENT, *_PLAIN):
        raise UsageError(f"unknown section {name}", remedy=did_you_mean(name, _PLAIN, "Data lines are indented."))
    return records.begin(name, argument)
