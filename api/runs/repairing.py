"""The least change that makes a model feasible, as a record and a report."""

from copy import deepcopy
from typing import TYPE_CHECKING, Any

from lpattr.host.arguments import StrPath, path_text, settings
from lpattr.host.guest import public
from lpattr.inputs.session import Session
from lpattr.inputs.unsetting import REPAIR
from lpattr.model.access import names_of
from lpattr.model.attributes import ATTRIBUTES, Scope
from lpattr.model.edits import Edit
from lpattr.model.lazy import cached_property
from lpattr.model.model import Model
from lpattr.model.notices import counted, note, warn
from lpattr.model.numbers import exact, rounded
from lpattr.model.records import Report, Table
from lpattr.model.result import Status
from lpattr.outputs.repair_files import check_repair_output, write_repair
from lpattr.runs.repair_rules import Rules
from lpattr.runs.running import Progress, one_scenario, running
from lpattr.solve.analysis.repair import search
from lpattr.solve.analysis.repair.changes import Change
from lpattr.solve.analysis.repair.fewest import Unrepairable
from lpattr.solve.core.verifier.answers import verified_solution
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.variants import in_scenario
from lpattr.views.notebook import Rows, html_of
from lpattr.views.repairs import caution_sentences, changes_by_family

if TYPE_CHECKING:
    from lpattr.objects.models import Model as PublicModel

_HEADINGS = ("Attribute", "Name", "Was", "Becomes", "Change")
_SIDES = {Scope.VARIABLE: ("LB", "UB"), Scope.ROW: ("RowLB", "RowUB")}
_IN_A_SCENARIO = {"LB": "ScenNLB", "UB": "ScenNUB", "RowLB": "ScenNRHS", "RowUB": "ScenNRHS"}
_MOST_WITHOUT_SUMMARY = 8  # changes


class Repair:
    """What `Model.repair` found. The model itself is not changed."""

    def __init__(
        self, session: Session, model: Model, found: search.Repair, scenario: int | None, rules: Rules
    ) -> None:
        self._session, self._model, self._found, self._scenario, self._rules = session, model, found, scenario, rules

    @property
    def status(self) -> str:
        """`OPTIMAL` if no smaller change will do, or else the limit that ended the search."""
        return self._found.status.name

    @property
    def violation(self) -> float:
        """The sum of the changes' sizes."""
        return self._found.total

    @property
    def objective(self) -> float | None:
        """The repaired model's, if `best` was asked for."""
        return self._found.objective

    @property
    def changes(self) -> Rows:
        """A row for each change, with Attribute, Name, Was, Becomes and Change."""
        rows = [
            (edit.attribute.name, edit.target, float(each.old), float(each.new), float(each.step))
            for each, edit in zip(self._found.changes, self._edits)
        ]
        return Rows(dict(zip(_HEADINGS, row)) for row in rows)

    @property
    def cautions(self) -> list[str]:
        """A sentence if it moves balance equations, and one if it makes quantities negative."""
        return caution_sentences(self._model, self._found.changes)

    @public
    def apply(self, model: "PublicModel") -> None:
        """Make the changes in this model, as `set` would."""
        model._apply([edit._replace(origin=REPAIR, literal=True) for edit in self._edits], at_once=True)

    @public
    def write(self, path: StrPath, /, **parameters: Any) -> None:
        """Write the changes as a sidecar (`.lpattr`, `.csv`, `.tsv`, `.xlsx`), or a report (`.html`)."""
        session = self._session.with_settings(settings(parameters))
        check_repair_output(session, path_text(path))
        write_repair(Repair(session, self._model, self._found, self._scenario, self._rules), path_text(path))

    def __repr__(self) -> str:
        return f"<lpattr.Repair: {counted(len(self._found.changes), 'change')}, {rounded(self.violation)} in total>"

    def _repr_html_(self) -> str:
        return html_of(repair_report(self, "table"))

    @property
    def _sheet(self) -> Report:
        return repair_report(self, "csv")

    @cached_property
    def _edits(self) -> list[Edit]:
        """A scenario has only a right side for a row. The repaired point lies on the moved side, so both may move."""
        model, edits = self._session.model, []
        for change in self._found.changes:
            attribute, value = ATTRIBUTES[change.attribute], float(change.new)
            name = names_of(model, attribute.scope)[change.element]
            if self._scenario is not None:
                if change.attribute == "RowLB" and model.row_sense[change.element] == "R":
                    value += float(model.row_ub[change.element] - model.row_lb[change.element])
                attribute = ATTRIBUTES[_IN_A_SCENARIO[change.attribute]]
            edits.append(Edit(attribute, name, value, self._scenario))
        return edits


