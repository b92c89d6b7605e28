"""What CBC's log says: progress while it runs, and afterwards the counts and the bound that it really proved."""

import re
from collections.abc import Callable

from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.model.tolerances import LOGGED_BOUND, LOGGED_RELAXATION, LOGGED_VALUE

_NUMBER = r"(-?\d+\.?\d*(?:e[+-]?\d+)?)"
_FACTS = {
    "relaxation": rf"(?:Continuous objective value is|. LP Optimal .* Obj:) {_NUMBER}",
    "bound": rf"Cbc00(?:46I Root node pass .* objective|(?:10I After|05I Partial) .*best possible) {_NUMBER}",
    "summary bound": rf"Lower bound: +{_NUMBER}",
    "gap": rf"Cbc0011I Exiting as integer gap of {_NUMBER}",
    "incumbent": rf"Cbc00(?:04|12|16)I Integer solution of {_NUMBER}",
    "nodes": r"Enumerated nodes: +(\d+)",
    "iterations": r"Total iterations: +(\d+)",
    "lp iterations": r"(?:\w+ objective \S+ - |. .*Obj: \S+ +Iters: )(\d+)",
}
_FACT = re.compile("^(?:" + "|".join(_FACTS.values()) + ")", re.MULTILINE)
_KINDS = list(_FACTS)
_ITERATIONS_SO_FAR = re.compile(r"^Cbc00(?:04|12|16)I .* after (\d+) iterations", re.MULTILINE)
_STOPS = {"time": Status.TIME_LIMIT, "node": Status.NODE_LIMIT, "solution": Status.SOLUTION_LIMIT}
_RESULT = re.compile(r"^Result - Stopped on (time|node|solution)", re.MULTILINE)
_NO_MEMORY = re.compile(r"std::bad_alloc|^OpenBLAS error: Memory allocation", re.MULTILINE)


class CbcLog:
    """Objective values here are CBC's own: scaled, and printed to a few digits.

    An LP that a time limit cuts short has a meaningless value, which newer builds print as their bound. So a bound
    counts only if it is heard while `trusted` is true.
    """

    def __init__(self, trusted: Callable[[], bool], on_bounds: Callable[[float, float], None] | None) -> None:
        self._trusted, self._on_bounds = trusted, on_bounds
        self._facts: dict[str, list[float]] = {kind: [] for kind in _FACTS}
        self.stop: Status | None = None
        self.tail = ""
        self.iterations_so_far = 0  # it tells of them only with a new solution

    def hear(self, lines: str) -> None:
        self.tail, trusted = (self.tail + "\n" + lines)[-2000:], self._trusted()
        for found in _FACT.finditer(lines):
            assert found.lastindex
            kind = _KINDS[found.lastindex - 1]
            if trusted or kind not in ("relaxation", "bound"):
                self._facts[kind].append(float(found[found.lastindex]))
        self.iterations_so_far = max([self.iterations_so_far, *map(int, _ITERATIONS_SO_FAR.findall(lines))])
        if stop := _RESULT.search(lines):
            self.stop = _STOPS[stop[1]]
        if self._on_bounds:
            incumbent = min(self._facts["incumbent"], default=INF)
            self._on_bounds(incumbent, self.bound(incumbent))

    def last(self, kind: str) -> float:
        return self._facts[kind][-1] if self._facts[kind] else 0.0

    @property
    def ran_out_of_memory(self) -> bool:
        return bool(_NO_MEMORY.search(self.tail))

    @property
    def open_gap(self) -> float | None:
        return max(self._facts["gap"], default=None)

    def bound(self, incumbent: float) -> float:
        """Lowered by what printing may have rounded away. A stopped search never proves the incumbent's own value."""
        facts = self._facts
        bounds = [value - LOGGED_BOUND * abs(value) for value in facts["bound"][-1:]]
        bounds += [value - LOGGED_RELAXATION * abs(value) for value in facts["relaxation"][:1]]
        ceiling = min(1e40, incumbent - LOGGED_VALUE * abs(incumbent)) if incumbent < INF else 1e40
        return max((value for value in bounds if value < ceiling), default=-INF)
