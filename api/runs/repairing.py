"""The least change that makes a model feasible, as a record, a report and a file."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import numpy as np

from lpattr.formats.registry import Kind, format_of
from lpattr.formats.sidecars.lines import format_line
from lpattr.host.arguments import StrPath, path_text
from lpattr.host.guest import public
from lpattr.inputs.session import Session
from lpattr.model.access import names_of
from lpattr.model.attributes import ATTRIBUTES, Scope, find_attribute
from lpattr.model.edits import Edit, no_match
from lpattr.model.errors import UsageError
from lpattr.model.model import Model
from lpattr.model.notices import counted, note, warn
from lpattr.model.numbers import exact, rounded
from lpattr.model.records import Report, Table
from lpattr.model.result import Status
from lpattr.outputs import output_files
from lpattr.runs.running import Progress, one_scenario, running
from lpattr.solve.analysis import repair as search
from lpattr.solve.core.verifier.answers import verified_solution
from lpattr.solve.transforms.reformulations.variants import in_scenario

_HEADINGS = ("Attribute", "Name", "Was", "Becomes", "Change")
_SIDES = {Scope.VARIABLE: ("LB", "UB"), Scope.ROW: ("RowLB", "RowUB")}
_IN_A_SCENARIO = {"LB": "ScenNLB", "UB": "ScenNUB", "RowLB": "ScenNRHS", "RowUB": "ScenNRHS"}
_MOVING_A_SIDE = {"LB", "UB", "RHS", "RowLB", "RowUB", "Sense", *_IN_A_SCENARIO.values()}


class Repair:
    """What `Model.repair` found. The model itself is not changed."""

    def __init__(self, session: Session, found: search.Repair, scenario: int | None) -> None:
        self._session, self._found, self._scenario = session, found, scenario

    @property
    def status(self) -> str:
        """`OPTIMAL` if no smaller change will do, or else the limit that ended the search."""
        return self._found.status.name

    @property
    def violation(self) -> float:
        """The sum of the changes' sizes."""
        return self._found.total

    @property
    def changes(self) -> list[dict[str, Any]]:
        """A row for each change, with Attribute, Name, Was, Becomes and Change."""
        rows = [
            (edit.attribute.name, edit.target, float(each.old), float(each.new), float(each.step))
            for each, edit in zip(self._found.changes, _edits(self))
        ]
        return [dict(zip(_HEADINGS, row)) for row in rows]

    @public
    def write(self, path: StrPath) -> None:
        """Write the changes as a sidecar: `.lpattr`, `.csv`, `.tsv` or `.xlsx`."""
        check_repair_output(self._session, path_text(path))
        write_repair(self, path_text(path))

    def __repr__(self) -> str:
        return f"<lpattr.Repair: {counted(len(self._found.changes), 'change')}, {rounded(self.violation)} in total>"


def find_repair(
    session: Session, keep: Sequence[str], keep_bounds: bool, fewest: bool, progress: Progress | None = None
) -> Repair:
    model, scenario = one_scenario(session, "repair")
    held_rows, held_variables = np.zeros(model.num_rows, bool), np.full(model.num_vars, keep_bounds)
    for pattern in keep:
        rows, variables = model.row_names.match(pattern), model.var_names.match(pattern)
        if not rows and not variables:
            raise no_match(model, [Scope.ROW, Scope.VARIABLE], pattern)
        held_rows[rows] = held_variables[variables] = True
    with running(session, progress) as run:
        found = search.repair(model, held_rows, held_variables, fewest, run)
        repair = Repair(session, found, scenario)
        if scenario is not None:
            verified_solution(_changed_scenario(repair, scenario), found.x, run.request())
    if not found.changes:
        note("the model is feasible as it is")
    if found.status is not Status.OPTIMAL:
        warn(f"these changes make it feasible, but smaller ones may too: the search ended with {found.status.name}")
    return repair


def _changed_scenario(repair: Repair, number: int) -> Model:
    """As the written edits make it."""
    model = repair._session.model
    scenario = deepcopy(model.scenarios[number])
    values = {"ScenNLB": scenario.lb, "ScenNUB": scenario.ub, "ScenNRHS": scenario.rhs}
    for change, edit in zip(repair._found.changes, _edits(repair)):
        values[edit.attribute.name][change.element] = edit.value
    return in_scenario(model, scenario)