def find_repair(session: Session, rules: Rules, progress: Progress | None = None) -> Repair:
    model, scenario = one_scenario(session, "repair")
    with running(session, progress) as run:
        found = _by_the_rules(model, rules, run)
        repair = Repair(session, model, found, scenario, rules)
        if scenario is not None:
            verified_solution(_changed_scenario(repair, scenario), found.x, run.request())
    if not found.changes:
        note("the model is feasible as it is")
    if found.status is not Status.OPTIMAL:
        others = "smaller or better ones" if rules.best else "smaller ones"
        warn(f"these changes make it feasible, but {others} may too: the search ended with {found.status.name}")
    return repair


def _by_the_rules(model: Model, rules: Rules, run: Run) -> search.Repair:
    """No move is a share of 0, so with `relative` such sides move only if nothing else will do."""
    try:
        return search.repair(model, rules.prices(model), run, rules.fewest, rules.best)
    except Unrepairable:
        if not rules.relative:
            raise
    found = search.repair(model, rules.prices(model, of_zero=1.0), run, rules.fewest, rules.best)
    warn("sides of 0 must move too; their moves are no shares, and count in their own units")
    return found


def _changed_scenario(repair: Repair, number: int) -> Model:
    """As the written edits make it."""
    model = repair._session.model
    scenario = deepcopy(model.scenarios[number])
    values = {"ScenNLB": scenario.lb, "ScenNUB": scenario.ub, "ScenNRHS": scenario.rhs}
    for change, edit in zip(repair._found.changes, repair._edits):
        values[edit.attribute.name][change.element] = edit.value
    return in_scenario(model, scenario)


def repair_report(repair: Repair, form: str) -> Report:
    report = Report({"Violation": repair.violation})
    if form != "value":
        report.facts |= {"WeightedViolation": repair._found.cost} if repair._rules.is_weighted else {}
    report.facts |= {} if repair.objective is None else {"ObjVal": repair.objective}
    report.facts |= {} if repair._scenario is None else {"ScenarioNumber": repair._scenario}
    if form in ("table", "markdown"):
        rows = [
            list((row | {"Becomes": _shown_side(change)}).values())
            for row, change in zip(repair.changes, repair._found.changes)
        ]
        report.tables = [Table.from_rows("changes", _HEADINGS, rows)] if rows else []
        if len(rows) > _MOST_WITHOUT_SUMMARY:
            report.tables[0].is_detail = True
            report.tables.insert(0, changes_by_family(repair._model, repair._found.changes))
        return report
    report.extra |= {"cautions": repair.cautions} if repair.cautions else {}
    for scope, sides in _SIDES.items():
        changed: dict[int, dict[str, Any]] = {}
        for change, edit in sorted(zip(repair._found.changes, repair._edits), key=lambda pair: pair[0].element):
            if change.attribute in sides:
                record = changed.setdefault(change.element, {scope.name_attribute: edit.target})
                record[edit.attribute.name] = edit.value
        report.extra[scope.value] = list(changed.values())
        if form in ("csv", "tsv"):
            headings = sides if repair._scenario is None else [_IN_A_SCENARIO[each] for each in sides]
            columns = {key: [each.get(key) for each in changed.values()] for key in (scope.name_attribute, *headings)}
            report.facts, report.tables = {}, [*report.tables, Table(scope.value, columns, named=True)]
    return report


def _shown_side(change: Change) -> float | str:
    """With all its digits, if a table's rounding would take back a part of the change."""
    falls_short = (float(rounded(change.new)) - change.new) * (change.new - change.old) < 0
    return exact(change.new) if falls_short else change.new
