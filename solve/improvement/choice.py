"""Which kind of neighbourhood to try next, and how large: learnt from how the earlier sub-MIPs ended."""

import threading
from dataclasses import dataclass

import numpy as np

from lpattr.solve.improvement.neighbourhoods import KINDS, Freeing, Kind, Landscape

_FIRST_SHARE, _FIRST_COUNT = 0.2, 100  # of the variables that a kind counts, whichever frees fewer
_FIRST_STEP, _LEAST_STEP, _STEP_DECAY = 1.8, 1.15, 0.7  # factors of the share; the step shrinks at each reversal
_QUICK_STEP = 1.4
_EXPLORING = 0.25  # the share of choices that go to the kind that has had the least time
_MEMORY = 0.85  # each gain fades all earlier ones by this: late gains are small, and say more about what works now


@dataclass
class Arm:
    kind: Kind
    share: float
    step: float = _FIRST_STEP
    grew: bool | None = None
    tries: int = 0
    seconds: float = 0.0
    recent_gain: float = 0.0
    recent_seconds: float = 0.0

    def resize(self, grow: bool) -> None:
        if self.grew is not None and self.grew != grow:
            self.step = max(_LEAST_STEP, self.step**_STEP_DECAY)
        self.grew, self.share = grow, min(1.0, self.share * self.step if grow else self.share / self.step)


class Choice:
    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._lock = landscape, threading.Lock()
        has_continuous = bool((landscape.movable & ~landscape.integers).any())
        share = min(_FIRST_SHARE, _FIRST_COUNT / max(1, int(landscape.integers.sum())))
        self.arms = [
            Arm(kind, _FIRST_SHARE / 2 if kind.freeing is Freeing.CHOSEN else share)
            for kind in KINDS
            if has_continuous or kind.freeing is not Freeing.VARIABLES
        ]

    def next(self) -> Arm:
        with self._lock:
            landscape = self._landscape
            arms = [arm for arm in self.arms if not arm.kind.needs or getattr(landscape, arm.kind.needs) is not None]
            rates = np.array([arm.recent_gain / max(arm.recent_seconds, 1e-3) for arm in arms])
            if untried := [arm for arm in arms if not arm.tries]:
                arm = untried[0]
            elif not rates.any() or landscape.random.random() < _EXPLORING:
                arm = min(arms, key=lambda each: each.seconds)
            else:
                arm = arms[landscape.random.choice(len(arms), p=rates / rates.sum())]
            arm.tries += 1
            return arm

    def record(self, arm: Arm, gain: float, seconds: float, exhausted: bool, was_quick: bool) -> None:
        """A neighbourhood that held nothing better was too small, and one that was not searched through too large."""
        with self._lock:
            for each in self.arms if gain else ():
                each.recent_gain *= _MEMORY
                each.recent_seconds *= _MEMORY
            arm.recent_gain = arm.recent_gain + gain if gain else arm.recent_gain * _MEMORY
            arm.recent_seconds += seconds
            arm.seconds += seconds
            if exhausted and was_quick:
                arm.share = min(1.0, arm.share * _QUICK_STEP)
            elif not gain or not exhausted:
                arm.resize(grow=exhausted)
