"""The squares and products that a reader finds in rows, and the quadratic rows that they make."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lpattr.model.errors import parse_error
from lpattr.model.matrix import Matrix
from lpattr.model.names import Names, unused
from lpattr.model.numbers import Array
from lpattr.model.quadratic_rows import Products, QuadraticRows

if TYPE_CHECKING:
    from lpattr.formats.draft import Draft


class RowProducts:
    def __init__(self) -> None:
        self.lines: dict[int, int] = {}  # by the draft's row
        self._parts: list[tuple[Array, Array, Array, Array]] = []

    def add(self, row: int, line: int, first: Array, second: Array, coefficients: Array) -> None:
        self.lines[row] = line
        self._parts.append((np.full(len(first), row), first, second, coefficients))

    def as_rows(self, draft: "Draft", matrix: Matrix) -> QuadraticRows | None:
        """`matrix` has the linear terms of all the draft's rows."""
        if not (rows := sorted(self.lines)):
            return None
        for row, what, remedy in self._faults(draft):
            raise parse_error(draft.source, self.lines[row], "", what, remedy)
        chosen, taken = np.isin(np.arange(matrix.shape[0]), rows), set(draft.row_names)
        owners, *terms = map(np.concatenate, zip(*self._parts))
        return QuadraticRows(
            Names.of(draft.row_names[row] or unused(f"qc{k}", taken) for k, row in enumerate(rows)),
            matrix.select(chosen, np.ones(matrix.shape[1], bool)),
            Products.of(np.searchsorted(rows, owners), *terms),
            np.array([draft.row_sense[row] for row in rows], "U1"),
            np.array([(draft.row_lb if draft.row_sense[row] == ">" else draft.row_ub)[row] for row in rows], float),
        )

    def _faults(self, draft: "Draft") -> Iterator[tuple[int, str, str]]:
        changed = {row for scenario in draft.scenarios for row in scenario.rhs}
        for row in self.lines:
            subject = f"the quadratic row {draft.row_names[row]}".rstrip()
            if draft.row_sense[row] == "R":
                yield row, f"{subject} has two sides", "Write it as two rows."
            if row in draft.switches:
                yield row, f"{subject} stands in an indicator", "Give it a slack variable, and switch that."
            if row in changed:
                yield row, f"a scenario changes {subject}", "Sweep its QCRHS instead."
