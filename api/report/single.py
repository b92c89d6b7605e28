"""The page of one `solve` or `iis`."""

from typing import Any

import numpy as np

from lpattr.inputs.session import Session
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.model import Model
from lpattr.model.numbers import Array
from lpattr.model.records import Table, attribute_table
from lpattr.model.result import Result, Status
from lpattr.report import pictures
from lpattr.report.checks import checks_of, edits_of
from lpattr.report.conflict import conflict_pictures, conflict_tables
from lpattr.report.family_totals import Totals
from lpattr.report.page import MOST_ROWS, Page, Picture, heading_of, render
from lpattr.views.conflict_members import Conflict
from lpattr.views.groups import solution_groups

_MOST_BARS = 10
_MOST_RANGED_ROWS = 5000  # the time that all ranges take grows with the square of the rows
_OF_VARIABLES = ("VType", "LB", "UB", "Obj", "X", "RC", "UnbdRay")
_OF_ROWS = ("Sense", "RHS", "Activity", "Slack", "Pi", "FarkasDual")
_MAGNITUDES = {"rows' coefficients": "Coeff", "costs": "ObjCoeff", "bounds": "Bound", "right sides": "RHS"}


def page(session: Session) -> str:
    model = session.model
    result = session.answers.result
    assert result
    has_iis = session.answers.has(ATTRIBUTES["IISMinimal"])
    ranged = model.num_rows <= _MOST_RANGED_ROWS
    cost_ranges = ("SAObjLow", "SAObjUp") if ranged else ()
    rhs_ranges = ("SARHSLow", "SARHSUp") if ranged else ()
    variables = _available(session, *_OF_VARIABLES, *cost_ranges)
    rows = _available(session, *_OF_ROWS, *rhs_ranges)
    conflict = Conflict(session, result) if has_iis else None
    totals = Totals(session.answers.model_of_solution(), result.arrays["X"]) if result.has_solution else None
    of_conflict = conflict_tables(conflict) if conflict else []
    drawn = [
        *(conflict_pictures(conflict) if conflict else ()),
        totals.picture() if totals else None,
        _timeline(result),
        *_sensitivity(model, variables, rows),
        _magnitudes(session),
    ]
    tables = [
        *of_conflict[1:],
        _scenarios(model, result),
        _objectives(model, result),
        *(totals.tables(rows["Slack"]) if totals else ()),
        _elements(model, "Variables", variables, variables.get("X"), "nonzero"),
        _elements(model, "Constraints", rows, rows["Slack"] == 0 if "Slack" in rows else None, "tight"),
        _quadratic_rows(session),
    ]
    return render(
        Page(
            heading=heading_of(session),
            kind="iis" if has_iis else "solve",
            statuses={result.status.name: 1},
            facts=_facts(model, result),
            checks=checks_of(model, result),
            pictures=[each for each in drawn if each],
            tables=[each for each in tables if each],
            edits=edits_of(session),
            leading=[*of_conflict[:1], *_groups(session, result)],
        )
    )


def _groups(session: Session, result: Result) -> list[Table]:
    if not session.grouping or not result.has_solution:
        return []
    table = solution_groups(session, session.grouping)
    table.title = f"Totals of {session.grouping.template.text}"
    return [table]


def _facts(model: Model, result: Result) -> dict[str, Any]:
    scalars = result.scalars
    facts = {f"ObjVal ({'min' if model.sense > 0 else 'max'})": scalars.get("ObjVal")}
    if "MIPGap" in scalars and (result.has_solution or result.status.is_limit):
        facts |= {"ObjBound": scalars.get("ObjBound"), "MIPGap": f"{100 * scalars['MIPGap']:.3g}%"}
    facts |= {"Relaxed": 1 if result.variant == "relaxed" else None, "Variables": f"{model.num_vars:,}"}
    facts |= {"Integer": f"{model.integer.sum():,}" if model.integer.any() else None, "Rows": f"{model.num_rows:,}"}
    facts["Runtime"] = f"{scalars['Runtime']:.2f} s" if "Runtime" in scalars else None
    return {name: value for name, value in facts.items() if value is not None}


def _available(session: Session, *names: str) -> dict[str, Array]:
    return {name: session.beside_solution(ATTRIBUTES[name]) for name in names if session.answers.has(ATTRIBUTES[name])}