def _edits(repair: Repair) -> list[Edit]:
    """A scenario has only a right side for a row. The repaired point lies on the moved side, so both may move."""
    session, scenario, edits = repair._session, repair._scenario, []
    for change in repair._found.changes:
        attribute, value = ATTRIBUTES[change.attribute], float(change.new)
        name = names_of(session.model, attribute.scope)[change.element]
        if scenario is not None:
            if change.attribute == "RowLB" and session.model.row_sense[change.element] == "R":
                value += float(session.model.row_ub[change.element] - session.model.row_lb[change.element])
            attribute = ATTRIBUTES[_IN_A_SCENARIO[change.attribute]]
        edits.append(Edit(attribute, name, value, scenario))
    return edits


def repair_report(repair: Repair, form: str) -> Report:
    report = Report({"Violation": repair.violation})
    report.facts |= {} if repair._scenario is None else {"ScenarioNumber": repair._scenario}
    if form in ("table", "markdown"):
        rows = [
            list((row | {"Becomes": _shown_side(change)}).values())
            for row, change in zip(repair.changes, repair._found.changes)
        ]
        report.tables = [Table.from_rows("", _HEADINGS, rows)] if rows else []
        return report
    for scope, sides in _SIDES.items():
        changed: dict[int, dict[str, Any]] = {}
        for change, edit in sorted(zip(repair._found.changes, _edits(repair)), key=lambda pair: pair[0].element):
            if change.attribute in sides:
                record = changed.setdefault(change.element, {scope.name_attribute: edit.target})
                record[edit.attribute.name] = edit.value
        report.extra[scope.value] = list(changed.values())
        if form in ("csv", "tsv"):
            headings = sides if repair._scenario is None else [_IN_A_SCENARIO[each] for each in sides]
            columns = {key: [each.get(key) for each in changed.values()] for key in (scope.name_attribute, *headings)}
            report.facts, report.tables = {}, [*report.tables, Table(scope.value, columns, named=True)]
    return report


def _shown_side(change: search.Change) -> float | str:
    """With all its digits, if a table's rounding would take back a part of the change."""
    falls_short = (float(rounded(change.new)) - change.new) * (change.new - change.old) < 0
    return exact(change.new) if falls_short else change.new


def _kind(path: str) -> Kind:
    return form.kind if (form := format_of(path)) else Kind.SIDECAR


def check_repair_output(session: Session, path: str) -> None:
    form = format_of(path)
    if form and form.kind is not Kind.TABLE and ".lpattr" not in form.suffixes:
        output_files.check_output(session, path, Kind.SIDECAR)  # if a file stands there, that is the graver reason
        remedy = "End it with .lpattr, .csv, .tsv or .xlsx. With -a, `lpattr write` makes a model of it."
        raise UsageError(f"cannot write {path}", "a repair is a list of changes, which that format cannot hold", remedy)
    output_files.check_output(session, path, _kind(path))
    if form:
        form.check_installed(path)


def write_repair(repair: Repair, path: str) -> None:
    edits = _edits(repair)
    for edit in edits:
        if len(names_of(repair._session.model, edit.attribute.scope).find(edit.target)) > 1:
            remedy = "`lpattr write` gives each its own name."
            raise UsageError(f"cannot write {path}", f"several rows are named {edit.target}", remedy)
    if _kind(path) is Kind.TABLE:
        output_files.write_tables(path, repair_report(repair, "csv"))
        return
    lines = [f"{format_line(edit)}  # was {exact(each.old)}" for edit, each in zip(edits, repair._found.changes)]
    text = "".join(f"{line}\n" for line in (f"# A repair of {rounded(repair.violation)} in total", *lines))
    output_files.write_guarded(path, text, Kind.SIDECAR)


def repaired_command(repair: Repair, path: str) -> str:
    """The command that solves the repaired model. `--set` comes after `-a`, and so must not undo the file."""
    session, edits = repair._session, _edits(repair)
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
