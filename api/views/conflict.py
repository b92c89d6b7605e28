"""An IIS for people and programs: by family, and then each member as algebra, with where it came from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lpattr.inputs.session import Session
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.notices import counted
from lpattr.model.numbers import rounded
from lpattr.model.records import Report, Table, attribute_table
from lpattr.model.result import Result
from lpattr.views.conflict_families import family_records, family_table
from lpattr.views.conflict_members import Conflict
from lpattr.views.outliers import outliers

_HEADINGS = ("Member", "Name", "Condition", "From")


def iis_report(session: Session, result: Result, form: str) -> Report:
    conflict = Conflict(session, result)
    scenario = result.scalars.get("iis_scenario")
    report = Report({"Status": "INFEASIBLE", "IISMinimal": result.scalars["IISMinimal"]})
    report.facts |= {} if scenario is None else {"ScenarioNumber": scenario}
    if conflict.has_multipliers:
        report.extra["contradiction"] = f"0 >= {rounded(result.scalars['margin'])}"
    if form in ("table", "markdown"):
        report.tables = tables_for_people(conflict)
    elif form == "value":
        report = Report(tables=[Table("", {"Name": list(dict.fromkeys(each.name for each in conflict.members))})])
    elif form == "json":
        report.tables = [*_attribute_tables(conflict, result), member_table(conflict)]
        report.extra["families"] = family_records(conflict)
        report.extra["outliers"] = [each.record() for each in outliers(conflict)]
    else:
        report = Report(tables=_attribute_tables(conflict, result))
    return report


def tables_for_people(conflict: Conflict) -> list[Table]:
    """Where each family has one member, the list of members says it all."""
    tables = [member_table(conflict)]
    if len(conflict.families) < len(conflict.members):
        tables = [family_table(conflict), replace(tables[0], is_detail=True)]
    tables[0].remarks = [str(each) for each in outliers(conflict)]
    return tables


def member_table(conflict: Conflict) -> Table:
    rows = [(each.kind, each.name, conflict.condition(each), each.origin) for each in conflict.members]
    table = Table.from_rows("explanation", _HEADINGS, rows, prose=("Condition",))
    if conflict.has_multipliers:
        table.columns["Multiplier"] = [each.multiplier for each in conflict.members]
        table.footer = f"Times their multipliers, these add up to 0 >= {rounded(conflict.margin)}"
    else:
        table.footer = f"{counted(len(table), 'condition')} that cannot hold together"
        table.footer += " with the variables' types." if conflict.model.is_discrete else "."
    return table


def _attribute_tables(conflict: Conflict, result: Result) -> list[Table]:
    tables = []
    for names in (("IISLB", "IISUB"), ("IISConstr",), ("IISSOS",), ("IISGenConstr",), ("IISQConstr",)):
        members = np.flatnonzero(np.any([result.arrays.get(name, ()) for name in names], axis=0))
        if len(members) or names[0] in ("IISLB", "IISConstr"):
            values = {ATTRIBUTES[name]: result.arrays[name] for name in names}
            tables.append(attribute_table(conflict.model, values, members))
    return tables


def conflicts_report(session: Session, results: Sequence[Result], form: str) -> Report:
    """In JSON the first also stands as the usual answer."""
    reports = [iis_report(session, result, form) for result in results]
    first = reports[0]
    if form == "json":
        return replace(first, extra=first.extra | {"conflicts": [each.as_dict() for each in reports]})
    tables = []
    for number, report in enumerate(reports, 1):
        if form in ("table", "markdown"):
            report.tables[0].title = f"Conflict {number}. {report.tables[0].title}".removesuffix(". ")
        for table in report.tables if form in ("csv", "tsv", "value") else ():
            table.columns["Conflict"] = [number] * len(table)
        tables += report.tables
    if first.facts:
        first.facts |= {"IISMinimal": min(each.scalars["IISMinimal"] for each in results), "Conflicts": len(results)}
    return Report(first.facts, tables)
