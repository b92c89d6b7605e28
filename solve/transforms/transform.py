"""What every change of a problem offers: the new problem, a way forward for requests, and one back for outcomes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lpattr.model.numbers import Array
from lpattr.solve.core.outcome import FailedCheck, Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request


class Transform(ABC):
    """`problem` has the solutions of `original`, and its objective is the original's less `constant`."""

    def __init__(self, original: Problem, problem: Problem, constant: float = 0.0) -> None:
        self.original, self.problem, self.constant = original, problem, constant

    @abstractmethod
    def forward(self, x: Array) -> Array: ...

    @abstractmethod
    def back(self, x: Array) -> Array: ...

    def labels(self, values: Array) -> Array:
        """Priorities or groups, carried forward."""
        return values

    def duals_back(self, duals: Array) -> Array | None:
        """None where prices mean nothing in the original."""
        return None

    def ray_back(self, ray: Array) -> Array:
        ray = self.back(ray) - self.back(np.zeros(len(ray)))
        return ray / np.abs(ray).max()

    def solved(self, solve: Callable[[Problem, Request], Outcome], request: Request) -> Outcome:
        """Its point is not checked again here."""
        try:
            return self.outcome(solve(self.problem, self.request(request)))
        except FailedCheck as error:
            error.x, error.duals = _carried(self.back, error.x), _carried(self.duals_back, error.duals)
            raise

    def request(self, request: Request) -> Request:
        """An engine's own points mean nothing to the asker, so its hooks for them are dropped."""
        advice, on_bounds, constant = request.advice, request.hooks.on_bounds, self.constant
        shifted = on_bounds and (lambda incumbent, bound: on_bounds(incumbent + constant, bound + constant))
        on_solution, count = request.hooks.on_solution, self.problem.num_cols
        carried_back = on_solution and (lambda x: on_solution(self.back(x[:count])))
        return (
            request.with_advice(start=_carried(self.forward, advice.start), hints=_carried(self.forward, advice.hints))
            .with_advice(priorities=_carried(self.labels, advice.priorities))
            .with_advice(groups=_carried(self.labels, advice.groups))
            .with_advice(hint_priorities=_carried(self.labels, advice.hint_priorities))
            .with_advice(others=tuple(map(self.forward, advice.others)))
            .with_goal(cutoff=request.goal.cutoff - constant)
            .with_hooks(on_bounds=shifted, on_solution=carried_back, on_point=None)
        )

    def outcome(self, found: Outcome) -> Outcome:
        x = _carried(self.back, found.x)
        return replace(
            found,
            x=x,
            objective=found.objective if x is None else self.original.value(x),
            bound=found.bound + self.constant,
            duals=_carried(self.duals_back, found.duals),
            reduced_costs=None,
            quadratic_duals=None,
            basis=None,
            ray=_carried(self.ray_back, found.ray),
            farkas=_carried(self.duals_back, found.farkas),
            interior=_carried(self.back, found.interior),
        )


class WithHelpers(Transform):
    """Columns after the original's own. They have no priority, and follow their variables as group 0."""

    def __init__(self, original: Problem, problem: Problem, extend: Callable[[Array], Array] = np.copy) -> None:
        super().__init__(original, problem)
        self._extend = extend

    def forward(self, x: Array) -> Array:
        return self._extend(x)

    def back(self, x: Array) -> Array:
        return x[: self.original.num_cols]

    def labels(self, values: Array) -> Array:
        return np.append(values, np.zeros(self.problem.num_cols - len(values), values.dtype))


def _carried(way: Callable[[Array], Array | None], values: Array | None) -> Array | None:
    return None if values is None else way(values)
