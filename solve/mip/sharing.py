"""Each search's weight in the sharing of cores, while no solver has a proof. Nothing here reads a clock.

The leader keeps a core and the other solvers keep pace, so that a proof is not held up. The searches for
better solutions have the rest, and more of it while they gain.
"""

from typing import NamedTuple

from lpattr.model.numbers import INF
from lpattr.solve.mip.tuning import TUNING


class Standing(NamedTuple):
    """How the searches stand at one moment. Times are in seconds."""

    cores: int
    limit: float
    elapsed: float
    heuristics: float  # the parameter, or 0 if there is no improvement search
    objective: float = INF  # of the best checked point
    bound: float = -INF
    since_gain: float = INF  # since the improvement search made progress

    @property
    def is_gaining(self) -> bool:
        lately = min(TUNING.gaining_seconds, TUNING.gaining_share * self.limit, TUNING.gaining_past * self.elapsed)
        return self.heuristics > 0 and (self.objective == INF or self.since_gain < lately)

    @property
    def is_early(self) -> bool:
        """A proof may well come before the limit."""
        root_seconds = max(TUNING.least_root_seconds, TUNING.root_share * self.limit)
        return self.limit == INF or self.elapsed < min(TUNING.most_root_seconds, root_seconds)

    @property
    def is_near_a_proof(self) -> bool:
        return self.objective - self.bound < TUNING.near_gap * abs(self.objective)

    @property
    def is_far_from_a_proof(self) -> bool:
        """Also with no point, or no bound."""
        return not self.objective - self.bound < TUNING.far_gap * abs(self.objective)


def leader_weight(now: Standing, is_awaited: bool, finds_points_late: bool = False) -> float:
    """`is_awaited` if no other solver's proof would end the run. HiGHS `finds_points_late`, so it is never slowed."""
    if now.cores == 1 and now.heuristics > 0:
        return max(TUNING.spare, TUNING.gaining * (1 - now.heuristics) / now.heuristics)
    if now.cores == 1:
        return INF if is_awaited else TUNING.gaining
    may_yet_prove = now.is_early or now.is_near_a_proof or now.objective == INF
    return INF if finds_points_late or may_yet_prove or not now.is_gaining else TUNING.giving_way


def rival_weight(now: Standing, pace: float) -> float:
    """`pace` is the share of the leader's time that keeps it level."""
    return min(TUNING.level, leader_weight(now, is_awaited=False)) if pace == 1 else TUNING.pace_margin * pace


def opinion_weight(now: Standing, is_guided: bool, nonzeros: int) -> float:
    """Of the solver that owes the second opinion. It gives that early, so that a verdict need not wait for it."""
    is_long_work = nonzeros >= TUNING.large_nonzeros and now.limit < INF and now.is_far_from_a_proof
    can_wait = now.is_gaining and (is_guided or is_long_work)
    return TUNING.gaining if now.is_early and not can_wait else 0.0


def improver_weight(now: Standing, number: int) -> float:
    if now.limit == INF:
        return TUNING.without_a_limit
    has_a_core_to_spare = number < max(1, now.cores - 2)
    if now.is_gaining and (has_a_core_to_spare or not now.is_near_a_proof):
        return TUNING.gaining
    return TUNING.idle if has_a_core_to_spare else TUNING.spare


def scout_weight(now: Standing, is_promising: bool) -> float:
    if now.objective == INF:
        return TUNING.scouting_for_a_first
    is_due = now.is_gaining or not now.is_early
    return TUNING.scouting if is_promising and is_due and not now.is_near_a_proof else TUNING.spare


def rest_weight(now: Standing, others: list[float]) -> float:
    """Of leaving the second of two cores idle: they often share hardware, and one then slows the other by a fifth."""
    return max(0.0, 1 - sum(others)) if now.cores == 2 and now.is_early else 0.0
