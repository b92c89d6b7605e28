"""Sharing a few cores among more searches, by suspending each in turn.

A search's weight is its claim on a core now: infinite for a core of its own, and 0 for none.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lpattr.model.numbers import INF
from lpattr.solve.runtime.interrupts import Interrupts

TURN = 0.1  # seconds between two sharings of the cores
MOST_CREDIT = 1.0  # seconds on a core; a search cannot save up, or owe, more
_MOST_LOAD = 2.5  # a search is taken to get at least one part in so many of a core that it is given


class Turn(NamedTuple):
    """Of one search."""

    runs: bool
    credit: float  # the seconds on a core that it is owed afterwards


def next_turns(weights: Sequence[float], credits: Sequence[float], cores: int, seconds: float) -> list[Turn]:
    """Who runs for the next `seconds`. Over time, each gets cores in proportion to its weight, up to one."""
    heaviest_first = sorted(range(len(weights)), key=lambda k: -weights[k])
    left, owed, urgency = float(cores), list(credits), {}
    for place, k in enumerate(heaviest_first):
        rest = sum(weights[each] for each in heaviest_first[place:])
        if weights[k] and (share := min(1.0, left if weights[k] == INF else left * weights[k] / rest)):
            left -= share
            owed[k] += share * seconds
            urgency[k] = INF if share >= 1 else owed[k]
    running = sorted(urgency, key=lambda k: -urgency[k])[:cores]
    for k in running:
        owed[k] -= seconds
    return [Turn(k in running, max(-MOST_CREDIT, min(MOST_CREDIT, credit))) for k, credit in enumerate(owed)]


@dataclass
class Runner:
    """A search that takes turns on the cores."""

    interrupts: Interrupts
    credit: float = 0.0
    _counted: float = 0.0
    _since: float | None = None

    def seconds_with_a_core(self) -> float:
        """A clock that stands still while it is suspended."""
        since = self._since
        return self._counted + (0.0 if since is None else time.monotonic() - since)

    def processor_seconds(self) -> float:
        """What its solvers really got, however busy the machine is. One that sleeps or cannot be metered ages too."""
        if (metered := self.interrupts.metered_seconds) is None:
            return self.seconds_with_a_core()
        return max(metered, self.seconds_with_a_core() / _MOST_LOAD)

    def let_run(self, runs: bool) -> None:
        self._counted = self.seconds_with_a_core()
        self._since = time.monotonic() if runs else None
        self.interrupts.paused = not runs


def share_cores(runners: Sequence[Runner], weights: Sequence[float], cores: int) -> None:
    for runner, turn in zip(runners, next_turns(weights, [each.credit for each in runners], cores, TURN)):
        runner.credit = turn.credit
        runner.let_run(turn.runs)
