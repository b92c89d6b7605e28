"""An IIS for people: the members as algebra, where each came from, and the contradiction that they add up to."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from lpattr.formats import algebra
from lpattr.inputs.session import Session
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.model import Indicator, Model
from lpattr.model.notices import counted
from lpattr.model.numbers import exact, rounded
from lpattr.model.records import Report, Table, attribute_table
from lpattr.model.result import IIS_ATTRIBUTES, Result

_HEADINGS = ("Member", "Name", "Condition", "From")


def iis_report(session: Session, result: Result, form: str) -> Report:
    model = session.answers.model_of_iis()
    arrays = result.arrays
    scenario = result.scalars.get("iis_scenario")
    origins = _origins(model) | ({} if scenario is None else _scenario_origins(session.model, scenario))
    explanation = Table.from_rows(
        "explanation", _HEADINGS, list(_members(model, result, origins)), prose=("Condition",)
    )
    report = Report({"Status": "INFEASIBLE", "IISMinimal": result.scalars["IISMinimal"]})
    report.facts |= {} if scenario is None else {"ScenarioNumber": scenario}
    explanation.footer = f"{counted(len(explanation), 'condition')} that cannot hold together"
    explanation.footer += " with the variables' types." if "multipliers" not in arrays and model.is_discrete else "."
    if "multipliers" in arrays:
        explanation.columns["Multiplier"] = arrays["multipliers"].tolist()
        report.extra["contradiction"] = f"0 >= {rounded(result.scalars['margin'])}"
        explanation.footer = f"Times their multipliers, these add up to {report.extra['contradiction']}"
    if form in ("table", "markdown"):
        report.tables = [explanation]
        return report
    for names in (("IISLB", "IISUB"), ("IISConstr",), ("IISSOS",), ("IISGenConstr",)):
        members = np.flatnonzero(np.any([arrays[name] for name in names], axis=0))
        if len(members) or names[0] in ("IISLB", "IISConstr"):
            report.tables.append(attribute_table(model, {ATTRIBUTES[name]: arrays[name] for name in names}, members))
    if form == "json":
        report.tables.append(explanation)
    elif form == "value":
        report = Report(tables=[Table("", {"Name": list(dict.fromkeys(explanation.columns["Name"]))})])
    else:
        report.facts = {}
    return report


def _members(model: Model, result: Result, origins: dict[tuple[str, int], str]) -> Iterator[tuple[Any, ...]]:
    rows, lower, upper, sets, indicators = (np.flatnonzero(result.arrays[name]).tolist() for name in IIS_ATTRIBUTES)
    for i in rows:
        yield "row", model.row_names[i], algebra.row_text(model, i), origins.get(("row", i), "model")
    for kind, columns, sign, bounds in (("LB", lower, ">=", model.lb), ("UB", upper, "<=", model.ub)):
        for j in columns:
            name = model.var_names[j]
            unless = " or 0" if model.vtype[j] in "SN" else ""
            yield kind, name, f"{name} {sign} {exact(bounds[j])}{unless}", origins.get((kind, j), "model")
    yield from (("SOS", model.sos[k].name, algebra.sos_text(model, k), "model") for k in sets)
    for each in map(model.gen_constrs.__getitem__, indicators):
        if isinstance(each, Indicator):
            yield "indicator", each.name, algebra.indicator_text(model, each), "model"
        else:
            yield "general constraint", each.name, each.text(model.var_names), "model"


def _origins(model: Model) -> dict[tuple[str, int], str]:
    """The last edit of each bound and row. A path is shown from the current folder, if that is shorter."""
    origins: dict[tuple[str, int], str] = {}
    for attribute, elements, origin in model.origins:
        shown = min(origin, os.path.relpath(origin), key=len) if origin else "--set"
        origins |= {(attribute if attribute in ("LB", "UB") else "row", k): shown for k in elements}
    return origins


def _scenario_origins(model: Model, number: int) -> dict[tuple[str, int], str]:
    scenario = model.scenarios[number]
    changes = {"LB": scenario.lb, "UB": scenario.ub, "row": scenario.rhs}
    return {(kind, k): f"scenario {scenario.name or number}" for kind, values in changes.items() for k in values}
