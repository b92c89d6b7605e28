"""A problem shifted and scaled, x = s + C x', and what carries requests there and outcomes back."""

from dataclasses import replace

import numpy as np

from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.core.outcome import FailedCheck, Outcome
from lpattr.solve.core.problem import AT_LOWER, AT_UPPER, BASIC, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.transforms import scaling, shifting


class Conditioned:
    """`problem` is what engines get. Its objective is the original's, less `constant`.

    The constant that a shift adds is kept out, unless `whole_objective` asks for it. Beside a sum of timestamps, any
    schedule would be within a relative gap of the best.
    """

    def __init__(
        self, original: Problem, centre: Array | None = None, whole_objective: bool = False, shrink_rows: bool = True
    ) -> None:
        self.original, self.shift = original, shifting.origin(original, centre)
        moved, self.constant = shifting.shifted(original, self.shift), 0.0
        if abs(moved.offset) > abs(original.offset) + shifting.FAR and not whole_objective:
            moved, self.constant = replace(moved, offset=0.0), moved.offset
        self.columns, self.rows = map(np.exp2, scaling.exponents(moved))
        self.rows = self.rows if shrink_rows else np.maximum(1.0, self.rows)
        self.problem = scaling.scaled(moved, self.columns, self.rows)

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

    def request(self, request: Request) -> Request:
        """A basis, priorities and groups mean the same in both."""
        on_bounds, constant = request.hooks.on_bounds, self.constant
        return (
            request.with_advice(start=None if request.advice.start is None else self.forward(request.advice.start))
            .with_goal(cutoff=request.goal.cutoff - constant)
            .with_hooks(
                on_bounds=on_bounds and (lambda incumbent, bound: on_bounds(incumbent + constant, bound + constant))
            )
        )

    def outcome(self, found: Outcome) -> Outcome:
        """Its point is not checked again here."""
        outcome = replace(found, objective=found.objective + self.constant, bound=found.bound + self.constant)
        outcome.x = None if found.x is None else self.back(found.x)
        outcome.farkas = None if found.farkas is None else self.rows * found.farkas
        if found.ray is not None:
            outcome.ray = self.columns * found.ray / np.abs(self.columns * found.ray).max()
        if found.duals is not None and found.reduced_costs is not None:
            self._add_prices(outcome, self.rows * found.duals, found.reduced_costs / self.columns)
        return outcome

    def failure(self, error: FailedCheck) -> FailedCheck:
        error.x = None if error.x is None else self.back(error.x)
        error.duals = None if error.duals is None else self.rows * error.duals
        return error

    def _add_prices(self, outcome: Outcome, duals: Array, reduced_costs: Array) -> None:
        """A held variable whose entries were taken out is priced here."""
        original = self.original
        if (held := shifting.held_with_huge_entries(original)).any():
            reduced_costs = np.where(held, original.cost - original.matrix.transposed_times(duals), reduced_costs)
            if outcome.basis is not None:
                statuses = outcome.basis[: original.num_cols]
                np.copyto(
                    statuses, np.where(reduced_costs < 0, AT_UPPER, AT_LOWER), "unsafe", held & (statuses != BASIC)
                )
        outcome.duals, outcome.reduced_costs = duals, reduced_costs
