"""A problem without its fixed columns, and without the rows that ask nothing of the others."""

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.points import row_excess
from lpattr.solve.transforms.transform import Transform


class WithoutFixed(Transform):
    """The original must have no guards."""

    def __init__(self, original: Problem) -> None:
        self.free = original.lb != original.ub
        self.rows = original.matrix.rows_on(self.free) & (np.isfinite(original.row_lb) | np.isfinite(original.row_ub))
        self.held = np.where(self.free, 0.0, original.lb)
        super().__init__(original, original.part(self.rows, self.free, self.held))

    def breaks_a_row(self, tolerance: float) -> bool:
        """One that the fixed columns alone fill."""
        return bool((row_excess(self.original, self.held, tolerance)[~self.rows] > 1).any())

    def forward(self, x: Array) -> Array:
        return x[self.free]

    def back(self, x: Array) -> Array:
        whole = self.held.copy()
        whole[self.free] = x
        return whole

    def labels(self, values: Array) -> Array:
        return values[self.free]

    def duals_back(self, duals: Array) -> Array:
        whole = np.zeros(len(self.rows))
        whole[self.rows] = duals
        return whole
