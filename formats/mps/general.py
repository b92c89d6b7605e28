"""General constraints in MPS: Gurobi's and Xpress's GENCONS, and CPLEX's PWLNAM and PWLCON."""

from dataclasses import dataclass, field

from lpattr.formats import general
from lpattr.formats.mps.fields import is_number, read_number
from lpattr.formats.mps.records import Records
from lpattr.model.errors import UsageError


@dataclass
class _Gathered:
    line: int
    name: str
    kind: str
    variables: list[int] = field(default_factory=list)  # the result first
    constants: list[float] = field(default_factory=list)
    points: list[general.Point] = field(default_factory=list)
    end_slopes: tuple[float, float] | None = None


class GeneralRecords:
    def __init__(self, records: Records) -> None:
        self._records = records
        self._gathered: list[_Gathered] = []
        self._by_name: dict[str, _Gathered] = {}

    def gencons(self, fields: list[str]) -> None:
        records = self._records
        last = self._gathered[-1] if self._gathered else None
        is_column = fields[0] in records.draft.columns.position
        if last and last.kind == "PWL" and not last.variables:
            if len(fields) != 2:
                raise UsageError("expected the two columns of a PWL, x and then y")
            last.variables = [records.column_named(name) for name in reversed(fields)]
        elif last and last.kind == "PWL" and is_number(fields[0]):
            if len(fields) != 2:
                raise UsageError("expected a point's x and y")
            last.points.append((read_number(fields[0]), read_number(fields[1])))
        elif len(fields) > 1 or not last or (not is_column and fields[0].upper() in general.FUNCTIONS):
            function, *rest = fields
            norm = rest.pop(0) if function.upper() == "NORM" and rest else ""
            name = " ".join(rest)
            self._gathered.append(_Gathered(records.line, name, general.kind_of(function, name, norm)))
        elif last.variables and not is_column and is_number(fields[0]):
            last.constants.append(read_number(fields[0]))
        else:
            last.variables.append(records.column_named(fields[0]))

    def pwl_name(self, fields: list[str]) -> None:
        if len(fields) != 5 or fields[0] in self._by_name:
            raise UsageError("expected a new name, the columns y and x, and the slopes before and after the points")
        before, after = (read_number(each, finite=True) for each in fields[3:])
        variables = [self._records.column_named(name) for name in fields[1:3]]
        self._gathered.append(_Gathered(self._records.line, fields[0], "PWL", variables, end_slopes=(before, after)))
        self._by_name[fields[0]] = self._gathered[-1]

    def pwl_point(self, fields: list[str]) -> None:
        if len(fields) != 3 or fields[0] not in self._by_name:
            raise UsageError("expected a name from PWLNAM, and a point's x and y")
        self._by_name[fields[0]].points.append((read_number(fields[1]), read_number(fields[2])))

    def finish(self) -> None:
        for each in self._gathered:
            self._records.line = each.line
            if not each.variables:
                raise UsageError(f"{each.kind} {each.name} names no column")
            points = general.with_end_slopes(each.points, *each.end_slopes) if each.end_slopes else each.points
            result, *operands = each.variables
            made = general.checked(each.name, each.kind, result, operands, each.constants, points)
            self._records.draft.general.append(made)
