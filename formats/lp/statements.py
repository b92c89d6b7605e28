"""The statements of an LP file, as they enter the draft: objectives, rows, types, sets and scenario changes."""

from collections.abc import Callable
from math import isnan

import numpy as np

from lpattr.formats.converses import Converse
from lpattr.formats.draft import Draft
from lpattr.formats.lp.bounds import Bounds, as_arrays, read_bound
from lpattr.formats.lp.dialects import Dialect
from lpattr.formats.lp.expressions import Expression, RowStatement, read_objective
from lpattr.formats.lp.source import Source
from lpattr.formats.lp.tokens import Cursor
from lpattr.formats.xpress import DEFAULT_THRESHOLD
from lpattr.model import limits
from lpattr.model.errors import UsageError
from lpattr.model.model import Objective
from lpattr.model.numbers import HUGE, INF, Array

TYPE_FLAGS = {
    "binaries": ("binary",),
    "generals": ("integer",),
    "semis": ("semi",),
    "semi_integers": ("semi", "integer"),
}
_OBJECTIVE_SETTINGS = {"priority": "priority", "weight": "weight", "abstol": "abs_tol", "reltol": "rel_tol"}
ColumnOf = Callable[[str], int]


def _announces_several(cursor: Cursor) -> bool:
    return "".join(cursor.peek(offset).text for offset in range(3)).lower().startswith("multi-objective")


def _at_setting(cursor: Cursor, offset: int = 0) -> bool:
    return cursor.peek(offset).text.lower() in _OBJECTIVE_SETTINGS and cursor.peek(offset + 1).text == "="


def has_several_objectives(cursor: Cursor) -> bool:
    """Xpress does not announce them, but gives the first one its settings."""
    return _announces_several(cursor) or (cursor.peek().kind == "label" and _at_setting(cursor, 1))


def _products(expression: Expression, column_of: ColumnOf) -> tuple[Array, Array, Array]:
    first, second, values = zip(*expression.products)
    return np.fromiter(map(column_of, first), int), np.fromiter(map(column_of, second), int), np.array(values)


