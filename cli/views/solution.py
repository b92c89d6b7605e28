"""What `solve` prints."""

from typing import Any

import numpy as np

from lpattr.cli.options import Options
from lpattr.inputs.session import Session
from lpattr.model.attributes import ATTRIBUTES, ELEMENT_SCOPES, Attribute, Needs, Scope, find_attribute
from lpattr.model.notices import counted
from lpattr.model.numbers import Array, last_digits
from lpattr.model.records import Report, Table, attribute_table
from lpattr.model.result import Result, Status
from lpattr.model.tolerances import SAME_IN_TWO_RUNS, ZERO_IN_TWO_RUNS

_FACTS = ("Status", "ObjVal", "ObjBound", "MIPGap", "SolCount", "IterCount", "NodeCount")
_SENSITIVITY = ("RC", "Obj", "SAObjLow", "SAObjUp", "Slack", "Pi", "RHS", "SARHSLow", "SARHSUp")
_OBJECTIVE = ("ObjNName", "ObjNPriority", "ObjNWeight", "ObjNVal")


def shown_attributes(words: list[str]) -> list[Attribute]:
    """`pool` is a view and no attribute; `sensitivity` stands for several."""
    groups = {"pool": (), "sensitivity": _SENSITIVITY}
    return [find_attribute(name) for word in words for name in groups.get(word.lower(), (word,))]


def solution_report(session: Session, options: Options, result: Result, show: list[str]) -> Report:
    """Raises NotAvailable for a shown attribute that a solution of this kind does not have."""
    form = options.format
    answers = session.answers
    model = session.model
    asked = [each for each in shown_attributes(show) if result.has_solution or answers.has(each, session.number(each))]
    if model.is_quadratic and "sensitivity" in map(str.lower, show):  # it has no ranges
        asked = [each for each in asked if each.needs is not Needs.RANGES]
        asked += [ATTRIBUTES[name] for name in ("QCSlack", "QCPi", "QCRHS") if model.quadratic_rows and asked]
    usual = [] if form == "value" and show else _usual(session, options, result)
    values = {each: session.value(each) for each in (*usual, *asked)}
    report = Report({each.name: value for each, value in values.items() if each.scope is Scope.MODEL})
    for scope in ELEMENT_SCOPES:
        columns = {each: value for each, value in values.items() if each.scope is scope}
        if columns:
            hides = form == "table" and not options.everything and "sensitivity" not in map(str.lower, show)
            report.tables.append(_without_zeros(session, columns) if hides else attribute_table(model, columns))
    if session.grouping and result.has_solution:
        from lpattr.views.groups import note_best_scenario, solution_groups

        note_best_scenario(model)
        _add(report, solution_groups(session, session.grouping, asked), form, keep=False)
    if form in ("json", "table", "markdown") and model.objectives and result.has_solution:
        rows = [[k, *(answers.value(ATTRIBUTES[name], k) for name in _OBJECTIVE)] for k in range(len(model.objectives))]
        report.tables.insert(0, Table.from_rows("objectives", ("ObjNumber", *_OBJECTIVE), rows))
    if model.scenarios and (form != "value" or not show):
        _add(report, _scenario_table(session, options, result), form, keep=bool(asked or session.grouping))
    if "pool" in map(str.lower, show) and result.has_solution:
        _add_pool(report, session, options, keep=bool(asked or session.grouping))
    if form == "json":
        report.extra["guidance"] = result.guidance
    return report


def _usual(session: Session, options: Options, result: Result) -> list[Attribute]:
    form = options.format
    solved = result.has_solution
    if form == "json":
        names = [*_FACTS, "X", "Slack", *(["QCSlack"] if session.model.quadratic_rows else [])]
    elif form == "value":
        names = ["ObjVal" if solved else "Status"]
    elif form in ("csv", "tsv"):
        names = ["X" if solved else "Status"]
    else:
        proved = result.scalars.get("MIPGap", 0) == 0 and not result.status.is_limit
        proved |= result.status is Status.LOCALLY_OPTIMAL and not np.isfinite(result.scalars.get("ObjBound", np.inf))
        names = [
            "Status",
            "ObjVal",
            *(() if proved or not (solved or result.status.is_limit) else ("ObjBound", "MIPGap")),
            "X",
        ]
    if form in ("json", "table", "markdown"):
        # With a bounded effort Confirmed may vary between runs, and the same inputs should give the same JSON.
        shows_confirmed = "Confirmed" in result.scalars and (form != "json" or session.parameters["Confirm"] >= 0)
        if result.variant == "relaxed":
            names.append("Relaxed")
        if shows_confirmed:
            names.append("Confirmed")
    return [ATTRIBUTES[name] for name in names if session.answers.has(ATTRIBUTES[name])]


def _without_zeros(session: Session, columns: dict[Attribute, Array]) -> Table:
    numeric = [values for each, values in columns.items() if each.domain.kind in ("double", "int")]
    shown = (
        np.any([values != 0 for values in numeric], axis=0)
        if numeric
        else np.ones(len(next(iter(columns.values()))), bool)
    )
    table = attribute_table(session.model, columns, np.flatnonzero(shown))
    if hidden := int((~shown).sum()):
        table.footer = f"{counted(hidden, next(iter(columns)).scope.noun)} at zero not shown; --all shows them."
    return table


def _add(report: Report, table: Table, form: str, keep: bool) -> None:
    """JSON keeps its shape and gains a key. In the other formats this table takes the place of X."""
    if form == "json" or keep:
        report.tables.append(table)
    else:
        report.tables = [table]
        report.facts = report.facts if form in ("table", "markdown") else {}


def _scenario_table(session: Session, options: Options, result: Result) -> Table:
    columns: dict[str, list[Any]] = {
        "ScenarioNumber": list(range(len(session.model.scenarios))),
        "ScenNName": [scenario.name for scenario in session.model.scenarios],
        "Status": [Status(code).name for code in result.arrays["scenario_statuses"].tolist()],
    }
    columns |= {name: result.arrays[name].tolist() for name in ("ScenNObjVal", "ScenNObjBound")}
    return Table("scenarios", {"ScenNObjVal": columns["ScenNObjVal"]} if options.format == "value" else columns)


def _add_pool(report: Report, session: Session, options: Options, keep: bool) -> None:
    answers = session.answers
    model = session.model
    form = options.format
    numbers = range(session.value(ATTRIBUTES["SolCount"]))
    points = np.array([answers.value(ATTRIBUTES["PoolNX"], k) for k in numbers])
    values = [answers.value(ATTRIBUTES["PoolNObjVal"], k) for k in numbers]
    spread = np.ptp(points, axis=0) > ZERO_IN_TWO_RUNS + last_digits(SAME_IN_TWO_RUNS, np.abs(points).max(axis=0))
    differing = np.flatnonzero(spread | options.everything)
    names = model.var_names.take(differing)
    if form == "json":
        listed = [
            [{"VarName": name, "PoolNX": x} for name, x in zip(names, point[differing].tolist())] for point in points
        ]
        _add(
            report,
            Table("pool", {"SolutionNumber": list(numbers), "PoolNObjVal": values, "variables": listed}),
            form,
            keep,
        )
        return
    columns = {"SolutionNumber": ["PoolNObjVal", *names]} | {
        str(k): [values[k], *points[k, differing].tolist()] for k in numbers
    }
    same = model.num_vars - len(names)
    footer = f"{counted(same, 'variable')} with one value in all not shown; --all shows them." if same else ""
    _add(report, Table("pool", columns, footer=footer, named=True), form, keep)
