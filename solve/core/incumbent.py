"""The best checked point and the bounds that all searches of one MIP share."""

import threading
import time
from collections import deque
from collections.abc import Callable

from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier import checks
from lpattr.solve.core.verifier.gaps import beats, noise

_LOGGED = 1e-6
_KEPT = 10  # earlier points, for neighbourhoods between two of them
_WORTHWHILE = 2e-3  # a gain counts as progress from this share of the gap, or of the objective if that is less


class Incumbent:
    def __init__(self, problem: Problem, request: Request, on_change: Callable[[], None] | None = None) -> None:
        self.problem, self._request, self._on_change = problem, request, on_change
        self.x: Array | None = None
        self.objective, self.found_by = INF, ""
        self.others: deque[Array] = deque(maxlen=_KEPT)
        self.progressed_at: dict[str, float] = {}  # when each search last gained something worthwhile
        self._bounds: dict[str, float] = {}
        self._lock = threading.Lock()

    def offer(self, x: Array | None, finder: str, sideways: bool = False) -> float:
        """Returns the gain. With `sideways`, a point that is only as good takes the incumbent's place too."""
        problem = self.problem
        if x is None or (point := checks.feasible_point(problem, x, self._request)) is None:
            return 0.0
        value = problem.value(point)
        if value > self._request.goal.cutoff + noise(value, problem):
            return 0.0
        with self._lock:
            gain = self.objective - value
            if gain <= noise(value, problem):
                if sideways and gain >= 0:
                    self.x, self.objective = point, value
                elif gain < 0:
                    self.others.append(point)
                return 0.0
            if gain >= _WORTHWHILE * min(value - self.bound()[0], abs(value)):
                self.progressed_at[finder] = time.monotonic()
            self.others.extend([] if self.x is None else [self.x])
            self.x, self.objective, self.found_by = point, value, finder
        self._changed()
        return gain

    def claim_bound(self, bound: float, prover: str) -> None:
        if self._bounds.get(prover, -INF) < bound < INF:
            self._bounds = self._bounds | {prover: bound}  # a new dictionary, since other threads read the old
            self._changed()

    def withdraw_bound(self, prover: str) -> None:
        self._bounds = {name: bound for name, bound in self._bounds.items() if name != prover}

    def bound(self) -> tuple[float, str]:
        """The best bound that no known point refutes, and whose it is."""
        sound = [(bound, name) for name, bound in self._bounds.items() if not beats(self.problem, self.x, bound)]
        return max(sound, default=(-INF, ""))

    def bound_of(self, prover: str) -> float:
        return self._bounds.get(prover, -INF)

    def is_behind(self, logged: float) -> bool:
        """Whether an objective in a solver's log is better, by more than printing it may have rounded away."""
        return logged + _LOGGED * abs(logged) < self.objective

    def _changed(self) -> None:
        if self._on_change:
            self._on_change()