class Statements:
    def __init__(self, draft: Draft, source: Source) -> None:
        self.draft = draft
        self.source = source
        self.bounds = Bounds(draft, source.dialect)
        self._pwl_placeholders: list[tuple[int, int]] = []
        self._thresholds: dict[int, tuple[float, int]] = {}
        self._rows: dict[str, int] = {}

    def finish(self) -> None:
        columns = self.draft.columns
        for column, (threshold, line) in self._thresholds.items():
            if columns.lb[column] not in (0, threshold):
                what = "a semi-continuous variable with both a threshold and a lower bound is not supported"
                raise self.source.error(line, what, f"Remove the lower bound of {columns.names()[column]}.")
            columns.lb[column] = threshold
            columns.lb_given[column] = True
        if self.source.dialect is Dialect.XPRESS:
            columns.lb[columns.semi & ~columns.lb_given] = DEFAULT_THRESHOLD
        self.bounds.finish()
        for column, line in self._pwl_placeholders:
            if column not in self.draft.pwl:
                what = f"the objective has __pwl({columns.names()[column]}), but PWLObj does not define it"
                raise self.source.error(line, what)

    def objectives(self, cursor: Cursor) -> None:
        if not has_several_objectives(cursor):
            cursor.take_if("label")
            self._objective(cursor)
            if cursor.peek().kind in ("label", "sense"):
                raise cursor.error(cursor.peek(), "a row stands in the objective", "Is `Subject To` missing?")
            if not cursor.done:
                raise cursor.unexpected("+ or -")
            return
        if cursor.most_labels() > limits.COUNT.value:
            raise cursor.error(cursor.peek(), "there are too many objectives", limits.COUNT.remedy)
        if _announces_several(cursor):
            while not cursor.take().text.lower().endswith(("objective", "objectives")) and not cursor.done:
                pass
        while not cursor.done:
            self.draft.objectives.append(self._settings(cursor))
            self._objective(cursor)

    def _settings(self, cursor: Cursor) -> Objective:
        objective = Objective(cursor.expect("label", "an objective's `name:`"))
        objective.name = "" if objective.name == f"OBJ{len(self.draft.objectives)}" else objective.name
        while _at_setting(cursor):
            setting = cursor.take().text
            cursor.take()
            value = cursor.number(setting, finite=True)
            field = _OBJECTIVE_SETTINGS[setting.lower()]
            if (field == "priority" and not value.is_integer()) or (field.endswith("tol") and value < 0):
                raise cursor.error(cursor.last, f"{setting} cannot be {value:g}")
            setattr(objective, field, int(value) if field == "priority" else value)
        return objective

    def _objective(self, cursor: Cursor) -> None:
        self.draft.objective_rows.append(self.draft.add_row("", "N"))
        self.add_to_objective(read_objective(cursor), self.draft.columns.add)

    def add_to_objective(self, expression: Expression, column_of: ColumnOf) -> None:
        row = self.draft.objective_rows[-1]
        self.draft.row_lb[row] += expression.constant
        self._add_terms(row, expression, column_of)
        if expression.products:
            self.draft.add_products(expression.products_line, *_products(expression, column_of))

    def _add_terms(self, row: int, expression: Expression, column_of: ColumnOf) -> None:
        if len(expression.names) > len(expression.terms):  # new columns are numbered as they appear
            for name in expression.names:
                column_of(name)
            self._pwl_placeholders += [(column_of(name), line) for name, line in expression.placeholders]
        for name, value in expression.terms:
            self.draft.add_entry(row, column_of(name), value)

    def add_row(self, statement: RowStatement, lazy: int, column_of: ColumnOf) -> None:
        draft = self.draft
        constant = statement.expression.constant
        if statement.sos_kind:
            weighted = [(weight, column_of(name)) for name, weight in statement.expression.terms]
            self._add_sos(statement.name, statement.sos_kind, weighted, statement.line)
            return
        row = draft.add_row(statement.name, statement.sense, statement.rhs - constant)
        if switch := statement.switch:
            draft.switches[row] = (column_of(switch.name), switch.value)
            if switch.arrow != "->":
                draft.converses.append(Converse(row, statement.line, is_equivalence=switch.arrow == "<->"))
        elif lazy:
            draft.lazy[row] = lazy
        self._add_terms(row, statement.expression, column_of)
        if statement.expression.products:
            draft.row_products.add(row, statement.line, *_products(statement.expression, column_of))
        if statement.first_side is not None:
            sides = (statement.first_side - constant, statement.rhs - constant)
            draft.set_sides(row, *(sides if statement.sense == "<" else sides[::-1]))

    def bound_section(self, cursor: Cursor) -> None:
        bounds = []
        while not cursor.done:
            bounds.append(read_bound(cursor))
        self.bounds.apply(np.array([self.draft.columns.add(each.name) for each in bounds], int), *as_arrays(bounds))

    def typed(self, cursor: Cursor, kind: str) -> None:
        """One variable of a list. Xpress writes a semi-continuous one with its threshold: `x > 2`."""
        column = self.draft.columns.add(cursor.variable())
        for flag in TYPE_FLAGS[kind]:
            getattr(self.draft.columns, flag)[column] = True
        if "semi" in TYPE_FLAGS[kind] and cursor.peek().text in (">", ">="):
            line = cursor.take().line
            self._thresholds[column] = (cursor.number("a threshold", finite=True), line)

    def sos(self, cursor: Cursor) -> None:
        def at_heading(offset: int) -> bool:
            return cursor.peek(offset).text.upper() in ("S1", "S2") and cursor.peek(offset + 1).text == ":"

        first = cursor.peek()
        name = "" if at_heading(0) else cursor.take_if("label")
        if not at_heading(0):
            raise cursor.error(first, "expected `name: S1 :: x:1 y:2`, or the same with S2")
        kind = int(cursor.take().text[1])
        weighted = []
        cursor.take()
        while cursor.peek().kind == "label" and cursor.number_length(1):
            column = self.draft.columns.add(cursor.take().text)
            weighted.append((cursor.number("a weight", finite=True), column))
        self._add_sos(name, kind, weighted, first.line)

    def _add_sos(self, name: str, kind: int, weighted: list[tuple[float, int]], line: int) -> None:
        try:
            self.draft.add_sos(name, kind, weighted)
        except UsageError as error:
            raise self.source.error(line, error.what, "Give each member once, with a weight of its own.") from None

    def scenario_change(self, cursor: Cursor, section: str) -> None:
        scenario = self.draft.scenarios[-1]
        if section == "bounds":
            bound = read_bound(cursor)
            column = self._known_column(bound.name, bound.line)
            if not isnan(bound.low):
                scenario.lb[column] = -INF if bound.low <= -HUGE else bound.low
            if bound.is_free or not isnan(bound.high):
                scenario.ub[column] = bound.high if bound.high < HUGE else INF
        elif section == "rows":
            self._rows = self._rows or {name: row for row, name in enumerate(self.draft.row_names)}
            name = cursor.expect("label", "a row's `name:`")
            if name not in self._rows or self._rows[name] in self.draft.switches:
                raise cursor.error(cursor.last, f"the scenario names '{name}', which is no row of the model")
            if cursor.sense() != self.draft.row_sense[self._rows[name]].replace("R", "<"):
                raise cursor.error(cursor.last, f"a scenario cannot change the sense of {name}")
            scenario.rhs[self._rows[name]] = cursor.number("a right side")
        else:
            column = self._known_column(cursor.variable(), cursor.last.line)
            scenario.obj[column] = cursor.number("an objective coefficient", finite=True)

    def _known_column(self, name: str, line: int) -> int:
        if (column := self.draft.columns.find(name)) is None:
            raise self.source.error(line, f"the scenario names '{name}', which is no variable of the model")
        return column
