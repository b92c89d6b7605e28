"""Which kind of neighbourhood to try next, how large, and for how long: learnt from how earlier sub-MIPs ended."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from lpattr.solve.mip.improvement.neighbourhoods import KINDS, NAME, Freeing, Kind, Landscape
from lpattr.solve.mip.tuning import TUNING


@dataclass
class Arm:
    kind: Kind
    share: float
    effort: float = 1.0
    step: float = TUNING.first_step
    grew: bool | None = None
    tries: int = 0
    seconds: float = 0.0
    recent_reward: float = 0.0
    recent_seconds: float = 0.0
    turns: Iterator[int] = field(default_factory=count)

    @property
    def rate(self) -> float:
        return (self.recent_reward + TUNING.prior_reward) / (self.recent_seconds + TUNING.prior_seconds)

    def resize(self, grow: bool, strength: float = 1.0) -> None:
        if self.grew is not None and self.grew != grow:
            self.step = max(TUNING.least_step, self.step**TUNING.step_decay)
        self.grew, self.share = grow, min(1.0, self.share * self.step ** (strength if grow else -strength))


class Choice:
    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._lock = landscape, threading.Lock()
        self._usual_gain = 0.0
        has_continuous = bool((landscape.movable & ~landscape.integers).any())
        self.arms = [
            Arm(kind, _first_share(kind, landscape))
            for kind in KINDS
            if has_continuous or kind.freeing not in (Freeing.VARIABLES, Freeing.GROUP)
        ]
        self._guided_misses = 0  # in a row, since the last point from another search
        self._finder_at = 0.0

    def next(self) -> Arm:
        with self._lock:
            self._renew_guidance()
            landscape = self._landscape
            arms = [arm for arm in self.arms if not arm.kind.needs or getattr(landscape, arm.kind.needs) is not None]
            tried = [arm for arm in arms if arm.tries]
            is_idle = not any(arm.recent_reward > TUNING.prior_reward for arm in tried)
            exploring = 2 * TUNING.exploring if len(tried) < len(arms) else TUNING.exploring
            guided = [each for each in arms if each.kind.is_guided and each.kind.freeing is not Freeing.GROUP]
            if guided and self._guided_misses < TUNING.guided_misses:
                arm = max(guided, key=lambda each: (not each.tries, each.rate))
            elif is_idle or landscape.random.random() < exploring:
                arm = min(arms, key=lambda each: (each.tries > 0, each.seconds))
            else:
                rates = np.array([each.rate / each.effort for each in tried])  # so time, not tries, follows the rate
                arm = tried[landscape.random.choice(len(tried), p=rates / rates.sum())]
            arm.tries += 1
            return arm

    def _renew_guidance(self) -> None:
        """The user's guidance begins afresh on each new point from a solver, and goes first for as long as it gains."""
        progressed_at = self._landscape.incumbent.progressed_at.copy()
        latest = max((moment for finder, moment in progressed_at.items() if finder != NAME), default=0.0)
        if latest > self._finder_at:
            self._finder_at, self._guided_misses = latest, 0
            for place, arm in enumerate(self.arms):
                if arm.kind.is_guided:
                    self.arms[place] = Arm(arm.kind, _first_share(arm.kind, self._landscape), turns=arm.turns)

    def record(self, arm: Arm, gain: float, seconds: float, exhausted: bool) -> None:
        """A neighbourhood that held nothing better was too small, and one that was not searched through too large.

        Gains fall by orders of magnitude during a search, so each is rewarded by its size beside the last few.
        """
        with self._lock:
            reward = 2 * gain / (gain + self._usual_gain) if gain else 0.0
            if gain:
                self._usual_gain = math.sqrt(gain * (self._usual_gain or gain))
            arm.recent_reward = TUNING.memory * arm.recent_reward + reward
            arm.recent_seconds = TUNING.memory * arm.recent_seconds + seconds
            arm.seconds += seconds
            if arm.kind.is_guided:
                self._guided_misses = (
                    0 if gain and self._guided_misses < TUNING.guided_misses else self._guided_misses + 1
                )
            is_finding_its_size = arm.step == TUNING.first_step and not arm.kind.is_guided
            was_easy = exhausted and seconds < TUNING.easy_share * TUNING.sub_seconds
            if is_finding_its_size and was_easy:
                arm.resize(grow=True, strength=TUNING.easy_strength)
            else:
                arm.resize(grow=exhausted, strength=0.5 if gain else 1.0)
            if not gain and not exhausted:
                arm.effort *= TUNING.effort_step
            elif gain and exhausted:
                arm.effort = max(1.0, arm.effort / TUNING.effort_step)


def _first_share(kind: Kind, landscape: Landscape) -> float:
    if kind.needs == "groups" and landscape.groups:
        return 1 / len(landscape.groups.numbers)
    if kind.freeing is Freeing.CHOSEN:
        return TUNING.first_share / 2
    share = min(TUNING.first_share, TUNING.first_count / max(1, int(landscape.integers.sum())))
    return share / 2 if kind.freeing is Freeing.ACROSS else share  # which rounds it up to whole steps
