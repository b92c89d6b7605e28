"""PRM: parameters, as `Name value` or `Name=value`."""

import re
from collections.abc import Iterator

from lpattr.formats.sidecars.lines import as_file_error
from lpattr.formats.text import numbered_lines
from lpattr.model.edits import Setting, parse_setting
from lpattr.model.errors import LpattrError, ParseError
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.parameters import PARAMETERS, Parameters

_LINE = re.compile(r"(\w++)(?:\s*+=\s*+|\s++)([^\s#]++)\s*+(?:#.*)?")


def read_parameters(text: str, source: str, _model: Model) -> Iterator[Setting]:
    for origin, line in numbered_lines(text, source):
        try:
            if line.upper().startswith("CPLEX PARAMETER FILE"):
                remedy = "Write Gurobi's names, such as `TimeLimit 60`; `lpattr params` lists them."
                raise ParseError("these are CPLEX's parameters, which are not read", remedy=remedy)
            if not (found := _LINE.fullmatch(line)):
                raise ParseError("expected `Name value` or `Name=value`")
            if setting := parse_setting(found[1], found[2], origin, line):
                yield setting
        except LpattrError as error:
            raise as_file_error(error, origin, line) from None


def parameter_lines(parameters: Parameters) -> list[str]:
    changed = [each for name, each in PARAMETERS.items() if parameters[name] != each.default]
    if PARAMETERS["Solver"] in changed:
        warn("Solver is not written: it is no parameter of Gurobi's")
    numeric = [each for each in changed if each.domain.kind != "string" and each.name != "SolutionNumber"]
    return [f"{each.name}  {each.domain.format(parameters[each.name])}" for each in numeric]
