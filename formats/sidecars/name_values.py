"""Gurobi's files of `name value` lines: MST, SOL, HNT and ORD, and the sections of ATTR that look like them."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from lpattr.formats.sidecars.lines import as_file_error
from lpattr.formats.text import numbered_lines
from lpattr.model.access import names_of, non_default, stored
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.edits import Edit
from lpattr.model.errors import LpattrError, ParseError
from lpattr.model.model import Model, Sparse
from lpattr.model.names import Names
from lpattr.model.notices import counted, printable, warn
from lpattr.model.numbers import Array, exact

Lines = Iterable[tuple[str, str]]  # FILE:LINE and the text
HINT_COLUMNS = ("VarHintVal", "VarHintPri")


def read_columns(lines: Lines, model: Model, columns: tuple[str, ...], number: int | None = None) -> Iterator[Edit]:
    """A name and then one value for each attribute. A hint's priority may be left out, and a name may have blanks."""
    attributes = [ATTRIBUTES[name] for name in columns]
    names = names_of(model, attributes[0].scope)
    for origin, line in lines:
        try:
            fields = (re.split(r"\s#", line)[0] if "#" in line else line).split()
            name = fields[0]
            values = fields[1:]
            if len(values) != len(columns):
                name, values = _odd_line(line, fields, names, columns)
            for attribute, value in zip(attributes, values):
                yield Edit(attribute, name, attribute.domain.parse(attribute.name, value), number, origin, line, True)
        except LpattrError as error:
            raise as_file_error(error, origin, line) from None


def _odd_line(line: str, fields: list[str], names: Names, columns: tuple[str, ...]) -> tuple[str, list[str]]:
    if len(fields) == 2:
        return fields[0], fields[1:]
    name, *values = line.rsplit(None, len(columns))
    if len(values) == len(columns) and names.find(name):
        return name, values
    raise ParseError(f"expected `name {' '.join(columns)}`, parted by blanks")


def add_start(model: Model, source: str) -> Iterator[Edit]:
    """One more start. The file states no count, so the number of starts may still grow by use."""
    declared = "NumStart" in model.declared_counts
    yield Edit(ATTRIBUTES["NumStart"], "", len(model.starts) + 1, origin=source)
    if not declared:
        model.declared_counts.discard("NumStart")


def read_hints(text: str, source: str, model: Model) -> Iterator[Edit]:
    return read_columns(numbered_lines(text, source), model, HINT_COLUMNS)


def value_lines(names: Names, values: Iterable[tuple[int, float]]) -> list[str]:
    return [f"{name} {exact(value)}" for name, value in _named(names, values)]


def _named(names: Names, values: Iterable[tuple[int, float]]) -> list[tuple[str, float]]:
    # A # that begins a line would make it a comment, so it is written as its escape.
    named = [(printable(names[k]), value) for k, value in values]
    if odd := [name for name, _ in named if " " in name or name[0] == "#"]:
        warn(f"{counted(len(odd), 'name')} such as '{odd[0]}' can be read back by lpattr, but not by Gurobi")
    return [("\\x23" + name[1:] if name[0] == "#" else name, value) for name, value in named]


def start_lines(model: Model, start: Sparse) -> list[str]:
    return ["# MIP start", *value_lines(model.var_names, sorted(start.items()))]


def start_from_solution(model: Model, x: Array) -> Sparse:
    """The values that decide a MIP's solution: integers, semi-continuous variables, and the zeros of sets."""
    deciding = (model.vtype != "C") | model.binary
    for sos in model.sos:
        deciding[sos.members] |= x[sos.members] == 0
    return {j: float(x[j]) for j in np.flatnonzero(deciding).tolist()}


def solution_lines(model: Model, x: Array, objective: float) -> list[str]:
    head = [f"# Solution for model {printable(model.name)}".rstrip(), f"# Objective value = {exact(objective)}"]
    return head + value_lines(model.var_names, enumerate(x.tolist()))


def hint_lines(model: Model) -> list[str]:
    hints = non_default(model, "VarHintVal")
    priorities = stored(model, "VarHintPri")
    if np.count_nonzero(priorities) > sum(priorities[j] != 0 for j, _ in hints):
        warn("a VarHintPri without a VarHintVal is not written: the format has no place for it")
    return [f"{line} {priorities[j]}" for line, (j, _) in zip(value_lines(model.var_names, hints), hints)]


def attribute_lines(model: Model, name: str) -> list[str]:
    return value_lines(names_of(model, ATTRIBUTES[name].scope), non_default(model, name))
