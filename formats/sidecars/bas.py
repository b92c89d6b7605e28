"""BAS: a simplex basis. It lists what differs from `every row basic, every variable at its lower bound`."""

import re
from collections.abc import Iterator

import numpy as np

from lpattr.formats.sidecars.name_values import Lines
from lpattr.formats.text import numbered_lines
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.edits import Edit
from lpattr.model.errors import ParseError, UsageError
from lpattr.model.model import Model
from lpattr.model.names import Names
from lpattr.model.notices import printable
from lpattr.model.numbers import INF, Array

_STATUSES = {"XU": 0, "XL": 0, "BS": 0, "UL": -2, "LL": -1}


def read_basis(text: str, source: str, model: Model) -> Iterator[Edit]:
    return basis_edits(numbered_lines(text, source), source, model)


def basis_edits(lines: Lines, source: str, model: Model) -> Iterator[Edit]:
    of_variables = ATTRIBUTES["VBasis"]
    of_rows = ATTRIBUTES["CBasis"]
    yield Edit(of_variables, "*", -1, origin=source)
    yield Edit(of_rows, "*", 0, origin=source)
    for name in model.var_names.take(np.flatnonzero((model.lb == -INF) & (model.ub == INF))):
        yield Edit(of_variables, name, -3, origin=source, literal=True)
    for origin, line in lines:
        kind, *fields = re.findall(r"\S+\s*", line)  # each with the blanks after it
        kind = kind.strip()
        if kind.upper() in ("NAME", "ENDATA") or kind.startswith("*"):
            continue
        has_row = kind.upper() in ("XU", "XL")
        if kind.upper() not in _STATUSES or len(fields) < 1 + has_row:
            raise ParseError("expected `XU variable row`, `XL variable row`, `UL variable` or `LL variable`").at(
                origin, line
            )
        variable, fields = _leading_name(fields, model.var_names, leave=has_row)
        yield Edit(of_variables, variable, _STATUSES[kind.upper()], None, origin, line, True)
        if has_row:
            yield Edit(of_rows, _leading_name(fields, model.row_names, leave=0)[0], -1, None, origin, line, True)


def _leading_name(fields: list[str], names: Names, leave: int) -> tuple[str, list[str]]:
    """A name from a fixed MPS file may have blanks, so the longest run of fields that is a name counts."""
    for count in range(min(len(fields) - leave, 4), 1, -1):
        if names.find(name := "".join(fields[:count]).strip()):
            return name, fields[count:]
    return fields[0].strip(), fields[1:]


def basis_lines(model: Model, of_variables: Array, of_rows: Array) -> list[str]:
    basic = np.flatnonzero(of_variables == 0)
    tight = np.flatnonzero(of_rows == -1)
    if len(basic) != len(tight) or np.isnan(np.append(of_variables, of_rows)).any():
        because = "it is incomplete, or its basic variables and non-basic rows differ in number"
        raise UsageError("cannot write the basis", because, "Solve the model, or unset VBasis and CBasis.")
    pairs = zip(model.var_names.take(basic), model.row_names.take(tight))
    records = [f" XL {variable:8}  {row}" for variable, row in pairs]
    records += [f" UL {name}" for name in model.var_names.take(np.flatnonzero(of_variables == -2))]
    head = f"NAME {model.name} {model.num_vars} Variables {model.num_rows} Constraints"
    return [printable(line) for line in (head, *records, "ENDATA")]
