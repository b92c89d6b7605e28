"""The MPS sections beyond a plain MIP: sets, indicators, PWLOBJ and SCENARIOS, and where the others are read."""

from collections.abc import Callable

from lpattr.formats.converses import Converse
from lpattr.formats.mps import quadratic
from lpattr.formats.mps.fields import is_number, read_number
from lpattr.formats.mps.general import GeneralRecords
from lpattr.formats.mps.records import Records
from lpattr.model import limits, piecewise
from lpattr.model.errors import UsageError
from lpattr.model.model import Scenario
from lpattr.model.numbers import HUGE, INF


class ExtendedRecords(Records):
    def __init__(self, source: str, from_xpress: bool) -> None:
        super().__init__(source, from_xpress)
        self._sets: list[tuple[int, str, int, list[tuple[float, int]]]] = []
        self._points: dict[int, tuple[int, list[tuple[float, float]]]] = {}
        self._scenario_part = ""
        self._scenario_count = (0, 0)
        self._general = GeneralRecords(self)
        self.quadratic: quadratic.QuadraticRecords | None = None  # the section that was begun last
        self._quadratics: dict[int | None, quadratic.QuadraticRecords] = {}

    def begin(self, section: str, argument: str) -> Callable[[list[str]], None]:
        if section == "SCENARIOS" and argument:
            if not 0 <= (count := read_number(argument)) <= limits.COUNT.value:
                raise UsageError(f"there cannot be {argument} scenarios", remedy=limits.COUNT.remedy)
            self._scenario_count = (int(count), self.line)
        if section in quadratic.SECTIONS:
            self.quadratic = quadratic.QuadraticRecords.begin(self, section, argument)
            earlier = self._quadratics.get(self.quadratic.row)
            self._quadratics[self.quadratic.row] = self.quadratic
            if earlier and (earlier.entries or earlier.bulk_entries):
                raise UsageError(f"{section} is a second quadratic section, after {earlier.section}")
            return self.quadratic.read
        readers = {
            "SOS": self._sos,
            "SETS": self._sos,
            "INDICATORS": self._indicator,
            "PWLOBJ": self._point,
            "GENCONS": self._general.gencons,
            "PWLNAM": self._general.pwl_name,
            "PWLCON": self._general.pwl_point,
            "SCENARIOS": self._scenario,
        }
        return readers.get(section) or super().begin(section, argument)

    def _sos(self, fields: list[str]) -> None:
        position = self.draft.columns.position
        is_member = len(fields) == 2 and fields[0] in position and self._sets and is_number(fields[1])
        if fields[0].upper() in ("S1", "S2") and not is_member and not (len(fields) == 3 and fields[1] in position):
            names = fields[2:3] if fields[1:2] == ["SOS"] and len(fields) > 2 else fields[1:2]
            self._sets.append((self.line, "".join(names), int(fields[0][1]), []))
            return
        if ":" in fields[-1] and len(fields) < 3 and fields[-1] not in position:
            fields = [*fields[:-1], *fields[-1].rsplit(":", 1)]
        if not self._sets or len(fields) not in (2, 3):
            raise UsageError("expected `S1 name` or `S2 name`, and then lines of a column and its weight")
        self._sets[-1][3].append((read_number(fields[-1], finite=True), self.column_named(fields[-2])))

    def _indicator(self, fields: list[str]) -> None:
        kind = fields[0].upper()  # if, only if, or if and only if
        if len(fields) != 4 or kind not in ("IF", "OI", "FF") or read_number(fields[3]) not in (0, 1):
            raise UsageError("expected `IF row column 0` or `IF row column 1`")
        row = self.row_named(fields[1])
        if row in self.draft.switches or self.draft.row_sense[row] == "N":
            raise UsageError(f"{fields[1]} is an objective, or has an indicator already")
        self.draft.switches[row] = (self.column_named(fields[2]), int(read_number(fields[3])))
        if kind != "IF":
            self.draft.converses.append(Converse(row, self.line, is_equivalence=kind == "FF"))

    def _point(self, fields: list[str]) -> None:
        if len(fields) != 3:
            raise UsageError("expected a column and a point's x and y")
        points = self._points.setdefault(self.column_named(fields[0]), (self.line, []))[1]
        points.append((read_number(fields[1]), read_number(fields[2])))
        if len(points) > 1:
            piecewise.checked_points(points[-2:])

    def _scenario(self, fields: list[str]) -> None:
        word = fields[0].upper()
        scenarios = self.draft.scenarios
        if word == "NAME" and not (len(fields) in (3, 5) and fields[1] in self.rows):
            if len(scenarios) >= limits.COUNT.value:
                raise UsageError("there are too many scenarios", remedy=limits.COUNT.remedy)
            name = " ".join(fields[1:])
            scenarios.append(Scenario("" if name == str(len(scenarios)) else name))
            self._scenario_part = ""
        elif len(fields) == 1 and word in ("COLUMNS", "RHS", "BOUNDS") and scenarios:
            self._scenario_part = word
        elif self._scenario_part == "BOUNDS":
            _, name, low, high, flags = self._bound_fields(fields)
            column = self.column_named(name)
            if low is not None:
                scenarios[-1].lb[column] = -INF if low <= -HUGE else low
            if high is not None:
                scenarios[-1].ub[column] = INF if high >= HUGE else high
            if not all(getattr(self.draft.columns, flag)[column] for flag in flags):
                raise UsageError("a scenario cannot change a variable's type")
        elif self._scenario_part:
            self._scenario_entries(scenarios[-1], fields)
        else:
            raise UsageError("expected a scenario's NAME, and then COLUMNS, RHS or BOUNDS")

    def _scenario_entries(self, scenario: Scenario, fields: list[str]) -> None:
        in_columns = self._scenario_part == "COLUMNS"
        for row, value in self._pairs(fields[1 if in_columns else len(fields) % 2 :], finite=in_columns):
            if (self.draft.row_sense[row] == "N") != in_columns or row in self.draft.switches:
                raise UsageError("a scenario changes only objective coefficients, bounds and the right sides of rows")
            if in_columns:
                scenario.obj[self.column_named(fields[0])] = value
            else:
                scenario.rhs[row] = value

    def finish(self) -> None:
        super().finish()
        self._general.finish()
        for section in self._quadratics.values():
            section.finish()
        draft = self.draft
        for line, name, kind, weighted in self._sets:
            self.line = line
            draft.add_sos(name, kind, weighted)
        for column, (line, points) in self._points.items():
            self.line = line
            draft.pwl[column] = piecewise.checked_points(points)
        count, self.line = self._scenario_count
        if self.line and count != len(draft.scenarios):
            raise UsageError(f"SCENARIOS announces {count}, and {len(draft.scenarios)} follow")