def _elements(model: Model, title: str, values: dict[str, Array], matters: Array | None, word: str) -> Table:
    """Those that matter come first where a page cannot hold all."""
    count = len(next(iter(values.values())))
    order = np.arange(count) if matters is None or count <= MOST_ROWS else np.argsort(matters == 0, kind="stable")
    table = attribute_table(model, {ATTRIBUTES[name]: each for name, each in values.items()}, order[:MOST_ROWS])
    table.title = title
    if count > MOST_ROWS:
        first = "" if matters is None else f", the {word} ones first ({np.count_nonzero(matters):,})"
        table.footer = f"{MOST_ROWS:,} of {count:,} are here{first}. ResultFile=FILE.csv holds all."
    return table


def _quadratic_rows(session: Session) -> Table | None:
    if not session.model.quadratic_rows:
        return None
    rows = _available(session, "QCSense", "QCRHS", "QCSlack", "QCPi")
    return _elements(
        session.model, "Quadratic rows", rows, rows["QCSlack"] == 0 if "QCSlack" in rows else None, "tight"
    )


def _scenarios(model: Model, result: Result) -> Table | None:
    if "scenario_statuses" not in result.arrays:
        return None
    statuses = [Status(code).name for code in result.arrays["scenario_statuses"].tolist()]
    rows = list(
        zip(
            range(len(statuses)),
            (each.name for each in model.scenarios),
            statuses,
            result.arrays["ScenNObjVal"].tolist(),
        )
    )
    footer = "The variables and constraints below are those of the best scenario's solution."
    return Table.from_rows(
        "scenarios", ("ScenarioNumber", "ScenNName", "Status", "ScenNObjVal"), rows, title="Scenarios", footer=footer
    )


def _objectives(model: Model, result: Result) -> Table | None:
    if not model.objectives or not result.has_solution:
        return None
    values = model.objective_values(result.arrays["X"])
    rows = [(k, each.name, each.priority, each.weight, values[k]) for k, each in enumerate(model.objectives)]
    return Table.from_rows(
        "objectives", ("ObjNumber", "ObjNName", "ObjNPriority", "ObjNWeight", "ObjNVal"), rows, title="Objectives"
    )


def _timeline(result: Result) -> Picture | None:
    seconds, incumbent, bound = np.reshape(result.arrays.get("timeline", ()), (-1, 3)).T
    if not np.isfinite([incumbent, bound]).any():
        return None
    caption = "The best solution so far, and the value that no solution can beat. The gap is between them."
    return Picture("Incumbent and bound over time", pictures.timeline(seconds, incumbent, bound), caption)


def _largest(sizes: Array) -> Array:
    return np.argsort(-np.abs(sizes), kind="stable")[:_MOST_BARS]


def _sensitivity(model: Model, variables: dict[str, Array], rows: dict[str, Array]) -> list[Picture]:
    if "SAObjLow" not in variables:
        return []
    drawn = []
    for title, names, values, (low, now, high), weight, holds in (
        (
            "Ranges of the costs",
            model.var_names,
            variables,
            ("SAObjLow", "Obj", "SAObjUp"),
            "X",
            "the solution stays optimal",
        ),
        ("Ranges of the right sides", model.row_names, rows, ("SARHSLow", "RHS", "SARHSUp"), "Pi", "the prices hold"),
    ):
        finite = np.flatnonzero(np.isfinite(values[now]))
        if len(chosen := finite[_largest(values[weight][finite] * values[now][finite])]):
            svg = pictures.ranges(names.take(chosen), values[low][chosen], values[now][chosen], values[high][chosen])
            caption = f"While one value moves within its bar, {holds}. Each bar has its own scale."
            drawn.append(Picture(title, svg, caption + " The table has the rest." * (len(finite) > len(chosen))))
    return drawn


def _magnitudes(session: Session) -> Picture | None:
    spans = {
        what: (session.value(ATTRIBUTES[f"Min{suffix}"]), most)
        for what, suffix in _MAGNITUDES.items()
        if (most := session.value(ATTRIBUTES[f"Max{suffix}"]))
    }
    caption = "The least and greatest magnitudes in the model. Spans of many powers of ten make it hard to solve."
    return Picture("Ranges of the model's numbers", pictures.magnitudes(spans), caption) if spans else None
