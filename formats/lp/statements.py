"""The statements of an LP file, read token by token: objectives, rows, bounds, sets and scenario changes."""

import re

from lpattr.formats.draft import Draft
from lpattr.formats.lp.tokens import INFINITIES, NAME, Cursor
from lpattr.model import limits
from lpattr.model.errors import UsageError
from lpattr.model.model import Objective
from lpattr.model.numbers import HUGE, INF

_PLAIN_NAME = re.compile(NAME)
_OBJECTIVE_SETTINGS = {"priority": "priority", "weight": "weight", "abstol": "abs_tol", "reltol": "rel_tol"}
Terms = list[tuple[int, float]]


class Statements:
    def __init__(self, draft: Draft, from_gurobi: bool) -> None:
        self.draft, self.from_gurobi = draft, from_gurobi
        self._negative_upper: dict[int, tuple[int, str]] = {}
        self._pwl_placeholders: list[tuple[int, Cursor]] = []
        self._rows: dict[str, int] = {}

    def finish(self) -> None:
        for column, (line, name) in self._negative_upper.items():
            if not self.draft.columns.lb_given[column] and self.draft.columns.ub[column] < 0:
                message = f"{name} has a negative upper bound, and its lower bound stays 0; write `-inf <= {name}`"
                self.draft.warn(line, "a negative upper bound", message + " to remove it")
        for column, cursor in self._pwl_placeholders:
            if column not in self.draft.pwl:
                name = self.draft.columns.names()[column]
                raise cursor.error(cursor.last, f"the objective has __pwl({name}), but PWLObj does not define it")

    def variable(self, cursor: Cursor, known: bool = False) -> int:
        name, columns = cursor.expect("name", "a variable"), self.draft.columns
        if known and name not in columns.position:
            raise cursor.error(cursor.last, f"the scenario names '{name}', which is no variable of the model")
        if self.from_gurobi and name not in columns.position and not _PLAIN_NAME.fullmatch(name):
            message = f"'{name}' is one name, since Gurobi wrote this file; put blanks in it if it is not"
            self.draft.warn(cursor.last.line, "a name that looks like terms", message)
        return columns.add(name)

    def objectives(self, cursor: Cursor) -> None:
        words = "".join(cursor.peek(offset).text for offset in range(3)).lower()
        if not words.startswith("multi-objective"):
            cursor.take_if("label")
            self._objective(cursor)
            if not cursor.done:
                token = cursor.peek()
                if token.kind in ("label", "sense"):
                    raise cursor.error(token, "a row stands in the objective", "Is `Subject To` missing?")
                raise cursor.unexpected("+ or -")
            return
        while not cursor.take().text.lower().endswith(("objective", "objectives")) and not cursor.done:
            pass
        while not cursor.done:
            if len(self.draft.objectives) >= limits.COUNT.value:
                raise cursor.error(cursor.peek(), "there are too many objectives", limits.COUNT.remedy)
            objective = Objective(cursor.expect("label", "an objective's `name:`"))
            objective.name = "" if objective.name == f"OBJ{len(self.draft.objectives)}" else objective.name
            while cursor.peek().text.lower() in _OBJECTIVE_SETTINGS and cursor.peek(1).text == "=":
                setting = cursor.take().text
                cursor.take()
                value = cursor.number(setting, finite=True)
                if (setting.lower() == "priority" and not value.is_integer()) or (
                    value < 0 and "tol" in setting.lower()
                ):
                    raise cursor.error(cursor.last, f"{setting} cannot be {value:g}")
                field = _OBJECTIVE_SETTINGS[setting.lower()]
                setattr(objective, field, int(value) if field == "priority" else value)
            self.draft.objectives.append(objective)
            self._objective(cursor)

    def _objective(self, cursor: Cursor) -> None:
        terms, constant = self._expression(cursor)
        self.draft.objective_rows.append(self._add_row("", "N", constant, terms))

    def row(self, cursor: Cursor, lazy: int) -> None:
        name, switch = cursor.take_if("label"), None
        if [cursor.peek(offset).kind for offset in range(4)] == ["name", "sense", "number", "arrow"]:
            switch = self._switch(cursor)
        first = self._first_side(cursor)
        terms, constant = self._expression(cursor)
        if not terms and not constant and cursor.peek().kind != "sense":
            raise cursor.unexpected("a row")
        if cursor.peek().kind != "sense":
            raise cursor.unexpected("+, -, <=, >= or =")
        sense = cursor.sense()
        rhs = self._right_side(cursor)
        row = self._add_row(name, sense, rhs - constant, terms)
        if first:
            if first[1] != sense or sense == "=":
                raise cursor.error(cursor.last, "the two comparisons of a row must both be <=, or both >=")
            low, high = (first[0], rhs) if sense == "<" else (rhs, first[0])
            self.draft.set_sides(row, low - constant, high - constant)
        if switch:
            self.draft.switches[row] = switch
        elif lazy:
            self.draft.lazy[row] = lazy

    def _switch(self, cursor: Cursor) -> tuple[int, int]:
        column, sense, value = self.variable(cursor), cursor.sense(), cursor.number("0 or 1")
        if cursor.take().text != "->" or sense != "=" or value not in (0, 1):
            raise cursor.error(cursor.last, "an indicator begins `name = 0 ->` or `name = 1 ->`")
        return column, int(value)

    def _first_side(self, cursor: Cursor) -> tuple[float, str] | None:
        """The `a <=` of `a <= expression <= b`. In `0 <= 5` it is a row with no variables instead."""
        length = cursor.number_length()
        if not length or cursor.peek(length).kind != "sense":
            return None
        if second := cursor.number_length(length + 1):
            number, after = cursor.peek(length + second), cursor.peek(length + second + 1)
            if after.kind in ("end", "label") or (after.line > number.line and after.kind != "sense"):
                return None
        return cursor.number("a number"), cursor.sense()

    def _right_side(self, cursor: Cursor) -> float:
        remedy = "The right side is one number: move the variables to the left, and begin each row on a new line."
        if not cursor.number_length() and "name" in (cursor.peek().kind, cursor.peek(1).kind):
            token = cursor.peek() if cursor.peek().kind == "name" else cursor.peek(1)
            raise cursor.error(token, f"expected a number on the right side, found '{token.text}'", remedy)
        rhs = cursor.number("a number on the right side")
        following = cursor.peek()
        if following.line == cursor.last.line and following.kind not in ("end", "label"):
            raise cursor.error(following, f"'{following.text}' follows the right side", remedy)
        return rhs

    def _add_row(self, name: str, sense: str, rhs: float, terms: Terms) -> int:
        row = self.draft.add_row(name, sense, rhs)
        for column, value in terms:
            self.draft.add_entry(row, column, value)
        return row

    def _expression(self, cursor: Cursor) -> tuple[Terms, float]:
        terms: Terms = []
        constant, first = 0.0, True
        while cursor.peek().kind == "sign" or (first and cursor.peek().kind in ("number", "name")):
            first, value = False, cursor.sign()
            if cursor.peek().kind == "number":
                value *= cursor.number("a coefficient", finite=True)
                if cursor.peek().text == "*" and cursor.peek(1).kind == "name":
                    cursor.take()
                if cursor.peek().kind != "name":
                    constant += value
                    if self.from_gurobi:
                        message = f"{cursor.last.text} is read as a constant; Gurobi reads it as a variable's name"
                        self.draft.warn(cursor.last.line, "a bare number", message)
                    continue
            self._check_term(cursor)
            if (name := cursor.peek().text).startswith("__pwl(") and name.endswith(")"):
                self._pwl_placeholders.append((self.draft.columns.add(cursor.take().text[6:-1]), cursor))
            else:
                terms.append((self.variable(cursor), value))
        return terms, constant

    def _check_term(self, cursor: Cursor) -> None:
        token = cursor.peek()
        if token.kind != "name":
            raise cursor.unexpected("a number or a variable")
        if token.text.lower() in (*INFINITIES, "nan") and cursor.peek(1).kind == "name":
            raise cursor.error(token, f"the coefficient '{token.text}' is not a finite number")
        if token.text.lower() == "nan":
            self.draft.warn(token.line, "nan", f"'{token.text}' is read as a variable; is it a missing number?")
        if token.text.startswith((",", ";")) or token.text.endswith(";"):
            remedy = "Write a decimal point, no thousands separator, and no semicolons."
            raise cursor.error(token, f"'{token.text}' is neither a number nor a name", remedy)

    def bound(self, cursor: Cursor, in_scenario: bool = False) -> None:
        low = high = None
        length = cursor.number_length()
        comparisons = []
        if length and cursor.peek(length).kind == "sense" and cursor.peek(length + 1).kind == "name":
            value = cursor.number("a bound")
            comparisons.append(({"<": ">", ">": "<", "=": "="}[cursor.sense()], value))
        column, name = self.variable(cursor, known=in_scenario), cursor.last
        if cursor.peek().text.lower() == "free" and not comparisons:
            cursor.take()
            low, high = -INF, INF
        elif cursor.peek().kind == "sense" or not comparisons:
            if cursor.peek().kind != "sense":
                raise cursor.unexpected("<=, >=, = or `free`")
            comparisons.append((cursor.sense(), cursor.number("a bound")))
        if len(comparisons) == 2:
            if {comparisons[0][0], comparisons[1][0]} != {"<", ">"}:
                raise cursor.error(name, "the two comparisons of a bound must both be <=, or both >=")
            if comparisons[0][0] == "<":
                message = f"{name.text} is read as lying between the two numbers; Gurobi swaps them in `u >= x >= l`"
                self.draft.warn(name.line, "a falling pair of bounds", message)
        following = cursor.peek()
        if (
            following.line == cursor.last.line
            and following.kind != "end"
            and cursor.peek(1).kind not in ("sense", "name")
        ):
            raise cursor.error(following, f"'{following.text}' follows a bound", "Write one bound a line.")
        for sense, value in comparisons:
            low, high = (low if sense == "<" else value), (high if sense == ">" else value)
        self._set_bounds(column, low, high, in_scenario)
        if high is not None and high < 0 and not in_scenario:
            self._negative_upper[column] = (name.line, name.text)

    def _set_bounds(self, column: int, low: float | None, high: float | None, in_scenario: bool) -> None:
        target = self.draft.scenarios[-1] if in_scenario else self.draft.columns
        if low is not None:
            target.lb[column] = -INF if low <= -HUGE else low
            self.draft.columns.lb_given[column] |= not in_scenario
        if high is not None:
            target.ub[column] = INF if high >= HUGE else high

    def sos(self, cursor: Cursor) -> None:
        def at_heading(offset: int) -> bool:
            return cursor.peek(offset).text.upper() in ("S1", "S2") and cursor.peek(offset + 1).text == ":"

        first, name = cursor.peek(), "" if at_heading(0) else cursor.take_if("label")
        if not at_heading(0):
            raise cursor.error(first, "expected `name: S1 :: x:1 y:2`, or the same with S2")
        kind, weighted = int(cursor.take().text[1]), []
        cursor.take()
        while cursor.peek().kind == "label" and cursor.number_length(1):
            column = self.draft.columns.add(cursor.take().text)
            weighted.append((cursor.number("a weight", finite=True), column))
        try:
            self.draft.add_sos(name, kind, weighted)
        except UsageError as error:
            raise cursor.error(first, error.what, "Give each member once, with a weight of its own.") from None

    def scenario_change(self, cursor: Cursor, section: str) -> None:
        scenario = self.draft.scenarios[-1]
        if section == "bounds":
            self.bound(cursor, in_scenario=True)
        elif section == "rows":
            self._rows = self._rows or {name: row for row, name in enumerate(self.draft.row_names)}
            name = cursor.expect("label", "a row's `name:`")
            if name not in self._rows or self._rows[name] in self.draft.switches:
                raise cursor.error(cursor.last, f"the scenario names '{name}', which is no row of the model")
            if cursor.sense() != self.draft.row_sense[self._rows[name]].replace("R", "<"):
                raise cursor.error(cursor.last, f"a scenario cannot change the sense of {name}")
            scenario.rhs[self._rows[name]] = cursor.number("a right side")
        else:
            column = self.variable(cursor, known=True)
            scenario.obj[column] = cursor.number("an objective coefficient", finite=True)
