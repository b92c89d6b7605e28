"""One side of a comparison, from a result in memory, a result file, or any solver's solution file."""

import os
import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lpattr.formats import text
from lpattr.formats.peek import head_text
from lpattr.formats.solutions.result_file import is_result_file
from lpattr.model.errors import NotAvailable, UsageError
from lpattr.model.model import Model
from lpattr.model.numbers import Array
from lpattr.model.parameters import Parameters
from lpattr.model.result import Result, Status

if TYPE_CHECKING:
    from lpattr.inputs.session import Session

_HEAD = 8000  # bytes that hold the status, in any encoding
_LISTS_ZEROS = "# Solution for model"  # how lpattr and Gurobi begin a SOL file
_JSON_STATUS = re.compile(r'\A\s*\{[^\[]*?"Status"\s*:\s*"?(\w+)')
_STATUS_NAMES = {key: status.name for status in Status for key in (status.name, str(status.value))}


class ComparedRun(NamedTuple):
    label: str
    status: str | None  # a solution file may not say
    objective: float | None
    names: list[str]
    x: Array | None
    lists_all: bool  # `names` has every variable of its model; a solution file may leave out zeros
    result: Result | None = None
    model: Model | None = None
    parameters: Parameters | None = None

    @property
    def may_be_rounded(self) -> bool:
        """lpattr and Gurobi write every digit, and other solvers as few as eight."""
        return self.result is None and not self.lists_all


def compared_run(label: str, source: Any) -> ComparedRun:
    if isinstance(source, str | os.PathLike):
        path = os.fspath(source)
        return _of_result_file(label, path) if is_result_file(path) else _of_solution_file(label, path)
    session: Session | None = getattr(source, "_session", None)
    if session is None or not hasattr(source, "status") or session.answers.result is None:
        raise UsageError(f"cannot compare a {type(source).__name__}", remedy="Give results of solve(), or paths.")
    is_whole = session.stored_run is None or session.stored_run.whole
    return _of_result(label, session.answers.result, session.model, session.parameters, is_whole)


def _of_result_file(label: str, path: str) -> ComparedRun:
    from lpattr.formats.solutions.stored_run import read_run

    run = read_run(path)
    return _of_result(label, run.result, run.model, run.parameters, run.whole)


def _of_result(label: str, result: Result, model: Model, parameters: Parameters, is_whole: bool) -> ComparedRun:
    """A file of an earlier lpattr has no model, and has the names only with a solution."""
    run = ComparedRun(
        label,
        result.status.name,
        result.scalars.get("ObjVal"),
        model.var_names.all,
        result.arrays.get("X"),
        True,
        result,
    )
    return run._replace(model=model, parameters=parameters) if is_whole else run._replace(lists_all=bool(run.names))


def _of_solution_file(label: str, path: str) -> ComparedRun:
    from lpattr.formats.registry import model_syntax
    from lpattr.formats.solutions.reader import read_named

    if model_syntax(suffix := text.split_suffix(path)[1]) or suffix == ".lpattr":
        remedy = (
            "Compare the files that `solve --result FILE` writes. `diff` compares models, and `sweep --each` sidecars."
        )
        raise UsageError(f"cannot compare {path}", "it is not a result or a solution", remedy)
    head = head_text(path, _HEAD) if os.path.isfile(path) else ""  # a pipe can be read only once
    status = _STATUS_NAMES.get(found[1]) if (found := _JSON_STATUS.match(head)) else None
    try:
        values, claimed = read_named(path)
    except NotAvailable:
        if status is None:
            raise
        return ComparedRun(label, status, None, [], None, False)
    claimed = claimed if claimed is not None and np.isfinite(claimed) else None
    x = np.array(list(values.values()), float)
    return ComparedRun(label, status, claimed, list(values), x, head.startswith(_LISTS_ZEROS))
