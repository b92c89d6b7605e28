"""The records of a plain MPS file, one line at a time. They raise `UsageError`; the reader adds the line."""

from collections.abc import Callable
from math import isfinite

import numpy as np

from lpattr.formats.draft import Draft
from lpattr.formats.mps.fields import BOUND_TYPES, VALUE, read_number
from lpattr.formats.xpress import DEFAULT_THRESHOLD
from lpattr.model import limits
from lpattr.model.errors import UsageError, did_you_mean
from lpattr.model.model import Objective
from lpattr.model.numbers import INF
from lpattr.model.rows import sides

_SENSES = {"L": "<", "G": ">", "E": "=", "N": "N"}
ROW_SECTIONS = {"ROWS": 0, "LAZYCONS": 1, "DELAYEDROWS": 1, "USERCUTS": -1, "MODELCUTS": -1}  # and their `Lazy`
_COMMENT_MARKS = "$*"


class Records:
    def __init__(self, source: str, from_xpress: bool) -> None:
        self._from_xpress = from_xpress
        self.draft = Draft(source)
        self.line = 0
        self.sections: set[str] = set()
        self.rows: dict[str, int] = {}
        self.in_marker = False
        self.set_names: dict[str, str] = {}  # the RHS, RANGES and BOUNDS sets that count
        self.marked: list[int] = []  # the columns between markers
        self._lazy = 0
        self._objective_name: tuple[str, int] | None = None
        self._objective_lines: dict[int, int] = {}
        self._entries: set[tuple[int, int]] = set()
        self._given: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self._negative_upper: dict[int, tuple[int, str]] = {}

    def begin(self, section: str, argument: str) -> Callable[[list[str]], None]:
        if section in self.sections and section in ("ROWS", "COLUMNS", "BOUNDS"):
            raise UsageError(f"there is a second {section} section")
        self.sections.add(section)
        self._lazy = int(argument) if section == "LAZYCONS" and argument in ("2", "3") else ROW_SECTIONS.get(section, 0)
        readers: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(ROW_SECTIONS, self._row),
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            **dict.fromkeys(("RHS", "RANGES"), lambda fields: self._right_sides(section, fields)),
            "OBJNAME": self._name_objective,
            "COLUMNS": self._column,
            "BOUNDS": self._bound,
        }
        if section == "NAME":
            self.draft.name = argument.removesuffix(" FREE").strip()
        elif section.startswith("OBJ") and argument:
            readers[section]([argument])
        return readers.get(section, self._stray)

    def _stray(self, fields: list[str]) -> None:
        if fields[0].upper() == "NAME" and not self.sections - {""}:
            self.draft.name = " ".join(fields[1:])
        else:
            raise UsageError("this line stands in no section", remedy="A heading such as ROWS begins in column 1.")

    def _sense(self, fields: list[str]) -> None:
        word = " ".join(fields).upper()
        if word not in ("MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE"):
            raise UsageError(f"OBJSENSE is MAX or MIN, not '{' '.join(fields)}'")
        self.draft.sense = -1 if word.startswith("MAX") else 1

    def _name_objective(self, fields: list[str]) -> None:
        self._objective_name = (" ".join(fields), self.line)

    def _row(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[2][0] in _COMMENT_MARKS:
            fields = fields[:2]
        sense = _SENSES.get(fields[0].upper())
        if sense is None or (len(fields) != 2 and (sense, len(fields)) != ("N", 6)):
            raise UsageError("expected a row's type (N, L, G or E) and its name")
        if fields[1] in self.rows:
            raise UsageError(f"row {fields[1]} is declared twice")
        row = self.rows[fields[1]] = self.draft.add_row(fields[1], sense)
        if self._lazy:
            self.draft.lazy[row] = self._lazy
        if len(fields) == 6:
            if len(self.draft.objectives) >= limits.COUNT.value:
                raise UsageError("there are too many objectives", remedy=limits.COUNT.remedy)
            priority, weight, abs_tol, rel_tol = (read_number(field, finite=True) for field in fields[2:])
            if not priority.is_integer() or min(abs_tol, rel_tol) < 0:
                raise UsageError("a priority is a whole number, and a tolerance is not negative")
            name = "" if fields[1] == f"OBJ{len(self.draft.objectives)}" else fields[1]
            self.draft.objectives.append(Objective(name, int(priority), weight, abs_tol, rel_tol))
            self.draft.objective_rows.append(row)
        elif sense == "N":
            self._objective_lines[row] = self.line

    def _pairs(self, fields: list[str], finite: bool) -> list[tuple[int, float]]:
        if len(fields) not in (2, 4):
            raise UsageError("expected one or two pairs of a row and a number", remedy="Is the line cut short?")
        return [(self.row_named(fields[k]), read_number(fields[k + 1], finite)) for k in range(0, len(fields), 2)]

    def row_named(self, name: str) -> int:
        if name not in self.rows:
            raise UsageError(f"row {name} is not declared in ROWS", remedy=did_you_mean(name, self.rows))
        return self.rows[name]

    def column_named(self, name: str) -> int:
        if name not in (position := self.draft.columns.position):
            raise UsageError(f"column {name} is not in COLUMNS", remedy=did_you_mean(name, position))
        return position[name]

    def uncommented(self, fields: list[str]) -> list[str]:
        for k in range(2, len(fields)):
            if (field := fields[k])[0] in _COMMENT_MARKS and not (
                field in self.rows or field in self.draft.columns.position
            ):
                return fields[:k]
        return fields

    def _column(self, fields: list[str]) -> None:
        if len(fields) == 4 and fields[2] == "'MARKER'":  # a set's marker, after its type
            fields = fields[1:]
        if len(fields) > 2 and fields[1].upper().strip("'\"") == "MARKER" and fields[1] not in self.rows:
            if (word := fields[2].upper().strip("'\"")) not in ("INTORG", "INTEND"):
                raise UsageError(f"the marker {word} is not supported", remedy="Markers are 'INTORG' and 'INTEND'.")
            self.in_marker = word == "INTORG"
            return
        pairs = self._pairs(self.uncommented(fields)[1:], finite=True)
        column = self.draft.columns.add(fields[0])
        if self.in_marker:
            self.marked.append(column)
        for row, value in pairs:
            if (row, column) in self._entries:
                message = f"{fields[0]} has a second entry in row {self.draft.row_names[row]}; the first counts"
                self.draft.warn(self.line, "a repeated entry", message)
            else:
                self._entries.add((row, column))
                self.draft.add_entry(row, column, value)

    def _in_first_set(self, section: str, name: str) -> bool:
        if name and self.set_names.setdefault(section, name) != name:
            message = f"only the first {section} set, {self.set_names[section]}, counts; {name} is ignored"
            self.draft.warn(self.line, f"a second {section} set", message)
            return False
        return True

    def _right_sides(self, section: str, fields: list[str]) -> None:
        fields = self.uncommented(fields)
        named = len(fields) % 2
        if len(fields) == 3 and fields[0] in self.rows and fields[2] in self.rows and fields[1] not in self.rows:
            named = 0  # cut short, not named
        pairs = self._pairs(fields[named:], finite=False)
        given = self._given[section]
        for row, value in pairs if self._in_first_set(section, fields[0] if named else "") else ():
            if self.draft.row_sense[row] == "N" and not isfinite(value):
                raise UsageError("the objective's constant must be finite")
            if row in given or (section == "RANGES" and self.draft.row_sense[row] == "N"):
                why = "it has one already" if row in given else "it is an objective"
                self.draft.warn(
                    self.line,
                    f"a needless {section} entry",
                    f"{section} of {self.draft.row_names[row]} is ignored: {why}",
                )
            else:
                given[row] = value

    def _bound_fields(self, fields: list[str]) -> tuple[str, str, float | None, float | None, tuple[str, ...]]:
        """The set, the column, the sides that the line gives, and its flags."""
        kind, *rest = self.uncommented(fields)
        if kind.upper() == "PI":
            raise UsageError("partial integers (bound type PI) are not supported")
        if kind.upper() not in BOUND_TYPES:
            raise UsageError(f"unknown bound type {kind}", remedy=f"The types are {', '.join(BOUND_TYPES)}.")
        lower, upper, flags = BOUND_TYPES[kind.upper()]
        value = 0.0
        position = self.draft.columns.position
        if VALUE in lower + upper:
            if len(rest) not in (2, 3) or (len(rest) == 2 and rest[1] in position and rest[0] not in position):
                raise UsageError(f"a bound of type {kind} needs a column and a number")
            value = read_number(rest.pop())
        elif len(rest) == 3 or (len(rest) == 2 and rest[0] in position and rest[1] not in position):
            read_number(rest.pop())
        if len(rest) not in (1, 2):
            raise UsageError(f"a bound of type {kind} needs a column")
        low, high = ((value if side[0] is VALUE else side[0]) if side else None for side in (lower, upper))
        return rest[0] if len(rest) == 2 else "", rest[-1], low, high, flags

    def _bound(self, fields: list[str]) -> None:
        set_name, name, low, high, flags = self._bound_fields(fields)
        columns = self.draft.columns
        if not self._in_first_set("BOUNDS", set_name):
            return
        if (column := columns.position.get(name)) is None:
            self.draft.warn(self.line, "a bound on no column", f"the bound on {name} is ignored: it is not in COLUMNS")
            return
        for flag in flags:
            getattr(columns, flag)[column] = True
        if (low is not None and columns.lb_given[column]) or (high is not None and columns.ub_given[column]):
            if "binary" not in flags and (
                low not in (None, columns.lb[column]) or high not in (None, columns.ub[column])
            ):
                self.draft.warn(self.line, "a repeated bound", f"{name} has this bound already; the first counts")
            return
        if low is not None:
            columns.lb[column] = low
            columns.lb_given[column] = True
        if high is not None:
            columns.ub[column] = high
            columns.ub_given[column] = True
            if high < 0:
                self._negative_upper[column] = (self.line, name)

    def finish(self) -> None:
        draft = self.draft
        columns = self.draft.columns
        if "ROWS" not in self.sections:
            raise UsageError("the file has no ROWS section")
        self._choose_objective()
        for row, rhs in self._given["RHS"].items():
            sense = draft.row_sense[row]
            draft.row_lb[row], draft.row_ub[row] = sides(sense, 0.0 - rhs if sense == "N" else rhs)
        for row, width in self._given["RANGES"].items():
            sense = draft.row_sense[row]
            rhs = self._given["RHS"].get(row, 0.0)
            down = sense == "<" or (sense == "=" and width < 0)
            if isfinite(rhs):
                draft.set_sides(row, *((rhs - abs(width), rhs) if down else (rhs, rhs + abs(width))))
        for column, (line, name) in self._negative_upper.items():
            if self._from_xpress and not columns.lb_given[column]:
                message = f"{name} has a negative upper bound, and its lower bound stays 0, as in Xpress"
                draft.warn(line, "a negative upper bound", message + " (Gurobi makes it -inf)")
            elif not columns.lb_given[column]:
                columns.lb[column] = -INF
                message = f"{name} has a negative upper bound and no lower bound; its lower bound becomes -inf"
                draft.warn(line, "a negative upper bound", message + ", as in Gurobi (other solvers keep 0)")
        if self._from_xpress:
            columns.lb[columns.semi & ~columns.lb_given] = DEFAULT_THRESHOLD
        # A marked column is an integer in [0, 1] until BOUNDS says anything about it.
        marked = np.zeros_like(columns.integer)
        marked[self.marked] = True
        columns.ub[marked & ~columns.lb_given & ~columns.ub_given] = 1.0
        columns.integer[:] = (columns.integer | marked) & ~columns.binary

    def first_objective(self) -> int | None:
        if self._objective_name and not self.draft.objectives:
            return self.rows.get(self._objective_name[0])
        return next(iter(self.draft.objective_rows or self._objective_lines), None)

    def _choose_objective(self) -> None:
        draft = self.draft
        plain = list(self._objective_lines)
        if self._objective_name and not draft.objectives:
            name, self.line = self._objective_name
            if (row := self.row_named(name)) not in plain:
                raise UsageError(f"OBJNAME names {name}, which is not an N row")
            if row != plain[0]:
                message = f"OBJNAME makes {name} the objective; Gurobi and HiGHS would take {draft.row_names[plain[0]]}"
                draft.warn(self.line, "OBJNAME", message)
            draft.objective_rows.append(row)
        elif plain and not draft.objectives:
            draft.objective_rows.append(plain[0])
        for row in plain:
            if row not in draft.objective_rows:
                message = f"{draft.row_names[row]} is a further N row, which bounds nothing; it is left out"
                draft.warn(self._objective_lines[row], "a further N row", message)
