"""Sharing a few cores among more searches, by suspending each in turn. Nothing here reads a clock or has a thread.

A search's weight is its claim on a core now: infinite for a core of its own, and 0 once it has ended. Time goes to
those that are gaining. Only the main search's proof ends a run, so it gives way only under a time limit, and only to a
search that gains.
"""

from collections.abc import Sequence
from typing import NamedTuple

from lpattr.model.numbers import INF
from lpattr.solve.mip.tuning import TUNING


class Standing(NamedTuple):
    """How the searches stand at one moment. Times are in seconds."""

    cores: int
    limit: float
    elapsed: float
    heuristics: float  # the parameter
    objective: float = INF  # of the best checked point
    main_bound: float = -INF
    opinion_bound: float = -INF
    main_is_ahead: bool = False  # its log shows a better point than that
    since_side_gain: float = INF  # since any search but the main one made progress
    since_opinion_gain: float = INF

    def is_gaining(self, since: float) -> bool:
        return self.objective == INF or since < min(TUNING.gaining_seconds, TUNING.gaining_share * self.limit)

    def is_within(self, gap: float, bound: float) -> bool:
        return self.objective - bound < gap * abs(self.objective)


def main_weight(now: Standing) -> float:
    if now.limit == INF:
        return INF
    if now.cores == 1:
        return max(TUNING.spare, TUNING.gaining * (1 - now.heuristics) / now.heuristics)
    if now.elapsed < TUNING.mains_start * now.limit or not now.is_gaining(now.since_side_gain):
        return INF
    if now.objective == INF:
        return TUNING.gaining if now.elapsed < TUNING.first_point_share * now.limit else INF
    if now.is_within(TUNING.close_gap, now.main_bound):
        return INF
    return TUNING.gaining if now.main_is_ahead else TUNING.giving_way


def opinion_weight(now: Standing) -> float:
    if now.limit == INF:
        return TUNING.gaining
    if now.elapsed < min(TUNING.root_seconds, TUNING.root_share * now.limit):
        return TUNING.own_core
    if now.is_within(TUNING.tree_gap, now.opinion_bound):
        return TUNING.closing
    return TUNING.gaining if now.is_gaining(now.since_opinion_gain) else TUNING.giving_way


def improver_weight(now: Standing, number: int) -> float:
    if now.is_gaining(now.since_side_gain):
        return TUNING.gaining
    return TUNING.idle if number < max(1, now.cores - 2) else TUNING.spare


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
    most = TUNING.most_credit
    return [Turn(k in running, max(-most, min(most, credit))) for k, credit in enumerate(owed)]
