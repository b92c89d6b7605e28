"""Solutions for `check`, told apart by content: ours, Gurobi's SOL and JSON, and those of CBC, HiGHS and SCIP."""

import json
import re
from collections.abc import Iterator
from math import isfinite
from typing import NamedTuple

import numpy as np

from lpattr.formats import text
from lpattr.formats.sidecars.lines import as_file_error
from lpattr.formats.sidecars.name_values import read_columns
from lpattr.formats.solutions.result_file import FORMAT, parse_result
from lpattr.model.access import stored
from lpattr.model.attributes import Scope
from lpattr.model.edits import no_match
from lpattr.model.errors import FileError, LpattrError, NotAvailable, ParseError, parse_error
from lpattr.model.model import Model
from lpattr.model.notices import counted, note, warn
from lpattr.model.numbers import Array, parse_number
from lpattr.model.result import mathematics_fingerprint

_CLAIM = re.compile(r"(?:objective value[ :=]+|^Objective )([-+]?\d[\d.]*(?:e[-+]?\d+)?)", re.IGNORECASE | re.MULTILINE)
_CBC_HEAD = re.compile(r"[^#\n]{1,120} - objective value ")
_CBC_LINE = re.compile(r"(?:\*\*)?\s*(\d+)\s+(\S.*?)\s+(\S+)\s+\S+")
_WRITERS_HELPERS = re.compile(r"Constant\d*|MPS_Rg.*")  # variables that another reader makes of the same file


class Entry(NamedTuple):
    name: str
    value: float
    origin: str


class Solution(NamedTuple):
    x: Array
    claimed: float | None  # the objective that the file states


def read_solution(path: str, model: Model, ignore_unknown: bool) -> Solution:
    """A variable that is not listed is 0, as the solvers that leave any out mean it."""
    content, source = text.read_text(path), text.label(path)
    if content.lstrip().startswith("{"):
        found = _from_json(content, source, model)
        if isinstance(found, Solution):
            return found
        entries, claimed = found
    else:
        entries, claim = list(_from_lines(content, source, model)), _CLAIM.search(content[:2000])
        claimed = float(claim[1]) if claim and claim[1].count(".") < 2 else None
        if not entries and claimed is None:
            raise NotAvailable(f"{source} holds no solution")
    x, unknown = np.full(model.num_vars, np.nan), []
    for entry in entries:
        if not isfinite(entry.value):
            raise ParseError(f"the value of {entry.name} is not a finite number").at(entry.origin)
        if columns := model.var_names.find(entry.name):
            x[columns] = entry.value
        elif not _WRITERS_HELPERS.fullmatch(entry.name):
            unknown.append(entry)
    if unknown and not ignore_unknown:
        raise no_match(model, [Scope.VARIABLE], unknown[0].name, in_file=True).at(unknown[0].origin)
    if unknown:
        warn(f"{counted(len(unknown), 'unknown name')} ignored; the first is '{unknown[0].name}'")
    if missing := int(np.isnan(x).sum()):
        note(f"{counted(missing, 'variable')} not listed in {source}, and taken as 0")
    return Solution(np.nan_to_num(x), claimed)


def _from_json(content: str, source: str, model: Model) -> Solution | tuple[list[Entry], float | None]:
    try:
        data = json.loads(content)
        if data.get("format") == FORMAT:
            result = parse_result(content.encode(), source, "Solve again to write it anew.")
            if not result.has_solution:
                raise NotAvailable(f"{source} holds no solution", f"its solve ended with {result.status.name}")
            if result.fingerprints["model"] == mathematics_fingerprint(model):
                return Solution(result.arrays["X"], result.scalars["ObjVal"])
            pairs = zip(result.var_names.decode().split("\n"), result.arrays["X"].tolist())
            return [Entry(name, value, source) for name, value in pairs], result.scalars["ObjVal"]
        listed, facts = data.get("Vars", data.get("variables")), data.get("SolutionInfo", data.get("model", {}))
        if listed is None:
            raise NotAvailable(f"{source} holds no solution")
        by_tag = dict(zip(stored(model, "VTag").tolist(), model.var_names.all))
        if any("VTag" in each and "VarName" not in each for each in listed) and "" in by_tag:
            raise FileError(f"cannot check {source}", "it lists only tagged variables", "Check a .sol file instead.")
        names = [
            each["VarName"] if "VarName" in each else by_tag.get(each["VTag"][0], each["VTag"][0]) for each in listed
        ]
        values = [float(each["X"] if "variables" in data else each.get("X", 0.0)) for each in listed]
        claimed = float(facts["ObjVal"]) if "ObjVal" in facts else None
        return [Entry(str(name), value, source) for name, value in zip(names, values)], claimed
    except json.JSONDecodeError as error:
        raise parse_error(source, error.lineno, "", f"this is not JSON: {error.msg}") from None
    except (AttributeError, KeyError, IndexError, TypeError, ValueError, OverflowError, RecursionError):
        raise FileError(
            f"cannot check {source}", "it is not a JSON solution with a name and an X for each variable"
        ) from None


def _from_lines(content: str, source: str, model: Model) -> Iterator[Entry]:
    lines = list(text.numbered_lines(content, source))
    if _CBC_HEAD.match(content.lstrip()):
        yield from _from_cbc(lines[1:])
        return
    if content.lstrip().startswith("Model status"):  # HiGHS; its sparse style adds each column's index
        heading = re.search(r"^# Columns (-?)(\d{1,12})", content.split("# Dual solution")[0], re.MULTILINE)
        first = content.count("\n", 0, heading.start()) + 1 if heading else 0
        lines = [each for each in lines if heading and 0 < int(each[0].rsplit(":", 1)[1]) - first <= int(heading[2])]
        lines = [(origin, line.rsplit(None, 1)[0]) for origin, line in lines] if heading and heading[1] else lines
    else:  # SCIP has a head, and each variable's cost in brackets
        heads = ("solution status:", "objective value:", "no solution available", "=obj=")
        lines = [(origin, re.sub(r"\s+\(obj:\S*\)$", "", line)) for origin, line in lines if not line.startswith(heads)]
    for edit in read_columns(lines, model, ("Start",)):
        yield Entry(edit.target, edit.value, edit.origin)


def _from_cbc(lines: list[tuple[str, str]]) -> Iterator[Entry]:
    """With `-printingOptions all` the rows come first, and the numbering begins again at the columns."""
    entries: list[Entry] = []
    last = -1
    for origin, line in lines:
        try:
            if len(line) > 5000 or not (found := _CBC_LINE.fullmatch(line)):
                raise ParseError("expected CBC's `index name value cost`")
            if int(found[1]) <= last:
                entries.clear()
            last = int(found[1])
            entries.append(Entry(found[2], parse_number(found[3]), origin))
        except LpattrError as error:
            raise as_file_error(error, origin, line) from None
    yield from entries
