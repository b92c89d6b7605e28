"""Each search's claim on the cores, moment by moment. Time goes to those that are gaining.

Only the main search's proof ends a run, so it gives way only under a time limit, and only to a search that gains.
"""

import time
from dataclasses import dataclass

from lpattr.model.numbers import INF
from lpattr.solve.core.incumbent import Incumbent

_OWN_CORE = 1000.0  # only the main search's infinite weight outranks it
_GAINING, _IDLE, _GIVING_WAY, _SPARE = 1.0, 0.6, 0.25, 0.03
_GAINING_SHARE, _GAINING_SECONDS = 0.25, 10.0  # of the limit, at most; a search is gaining if it progressed so lately
_MAINS_START = 0.1  # of the limit, for which the main search keeps its core whatever the others gain
_FIRST_POINT_SHARE = 0.5  # of the limit; with no point by then, a proof that there is none matters as much
_ROOT_SHARE, _ROOT_SECONDS = 0.35, 60.0  # HiGHS's best points come at the end of its root, so that is not slowed
_TREE_GAP, _CLOSING = 0.05, 2.5  # within this gap a tree search finds points as well as any, and gets this weight
_CLOSE_GAP = 0.005  # within it, little is left to gain but the proof


@dataclass
class Weights:
    incumbent: Incumbent
    main_name: str
    cores: int
    seconds: float  # the time limit
    began: float
    heuristics: float

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    def _is_gaining(self, name: str | None = None) -> bool:
        """That search, or any but the main one."""
        progress = self.incumbent.progressed_at.copy()
        moments = [moment for each, moment in progress.items() if each == name or (not name and each != self.main_name)]
        since = time.monotonic() - max(moments, default=-INF)
        return self.incumbent.x is None or since < min(_GAINING_SECONDS, _GAINING_SHARE * self.seconds)

    def _is_within(self, gap: float, name: str) -> bool:
        best = self.incumbent.objective
        return best - self.incumbent.bound_of(name) < gap * abs(best)

    def of_improver(self, number: int) -> float:
        if self._is_gaining():
            return _GAINING
        return _IDLE if number < max(1, self.cores - 2) else _SPARE

    def of_opinion(self, name: str, is_urgent: bool) -> float:
        if is_urgent or (self.seconds < INF and self.elapsed < min(_ROOT_SECONDS, _ROOT_SHARE * self.seconds)):
            return _OWN_CORE
        if self.seconds < INF and self._is_within(_TREE_GAP, name):
            return _CLOSING
        return _GAINING if self.seconds == INF or self._is_gaining(name) else _GIVING_WAY

    def of_main(self, announced: float) -> float:
        """`announced` is the best objective in its log."""
        incumbent = self.incumbent
        if self.seconds == INF:
            return INF
        if self.cores == 1:
            return max(_SPARE, _GAINING * (1 - self.heuristics) / self.heuristics)
        if self.elapsed < _MAINS_START * self.seconds or not self._is_gaining():
            return INF
        if incumbent.x is None:
            return _GAINING if self.elapsed < _FIRST_POINT_SHARE * self.seconds else INF
        if self._is_within(_CLOSE_GAP, self.main_name):
            return INF
        return _GAINING if incumbent.is_behind(announced) else _GIVING_WAY
