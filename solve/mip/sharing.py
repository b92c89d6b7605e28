"""Sharing a few cores among more searches, by suspending each in turn."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from lpattr.model.numbers import INF
from lpattr.solve.runtime.interrupts import Interrupts

_MOST_CREDIT = 1.0  # seconds; a search cannot save up, or owe, more


@dataclass
class Runner:
    """`weight` is its claim on a core now: infinite for a core of its own, and 0 once it has ended."""

    interrupts: Interrupts
    weight: Callable[[], float]
    credit: float = 0.0
    _counted: float = 0.0
    _since: float | None = None

    def busy_seconds(self) -> float:
        since = self._since
        return self._counted + (0.0 if since is None else time.monotonic() - since)

    def let_run(self, runs: bool) -> None:
        self._counted, self._since = self.busy_seconds(), time.monotonic() if runs else None
        self.interrupts.paused = not runs


def share_out(runners: list[Runner], cores: int, seconds: float) -> None:
    """Chooses who runs for the next `seconds`. Over time, each gets cores in proportion to its weight, up to one."""
    weighted = sorted(((runner.weight(), runner) for runner in runners), key=lambda pair: -pair[0])
    left, ranked = float(cores), []
    for place, (weight, runner) in enumerate(weighted):
        rest = sum(each for each, _ in weighted[place:])
        share = min(1.0, left if weight == INF else left * weight / rest) if weight else 0.0
        left -= share
        runner.credit += share * seconds
        ranked.append((INF if share >= 1 else runner.credit if share else -INF, runner))
    for place, (rank, runner) in enumerate(sorted(ranked, key=lambda pair: -pair[0])):
        runs = place < cores and rank > -INF
        runner.credit = max(-_MOST_CREDIT, min(_MOST_CREDIT, runner.credit - runs * seconds))
        runner.let_run(runs)
