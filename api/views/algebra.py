"""What `show` gives: rows as algebra and variables as columns, with their values if there is a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lpattr.formats import algebra
from lpattr.inputs.session import Session
from lpattr.model.access import check_index
from lpattr.model.attributes import ATTRIBUTES, ELEMENT_SCOPES, Scope
from lpattr.model.errors import FileError
from lpattr.model.model import Indicator, Model
from lpattr.model.notices import note, warn
from lpattr.model.numbers import Array, exact, tidy
from lpattr.model.piecewise import format_points
from lpattr.model.records import Report, Table, attribute_table, cell_text
from lpattr.solve.transforms.reformulations.variants import in_scenario
from lpattr.views.conflict_members import variables_of_general
from lpattr.views.notebook import Rows, html_of
from lpattr.views.selection import matching

_MOST_ROWS_BY_TERM = 3  # of more rows, a table for people lists no terms


class Algebra:
    """What `show` found. Its text is a line for each row, and a line for each term of a variable."""

    def __init__(self, session: Session, patterns: Sequence[str]) -> None:
        if session.stored_run:
            session.stored_run.require_model("show its rows")
        model = session.model
        matched = matching(model, ELEMENT_SCOPES, patterns)
        self._rows, self._columns = matched[Scope.ROW], matched[Scope.VARIABLE]
        values = _from_result(session)
        if model.scenarios and "ScenarioNumber" in session.given.given:
            check_index(model, ATTRIBUTES["ScenNX"], number := session.given["ScenarioNumber"])
            model, values = in_scenario(model, model.scenarios[number]), {}
        elif values and model.scenarios:
            model = session.answers.model_of_solution()
            note("these are the sides, bounds, costs and values of the best scenario")
        self._constraints = _row_table(model, self._rows, values)
        self._variables = _variable_table(model, self._columns, values)
        self._terms = _term_table(model, self._rows, self._columns, values)
        self._others = _other_table(model, matched)

    @property
    def constraints(self) -> Rows:
        return Rows.of(self._constraints)

    @property
    def variables(self) -> Rows:
        return Rows.of(self._variables)

    @property
    def terms(self) -> Rows:
        """The coefficients of those rows and variables."""
        return Rows.of(self._terms)

    @property
    def others(self) -> Rows:
        """The sets, general constraints, quadratic rows and nonlinear costs that were named, or hold the variables."""
        return Rows.of(self._others)

    def __repr__(self) -> str:
        def rest(record: dict[str, Any], *left_out: str) -> str:
            return ", ".join(f"{key} {cell_text(value, '')}" for key, value in record.items() if key not in left_out)

        lines = [
            f"{each['ConstrName']}: {each['Condition']}"
            + f"  ({rest(each, 'ConstrName', 'Condition')})" * (len(each) > 2)
            for each in self.constraints
        ]
        for each in self.variables:
            lines.append(f"{each['VarName']}: {rest(each, 'VarName')}")
            column = (term for term in self.terms if term["VarName"] == each["VarName"])
            lines += [f"  {exact(term['Coeff'])} in {term['ConstrName']}" for term in column]
        return "\n".join([*lines, *(f"{each['Name']}: {each['Condition']}" for each in self.others)])

    def _repr_html_(self) -> str:
        return html_of(algebra_report(self, "table"))


def algebra_report(shown: Algebra, form: str, everything: bool = False) -> Report:
    tables = [shown._constraints, shown._variables, shown._terms, shown._others]
    if form in ("csv", "tsv"):  # one table
        return Report(tables=[shown._terms if len(shown._terms) or not len(shown._others) else shown._others])
    if form == "value":
        conditions = [*shown._constraints.columns["Condition"], *shown._others.columns["Condition"]]
        return Report(tables=[Table("", {"": shown._terms.columns["Coeff"] if len(shown._columns) else conditions})])
    if form == "json":
        return Report(tables=tables)
    tells_more = "X" in shown._terms.columns and len(shown._rows) <= _MOST_ROWS_BY_TERM
    if not (len(shown._columns) or tells_more or everything):
        tables.remove(shown._terms)
    return Report(tables=[table for table in tables if len(table)])


def _from_result(session: Session) -> dict[str, Array]:
    try:
        answers = session.answers
    except FileError as error:
        warn(f"no values are shown: {error.what}")
        return {}
    if answers.absence.startswith("the model changed"):
        note(f"no values are shown: {answers.absence}")
    wanted = (ATTRIBUTES[name] for name in ("X", "RC", "Activity", "Slack", "Pi"))
    return {each.name: session.value(each) for each in wanted if answers.has(each)}


def _row_table(model: Model, rows: Array, values: dict[str, Array]) -> Table:
    columns = {"ConstrName": model.row_names.take(rows), "Condition": [algebra.row_text(model, i) for i in rows]}
    columns |= {name: values[name][rows].tolist() for name in ("Activity", "Slack", "Pi") if name in values}
    return Table("constraints", columns, prose=("Condition",), named=True)


def _variable_table(model: Model, columns: Array, values: dict[str, Array]) -> Table:
    shown = {"VType": model.vtype, "LB": model.lb, "UB": model.ub, "Obj": model.obj}
    shown |= {name: values[name] for name in ("X", "RC") if name in values}
    return attribute_table(model, {ATTRIBUTES[name]: each for name, each in shown.items()}, columns)


def _term_table(model: Model, rows: Array, columns: Array, values: dict[str, Array]) -> Table:
    """Those of the rows come first, by row. A variable's column also tells how tight its rows are."""
    matrix = model.matrix
    of_rows = np.isin(matrix.row, rows)
    entries = np.flatnonzero(of_rows)[np.argsort(matrix.row[of_rows], kind="stable")]
    entries = np.append(entries, np.flatnonzero(np.isin(matrix.col, columns) & ~of_rows))
    i, j = matrix.row[entries], matrix.col[entries]
    table: dict[str, list[Any]] = {"ConstrName": model.row_names.take(i), "VarName": model.var_names.take(j)}
    table["Coeff"] = matrix.value[entries].tolist()
    if "X" in values and len(rows):
        table |= {"X": values["X"][j].tolist(), "Term": tidy(matrix.value[entries] * values["X"][j]).tolist()}
    if len(columns):
        table |= {"Sense": model.row_sense[i].tolist(), "RHS": model.rhs[i].tolist()}
        table |= {name: values[name][i].tolist() for name in ("Slack", "Pi") if name in values}
    return Table("terms", table)


