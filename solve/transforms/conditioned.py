"""A problem shifted and scaled, x = s + C x', and what carries requests there and outcomes back."""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, Problem
from lpattr.solve.transforms import scaling, shifting
from lpattr.solve.transforms.dust import without_dust
from lpattr.solve.transforms.transform import Transform


class Conditioned(Transform):
    """`problem` is what engines get. A basis, priorities and groups mean the same in both.

    The constant that a shift adds is kept out, unless `whole_objective` asks for it. Beside a sum of timestamps, any
    schedule would be within a relative gap of the best.
    """

    def __init__(
        self,
        original: Problem,
        centre: Array | None = None,
        whole_objective: bool = False,
        shrink_rows: bool = True,
        heed_dust: bool = False,
        shrink_values: bool = True,
    ) -> None:
        self.shift = shifting.origin(original, centre)
        moved, constant = shifting.shifted(original, self.shift), 0.0
        if abs(moved.offset) > abs(original.offset) + shifting.FAR and not whole_objective:
            moved, constant = replace(moved, offset=0.0), moved.offset
        sized = moved if heed_dust else without_dust(moved)
        self.overlooks_dust = sized is not moved
        columns, rows, _ = scaling.to_likely_sizes(sized)
        self.columns = columns if shrink_values else np.minimum(1.0, columns)
        self.rows = rows if shrink_rows else np.maximum(1.0, rows)
        super().__init__(original, scaling.Scaling(self.columns, self.rows).applied(moved), constant)

    @property
    def is_unchanged(self) -> bool:
        return self.problem is self.original

    def was_off_centre(self, outcome: Outcome) -> bool:
        """Whether an optimum, in the original's terms, should be sought again around itself."""
        x = outcome.x
        return (
            outcome.status is Status.OPTIMAL and x is not None and shifting.is_off_centre(self.original, x, self.shift)
        )

    def forward(self, x: Array) -> Array:
        return (x - self.shift) / self.columns

    def back(self, x: Array) -> Array:
        return self.shift + self.columns * x

    def duals_back(self, duals: Array) -> Array:
        return self.rows * duals

    def ray_back(self, ray: Array) -> Array:
        return self.columns * ray / np.abs(self.columns * ray).max()

    def outcome(self, found: Outcome) -> Outcome:
        """A held variable whose entries were taken out is priced here."""
        original, outcome = self.original, replace(super().outcome(found), basis=found.basis)
        if outcome.duals is None or found.reduced_costs is None:
            return outcome
        outcome.reduced_costs = found.reduced_costs / self.columns
        if (held := shifting.held_with_huge_entries(original)).any():
            costs = original.cost - original.matrix.transposed_times(outcome.duals)
            outcome.reduced_costs = np.where(held, costs, outcome.reduced_costs)
            if outcome.basis is not None:
                statuses = outcome.basis[: original.num_cols]
                is_held = held & (statuses != BASIC)
                statuses[is_held] = np.where(costs < 0, AT_UPPER, AT_LOWER)[is_held]
        return outcome
