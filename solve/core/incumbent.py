"""The best checked point of a search, and the bounds that were claimed for it. Several threads may share one."""

import threading
import time
from collections import deque
from collections.abc import Callable

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import LOGGED_VALUE
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import beats, is_within, noise
from lpattr.solve.core.verifier.points import feasible_point, shortened

_WORTHWHILE = 2e-3  # a gain counts as progress from this share of the gap, or of the objective if that is less


class Incumbent:
    """A point counts if it is feasible and within the request's cutoff. Of the others that do, it `keeps` the last."""

    def __init__(
        self, problem: Problem, request: Request, on_change: Callable[[], None] | None = None, keeps: int | None = 0
    ) -> None:
        self.problem, self._request, self.on_change = problem, request, on_change
        self.x: Array | None = None
        self.objective = INF
        self.found_by = ""
        self.others: deque[Array] = deque(maxlen=keeps)
        self.progressed_at: dict[str, float] = {}  # when each search last gained something worthwhile
        self._bounds: dict[str, float] = {}
        self._lock = threading.Lock()

    def offer(self, x: Array | None, finder: str = "", sideways: bool = False) -> float:
        """Checks the point, and goes on as `take`."""
        point = feasible_point(self.problem, x, self._request)
        return 0.0 if point is None else self.take(shortened(self.problem, point), finder, sideways)

    def take(self, point: Array | None, finder: str = "", sideways: bool = False) -> float:
        """For a point that the verifier has passed. Returns the gain, or 0 if that is only noise.

        With `sideways`, a point that is only as good takes the incumbent's place too.
        """
        problem = self.problem
        if point is None or not is_within(value := problem.value(point), self._request.goal.cutoff, problem):
            return 0.0
        with self._lock:
            gain = self.objective - value
            if gain < 0 or (gain == 0 and not sideways):
                if self.others.maxlen != 0 and (point != self.x).any():
                    self.others.append(point)
                return 0.0
            is_real = gain > noise(value, problem)
            if is_real and gain >= _WORTHWHILE * min(value - self.bound()[0], abs(value)):
                self.progressed_at[finder] = time.monotonic()
            if self.x is not None:
                self.others.append(self.x)
            self.x, self.objective = point, value
            self.found_by = finder if is_real else self.found_by
        if not is_real:
            return 0.0
        if on_solution := self._request.hooks.on_solution:
            on_solution(point)
        self.tell_of_change()
        return gain

    def outcome(self, status: Status, bound: float = -INF, proof: Proof = Proof.NONE, bounded_by: str = "") -> Outcome:
        return Outcome(
            status, self.x, self.objective, bound, proof=proof, found_by=self.found_by, bounded_by=bounded_by
        )

    def claim_bound(self, bound: float, prover: str) -> None:
        if self._bounds.get(prover, -INF) < bound < INF:
            self._bounds = self._bounds | {prover: bound}  # a new dictionary, since other threads read the old
            self.tell_of_change()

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
        return logged + LOGGED_VALUE * abs(logged) < self.objective

    def tell_of_change(self) -> None:
        if self.on_change:
            self.on_change()
