"""The files that `write` and `ResultFile=` make, by suffix."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from lpattr.cli.loading import Session
from lpattr.cli.views.plain import delimited
from lpattr.cli.views.report import Report, attribute_table
from lpattr.formats.atomic import write_text
from lpattr.formats.lp.writer import lp_lines
from lpattr.formats.mps.writer import mps_lines
from lpattr.formats.sidecars import name_values
from lpattr.formats.sidecars.attr import attribute_file_lines
from lpattr.formats.sidecars.bas import basis_lines
from lpattr.formats.sidecars.lines import format_line
from lpattr.formats.sidecars.prm import parameter_lines
from lpattr.formats.solutions.gurobi_json import solution_json
from lpattr.formats.text import split_suffix
from lpattr.formats.writable import warn_of_losses
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.edits import Edit
from lpattr.model.errors import NotAvailable, UsageError
from lpattr.model.notices import warn
from lpattr.model.parameters import INDEX_PARAMETERS
from lpattr.model.result import IIS_ATTRIBUTES

_NOT_IN_ATTR = ("LB", "UB", "Obj", "VType", "VarName", "ConstrName", "Sense", "RHS", "RowLB", "RowUB", "PWLObj")


def _get(session: Session, name: str) -> Any:
    return session.value(ATTRIBUTES[name])


def _available(session: Session, *names: str) -> dict[str, Any]:
    return {name: _get(session, name) for name in names if session.answers.has(ATTRIBUTES[name])}


def _solution(session: Session) -> Iterable[str]:
    names = ("PoolNX", "PoolNObjVal") if session.parameters["SolutionNumber"] else ("X", "ObjVal")
    return name_values.solution_lines(session.model, *(_get(session, name) for name in names))


def _start(session: Session) -> Iterable[str]:
    """The solution if there is one, unless StartNumber asks for a start."""
    model, number = session.model, session.number(ATTRIBUTES["Start"])
    if "StartNumber" not in session.given.given and (solved := _available(session, "X")):
        return name_values.start_lines(model, name_values.start_from_solution(model, solved["X"]))
    if number >= len(model.starts) or not model.starts[number]:
        raise NotAvailable("cannot write a start", "there is neither a start nor a solution", "Set Start, or solve.")
    return name_values.start_lines(model, model.starts[number])


def _listed(heading: str, lines: list[str], name: str) -> list[str]:
    if not lines:
        raise NotAvailable(
            f"cannot write {name}", "it is not set on any variable", f"Set it with `lpattr set MODEL {name}`."
        )
    return [heading, *lines]


def _attributes(session: Session) -> Iterable[str]:
    found = _available(session, "X", "ObjVal", "Pi", "VBasis", "CBasis")
    edited = (each.attribute for each in session.editor.applied if isinstance(each, Edit))
    lost = [
        each.name
        for each in edited
        if each.name in _NOT_IN_ATTR or each.name.startswith(("ObjN", "ScenN", "Model", "ObjCon"))
    ]
    if lost:
        warn(f"ATTR cannot carry {', '.join(dict.fromkeys(lost))}; write the model, or a .lpattr file")
    solution = (found["X"], found["ObjVal"]) if "X" in found else None
    basis = (found["VBasis"], found["CBasis"]) if found.keys() >= {"VBasis", "CBasis"} else None
    return attribute_file_lines(session.model, solution, found.get("Pi"), basis)


def _json(session: Session) -> Iterable[str]:
    _get(session, "Runtime")  # says why, if there is no result
    assert session.answers.result
    lp_values = _available(session, "RC", "VBasis", "Slack", "Pi", "CBasis")
    return [solution_json(session.model, session.answers.result, bool(session.parameters["JSONSolDetail"]), lp_values)]


def _sidecar(session: Session) -> Iterable[str]:
    """Every edit that was applied, from whatever source."""
    for change in session.editor.applied:
        if isinstance(change, Edit) or not (change.parameter.names_file or change.parameter.name in INDEX_PARAMETERS):
            yield format_line(change)


def _table(session: Session, separator: str) -> Iterable[str]:
    report = Report()
    for names in (("VType", "LB", "UB", "Obj", "X", "RC"), ("Sense", "RHS", "Slack", "Pi")):
        values = {ATTRIBUTES[name]: each for name, each in _available(session, *names).items()}
        report.tables.append(attribute_table(session.model, values))
    return [delimited(report, separator).removesuffix("\n")]


def _iis(session: Session, portable: bool) -> Iterable[str]:
    from lpattr.solve.diagnosis.iis.members import Members

    mask = np.concatenate([_get(session, name) for name in IIS_ATTRIBUTES]).astype(bool)
    subsystem = Members(session.model).subsystem(mask)[0]
    return lp_lines(replace(subsystem, name=f"{subsystem.name}_copy"), portable)


_MODEL_WRITERS = {".lp": lp_lines, ".mps": mps_lines}
_WRITERS: dict[str, Callable[[Session], Iterable[str]]] = {
    ".sol": _solution,
    ".json": _json,
    ".mst": _start,
    ".hnt": lambda s: _listed("# MIP variable hints", name_values.hint_lines(s.model), "VarHintVal"),
    ".ord": lambda s: _listed(
        "# MIP branch priorities", name_values.attribute_lines(s.model, "BranchPriority"), "BranchPriority"
    ),
    ".bas": lambda s: basis_lines(s.model, _get(s, "VBasis"), _get(s, "CBasis")),
    ".attr": _attributes,
    ".prm": lambda s: parameter_lines(s.parameters),
    ".lpattr": _sidecar,
    ".csv": lambda s: _table(s, ","),
    ".tsv": lambda s: _table(s, "\t"),
}


def check_path(session: Session, path: str) -> str:
    """Returns the suffix."""
    suffix, known = split_suffix(path)[1], (*_MODEL_WRITERS, ".ilp", *_WRITERS)
    if suffix not in known:
        remedy = f"End it with one of {' '.join(known)}; .gz, .bz2, .xz or .zip may follow."
        raise UsageError(f"cannot write {path}", "its suffix names no format", remedy)
    if session.result_path and os.path.realpath(path) == os.path.realpath(session.result_path):
        raise UsageError(f"will not write {path}", "it is the result file", "Name another file.")
    session.check_output(path)
    return suffix


def write_output(session: Session, path: str, portable: bool = False) -> None:
    suffix = check_path(session, path)
    if suffix in _MODEL_WRITERS:
        warn_of_losses(session.model, path)
        lines: Iterable[str] = _MODEL_WRITERS[suffix](session.model, portable)
    else:
        lines = _iis(session, portable) if suffix == ".ilp" else _WRITERS[suffix](session)
    write_text(path, "".join(f"{line}\n" for line in lines))


def write_result_files(session: Session) -> None:
    """As in Gurobi, a file for which the solve gave no data is left out, and that is no error."""
    for path in session.parameters["ResultFile"]:
        try:
            if split_suffix(path)[1] == ".ilp" and not session.answers.has(ATTRIBUTES["IISMinimal"]):
                raise NotAvailable("", "the model was not found infeasible")
            write_output(session, path)
        except NotAvailable as error:
            stale = "; the file that is there is from an earlier run" if os.path.exists(path) else ""
            warn(f"{path} is not written: {error.because}{stale}")