def _other_table(model: Model, matched: dict[Scope, Array]) -> Table:
    variables, names = set(matched[Scope.VARIABLE].tolist()), model.var_names
    sets, general = set(matched[Scope.SOS].tolist()), set(matched[Scope.INDICATOR].tolist())
    rows = [
        ("SOS", each.name, algebra.sos_text(model, k))
        for k, each in enumerate(model.sos)
        if k in sets or variables.intersection(each.members)
    ]
    for k, each in enumerate(model.gen_constrs):
        if k in general or variables.intersection(variables_of_general(model, k)):
            if isinstance(each, Indicator):
                rows.append(("indicator", each.name, algebra.indicator_text(model, each)))
            else:
                rows.append(("general constraint", each.name, each.text(names)))
    if curved := model.quadratic_rows:
        named = set(matched[Scope.QUADRATIC].tolist())
        shown = (k for k in range(len(curved)) if k in named or (variables and variables & set(curved.variables_of(k))))
        rows += [("quadratic row", curved.names[k], algebra.quadratic_row_text(model, k)) for k in shown]
    rows += [("PWLObj", names[j], format_points(model.pwl[j])) for j in sorted(variables & model.pwl.keys())]
    if (q := model.quadratic) is not None:
        for j in sorted(variables.intersection(q.col.tolist())):
            partners, weights = q.row[q.col == j].tolist(), q.value[q.col == j].tolist()
            products = [f"{names[j]} ^2" if i == j else f"{names[j]} * {names[i]}" for i in partners]
            halved = [weight / 2 if i == j else weight for i, weight in zip(partners, weights)]
            rows.append(("objective", names[j], " ".join(algebra.terms(products, range(len(products)), halved))))
    return Table.from_rows("others", ("Kind", "Name", "Condition"), rows, prose=("Condition",))
