"""ATTR: many of Gurobi's attributes in one file, a section each."""

import re
from collections.abc import Iterator

from lpattr.formats.sidecars import name_values
from lpattr.formats.sidecars.bas import basis_edits, basis_lines
from lpattr.formats.sidecars.lines import quoted
from lpattr.formats.sidecars.name_values import HINT_COLUMNS, Lines, add_start, read_columns, value_lines
from lpattr.formats.text import numbered_lines
from lpattr.model.access import names_of, non_default
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.edits import Edit
from lpattr.model.errors import LpattrError, ParseError, did_you_mean
from lpattr.model.model import Model
from lpattr.model.notices import printable
from lpattr.model.numbers import Array

_NEWEST_VERSION = 140000
# Gurobi refuses a version above its own, so a file states the oldest that has its sections: 9.1, or 9.5 for these.
_SINCE_9_5 = ("PI", "POOLIGNORE", "IIS")
_BY_NAME = {"PARTITION": "Partition", "BRANCHPRIORITY": "BranchPriority", "POOLIGNORE": "PoolIgnore"}
_BY_NAME |= {"IISLBFORCE": "IISLBForce", "IISUBFORCE": "IISUBForce", "IISCONSTRFORCE": "IISConstrForce"}
_BY_NAME |= {"LAZYCONSTRS": "Lazy", "PSTART": "PStart", "DSTART": "DStart", "IISQCONSTRFORCE": "IISQConstrForce"}
_BY_INDEX = {"IISSOSFORCE": "IISSOSForce", "IISGENCONSTRFORCE": "IISGenConstrForce"}
_TAGS = {"VTAG": "VTag", "CTAG": "CTag", "QCTAG": "QCTag"}
_SECTIONS = (*_BY_NAME, *_BY_INDEX, *_TAGS, "FINGERPRINT", "SOLUTION", "PI", "MIPSTART", "VARHINTS", "BASIS")
_TAG_LINE = re.compile(r'([^"]*?\S)\s++"((?:[^"\\]|\\.)*+)"')


def read_attributes(text: str, source: str, model: Model) -> Iterator[Edit]:
    sections: list[tuple[str, list[tuple[str, str]]]] = []
    for origin, line in numbered_lines(text, source):
        word, *rest = line.split()
        if word.upper() == "GRB_ATTR_FILE_VERSION" and not sections:
            if (
                len(rest) != 1
                or not re.fullmatch("[0-9]{1,9}", rest[0])
                or int(rest[0]) // 10000 > _NEWEST_VERSION // 10000
            ):
                raise ParseError(f"this version is unknown; the newest that is read is {_NEWEST_VERSION}").at(
                    origin, line
                )
        elif word.upper() == "SECTION" and len(rest) == 1 and not rest[0].lstrip("+-")[:1].isdigit():
            if rest[0].upper() not in _SECTIONS:
                remedy = did_you_mean(rest[0], _SECTIONS, "A .lpattr sidecar holds any attribute.")
                raise ParseError(f"unknown section {rest[0]}", remedy=remedy).at(origin, line)
            sections.append((rest[0].upper(), []))
        elif sections:
            sections[-1][1].append((origin, line))
        else:
            raise ParseError("expected `SECTION NAME`").at(origin, line)
    for name, lines in sections:
        yield from _section(name, lines, source, model)


def _section(name: str, lines: Lines, source: str, model: Model) -> Iterator[Edit]:
    if name == "MIPSTART" or (name == "SOLUTION" and model.is_mip):
        number = len(model.starts)
        yield from add_start(model, source)
        yield from read_columns(lines, model, ("Start",), number)
    elif column := {"SOLUTION": "PStart", "PI": "DStart", **_BY_NAME}.get(name):
        yield from read_columns(lines, model, (column,))
    elif name == "VARHINTS":
        yield from read_columns(lines, model, HINT_COLUMNS)
    elif name == "BASIS":
        yield from basis_edits(lines, source, model)
    elif name in _BY_INDEX:
        names = names_of(model, ATTRIBUTES[_BY_INDEX[name]].scope)
        by_index = {str(index): each for index, each in enumerate(names.all)}
        for edit in read_columns(lines, model, (_BY_INDEX[name],)):
            yield edit._replace(target=by_index.get(edit.target, edit.target))
    elif name in _TAGS:
        attribute = ATTRIBUTES[_TAGS[name]]
        for origin, line in lines:
            try:
                if not (found := _TAG_LINE.fullmatch(line)):
                    raise ParseError('expected `name "tag"`')
                tag = attribute.domain.parse(attribute.name, re.sub(r"\\(.)", r"\1", found[2]))
            except LpattrError as error:
                raise error.at(origin, line) from None
            yield Edit(attribute, found[1], tag, None, origin, line, True)


def attribute_file_lines(
    model: Model, solution: tuple[Array, float] | None, duals: Array | None, basis: tuple[Array, Array] | None
) -> list[str]:
    sections = [("SOLUTION", name_values.solution_lines(model, *solution))] if solution else []
    if duals is not None:
        sections.append(("PI", value_lines(model.row_names, enumerate(duals.tolist()))))
    sections += [("MIPSTART", name_values.start_lines(model, start)) for start in model.starts]
    sections.append(("VARHINTS", name_values.hint_lines(model)))
    sections += [(section, name_values.attribute_lines(model, name)) for section, name in _BY_NAME.items()]
    for section, name in _BY_INDEX.items():
        sections.append((section, [f"{index} {value}" for index, value in non_default(model, name)]))
    if basis:
        sections.append(("BASIS", basis_lines(model, *basis)))
    for section, name in _TAGS.items():
        names = names_of(model, ATTRIBUTES[name].scope)
        tags = non_default(model, name)
        sections.append((section, [f"{printable(names[k])} {quoted(tag, always=True)}" for k, tag in tags]))
    version = "090500" if any(lines and name.startswith(_SINCE_9_5) for name, lines in sections) else "090100"
    head = [f"# Attribute file for model {printable(model.name)}".rstrip(), f"GRB_ATTR_FILE_VERSION {version}"]
    return head + [line for name, lines in sections if lines for line in (f"SECTION {name}", *lines)]
