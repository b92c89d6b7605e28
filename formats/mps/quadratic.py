"""Quadratic terms in MPS.

QMATRIX lists all of the Q of x'Qx / 2, and QUADOBJ and QSECTION one triangle. QCMATRIX lists all of a row's x'Qx.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from lpattr.formats.mps.fields import read_number
from lpattr.formats.mps.records import Records
from lpattr.model.errors import UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array
from lpattr.model.tolerances import SYMMETRIC

SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")


@dataclass
class QuadraticRecords:
    records: Records
    section: str
    line: int
    row: int | None = None  # None for the objective
    entries: list[tuple[int, int, float]] = field(default_factory=list)
    bulk_entries: tuple[Array, Array, Array] | None = None

    @classmethod
    def begin(cls, records: Records, section: str, row_name: str) -> "QuadraticRecords":
        if section == "QCMATRIX" and not row_name:
            raise UsageError("QCMATRIX names no row")
        if row_name:
            row = records.row_named(row_name)
            if records.draft.row_sense[row] != "N":
                return cls(records, section, records.line, row)
            if section == "QCMATRIX":
                raise UsageError(f"QCMATRIX names {row_name}, which is an objective", remedy="Call it QMATRIX.")
            if row != records.first_objective():
                raise UsageError(f"{section} names {row_name}, which is not the objective")
        return cls(records, section, records.line)

    def read(self, fields: list[str]) -> None:
        fields = self.records.uncommented(fields)
        if len(fields) not in (3, 5):
            raise UsageError("expected two columns and a number", remedy="Is the line cut short?")
        first = self.records.column_named(fields[0])
        for name, number in zip(fields[1::2], fields[2::2]):
            self.entries.append((first, self.records.column_named(name), read_number(number, finite=True)))

    def finish(self) -> None:
        draft = self.records.draft
        self.records.line = self.line
        if not (self.entries or self.bulk_entries):
            return
        first, second, values = self.bulk_entries or map(np.array, zip(*self.entries))
        if self.section == "QCMATRIX":  # each entry counts as it stands, so one triangle will do too
            assert self.row is not None
            draft.row_products.add(self.row, self.line, first, second, values)
            return
        shape = (draft.columns.count,) * 2
        below = first > second
        above = first < second
        upper = Matrix.from_entries(shape, first[above], second[above], values[above])
        lower = Matrix.from_entries(shape, second[below], first[below], values[below])
        if self.section == "QMATRIX":
            self._check_symmetry(upper, lower)
        elif len(twice := np.intersect1d(_places(upper), _places(lower), assume_unique=True)):
            message = f"{self.section} lists one triangle, but has {self._pair(twice[0])} both ways; the two add up"
            draft.warn(self.line, "both triangles", message + ". If it is the whole matrix, call it QMATRIX")
        is_halved = (first == second) | (self.section == "QMATRIX")
        add = draft.add_products if self.row is None else partial(draft.row_products.add, self.row)
        add(self.line, first, second, np.where(is_halved, values / 2, values))

    def _check_symmetry(self, upper: Matrix, lower: Matrix) -> None:
        unequal = np.setxor1d(_places(upper), _places(lower), assume_unique=True)
        if not len(unequal):
            unequal = _places(upper)[~np.isclose(upper.value, lower.value, rtol=SYMMETRIC, atol=0)]
        if len(unequal):
            remedy = "List each pair both ways, or list one triangle and call it QUADOBJ."
            raise UsageError(f"QMATRIX is not symmetric in {self._pair(unequal[0])}", remedy=remedy)

    def _pair(self, place: int) -> str:
        columns = self.records.draft.columns
        return " and ".join(columns.names().take(sorted(divmod(int(place), columns.count))))


def _places(matrix: Matrix) -> Array:
    return matrix.col.astype(np.int64) * matrix.shape[0] + matrix.row
