"""The solutions of the user's model, as the searches find them. They outlast a search that fails or is killed."""

import threading
from collections import deque
from contextlib import suppress

from lpattr.model.errors import Error, SolverError
from lpattr.model.numbers import INF, Array
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.answers import Solution, verified_solution
from lpattr.solve.core.verifier.gaps import is_within, noise
from lpattr.solve.core.verifier.points import feasible_point
from lpattr.solve.transforms.reformulations.plain import Plain

_MOST_WAITING, _MOST_UNREAD = 100, 4  # points


class Keeper:
    """A point is checked only when it is asked for. `is_read` says that someone asks while the search runs."""

    def __init__(self, is_read: bool) -> None:
        self.is_read = is_read
        self.best: Solution | None = None
        self.failures: list[Error] = []  # of parts of the work, without which the rest went on
        self._waiting: deque[tuple[Plain, Request, Array]] = deque(maxlen=_MOST_WAITING if is_read else _MOST_UNREAD)
        self._best_of: tuple[Plain | None, float] = (None, INF)  # its problem, and its value there
        self._lock = threading.Lock()

    def listening(self, plain: Plain, request: Request) -> Request:
        """A later problem's solutions replace an earlier one's, as they do with several objectives."""
        count = plain.problem.num_cols
        return request.with_hooks(on_solution=lambda x: self._waiting.append((plain, request, x[:count])))

    def improvements(self) -> list[Solution]:
        """Those since the last call, the best last."""
        with self._lock:
            checked = [self._if_better(*self._waiting.popleft()) for _ in range(len(self._waiting))]
        return [each for each in checked if each is not None]

    def _if_better(self, plain: Plain, request: Request, x: Array) -> Solution | None:
        problem = plain.problem
        if (point := feasible_point(problem, x, request, as_it_is=True)) is None:
            return None
        with suppress(SolverError):
            solution = verified_solution(plain.model, plain.solutions([point])[0], request)
            value = plain.model.sense * solution.value
            is_better = plain is not self._best_of[0] or value < self._best_of[1] - noise(value, problem)
            if is_better and is_within(value, request.goal.cutoff, problem):
                self.best, self._best_of = solution, (plain, value)
                return solution
        return None
