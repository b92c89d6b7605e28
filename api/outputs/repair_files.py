"""A repair as a file, and the command that solves with it."""

from typing import TYPE_CHECKING

from lpattr.formats.registry import Kind, format_of
from lpattr.formats.sidecars.lines import format_line
from lpattr.inputs.session import Session
from lpattr.model.access import names_of
from lpattr.model.attributes import find_attribute
from lpattr.model.edits import Edit
from lpattr.model.errors import UsageError
from lpattr.model.notices import warn
from lpattr.model.numbers import exact, rounded
from lpattr.outputs import output_files

if TYPE_CHECKING:
    from lpattr.runs.repairing import Repair

_MOVING_A_SIDE = {"LB", "UB", "RHS", "RowLB", "RowUB", "Sense", "ScenNLB", "ScenNUB", "ScenNRHS"}


def _kind(path: str) -> Kind:
    return form.kind if (form := format_of(path)) else Kind.SIDECAR


def is_page(path: str) -> bool:
    return _kind(path) is Kind.REPORT


def result_files(session: Session) -> list[str]:
    """Those of `ResultFile=` that can hold a repair."""
    paths = session.parameters["ResultFile"]
    fitting = [path for path in paths if _kind(path) in (Kind.REPORT, Kind.TABLE)]
    for path in (path for path in paths if path not in fitting):
        warn(f"`repair` writes no ResultFile such as {path}; it writes a report (.html) or a table")
    return fitting


def check_repair_output(session: Session, path: str) -> None:
    form = format_of(path)
    if is_page(path):
        output_files.checked_format(session, path)
        return
    if form and form.kind is not Kind.TABLE and ".lpattr" not in form.suffixes:
        output_files.check_output(session, path, Kind.SIDECAR)  # if a file stands there, that is the graver reason
        remedy = "End it with .lpattr, .csv, .tsv, .xlsx or .html. With -a, `lpattr write` makes a model of it."
        raise UsageError(f"cannot write {path}", "a repair is a list of changes, which that format cannot hold", remedy)
    output_files.check_output(session, path, _kind(path))
    if form:
        form.check_installed(path)


def write_repair(repair: "Repair", path: str) -> None:
    if is_page(path):
        from lpattr.report.repairs import repair_page

        output_files.write_guarded(path, repair_page(repair))
        return
    edits = repair._edits
    for edit in edits:
        if len(names_of(repair._session.model, edit.attribute.scope).find(edit.target)) > 1:
            remedy = "`lpattr write` gives each its own name."
            raise UsageError(f"cannot write {path}", f"several rows are named {edit.target}", remedy)
    if _kind(path) is Kind.TABLE:
        output_files.write_tables(path, repair._sheet, repair._session)
        return
    lines = [f"{format_line(edit)}  # was {exact(each.old)}" for edit, each in zip(edits, repair._found.changes)]
    text = "".join(f"{line}\n" for line in (f"# A repair of {rounded(repair.violation)} in total", *lines))
    output_files.write_guarded(path, text, Kind.SIDECAR)


def repaired_command(repair: "Repair", path: str) -> str:
    """The command that solves the repaired model. `--set` comes after `-a`, and so must not undo the file."""
    session, edits = repair._session, repair._edits
    kept = [each for each in session.sources.overrides if not any(_replaces(edit, *each[:2]) for edit in edits)]
    if any(_disturbs(session, edits, *each[:2]) for each in kept):
        repeated = [(edit.attribute.name, edit.target, exact(edit.value)) for edit in edits]
        sources = session.sources._replace(
            attrs=tuple(session.inputs), overrides=(*session.sources.overrides, *repeated)
        )
    else:
        sources = session.sources._replace(attrs=(*session.inputs, path), overrides=tuple(kept))
    numbers = [f"{name}={value}" for name, value in session.given.given.items() if name.endswith("Number")]
    if repair._scenario is not None and "ScenarioNumber" not in session.given.given:
        numbers.append(f"ScenarioNumber={repair._scenario}")
    return " ".join(["lpattr solve", session.words(sources.overlays(), None), *numbers])


def _replaces(edit: Edit, name: str, pattern: str) -> bool:
    return find_attribute(name) is edit.attribute and pattern == edit.target


def _disturbs(session: Session, edits: list[Edit], name: str, pattern: str) -> bool:
    attribute = find_attribute(name)
    if attribute.name not in _MOVING_A_SIDE:
        return attribute.name in ("VarName", "ConstrName", "NumScenarios")
    names = names_of(session.model, attribute.scope)
    touched = set(names.take(names.match(pattern)))
    return any(edit.attribute.scope is attribute.scope and edit.target in touched for edit in edits)
