"""Several solvers on one problem, and whose answer stands.

That is the one with the least counted work, after a handicap, so a run ends alike under any load. It is known once
every other has done more work than that, or has ended. The clock decides only when to look.
"""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from lpattr.model.notices import note
from lpattr.model.numbers import INF
from lpattr.model.platform import IS_PORTABLE
from lpattr.model.result import Status
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.runtime.engine import Claim, Engine
from lpattr.solve.runtime.run import Run
from lpattr.solve.runtime.turns import Runner

_LOOK_AFTER = 1.5  # times the seconds in which a solver should have done the work that is asked of it
_SURE_SHARE = 0.9  # of the work that a solver reports when it is stopped, since stopping takes a few steps of its own
# A solver that has counted too little after so many times those seconds, and these more, is not waited for.
_STALL_AFTER, _STALL_SECONDS = 3.0, 1.0
_ANSWER_SECONDS = 0.5  # for it to answer a look. CBC is deaf for long in the root of a large model.
_NAP = 0.01  # seconds


class Handicap(NamedTuple):
    """In counted seconds. With a factor of 3, a solver keeps pace with the leader on a third of a core."""

    delay: float = 0.0
    factor: float = 1.0

    def score(self, work: float) -> float:
        return self.delay + self.factor * work

    def work_for(self, score: float) -> float:
        return (score - self.delay) / self.factor


class Entry(NamedTuple):
    """How a solver takes part."""

    name: str
    open: Callable[[], Engine]
    handicap: Handicap = Handicap()
    is_stand_in: bool = False  # its answer stands only when every other is out


class Entrant:
    """Its own thread calls `call`, and sets `has_answer` or `is_out`. The thread that holds the contest reads them."""

    def __init__(self, entry: Entry, run: Run) -> None:
        self.entry, self.name = entry, entry.name
        self.run = run.branch()
        if (log := run.channel.log) and self.name != run.engine.name:
            self.run.channel.log = lambda lines: log("\n".join(f"{self.name}: {each}" for each in lines.split("\n")))
        self.runner = Runner(self.run.channel.interrupts)
        self.runner.let_run(False)
        self.engine: Engine | None = None
        self.work = 0.0  # at least so much is done; once it has an answer, exactly so much
        self.has_begun = self.has_answer = self.is_out = False
        self._call: Run | None = None
        self._call_began = 0.0  # in its processor seconds
        self._first_look = INF  # the same
        self._is_looked_at = self._has_stalled = False
        self._slowness = 1.0  # processor seconds for a counted one, as far as a look has shown

    @property
    def standing(self) -> tuple[bool, float]:
        """The least is the best."""
        is_passed_over = self._has_stalled and not self.has_answer
        return self.entry.is_stand_in, INF if is_passed_over else self.entry.handicap.score(self.work)

    @property
    def seconds_since_a_look(self) -> float:
        """Of the processor, since the first."""
        return self.runner.processor_seconds() - self._first_look

    def call(self, problem: Problem, request: Request, on_stop: Callable[[Claim], None] | None = None) -> Claim:
        """A call that is stopped for a look goes to `on_stop`, and begins again at its next turn, exactly as before."""
        self.engine, before = self.engine or self.entry.open(), self.work

        def hear(work: float) -> None:
            self.work = max(self.work, before + work)

        while True:
            call = self.run.branch(self.engine)
            self._is_looked_at, self._call_began, self._call = False, self.runner.processor_seconds(), call
            claim = call.call(problem, request.with_hooks(on_work=hear))
            self._call = None
            was_looked_at = self._is_looked_at and claim.status is Status.INTERRUPTED
            if not was_looked_at or self.run.stop(request.limits.deadline):
                self.run.count(call.counts)
                self.work = before + claim.work
                return claim
            if on_stop:
                on_stop(claim)
            self._slowness = max(1.0, self._call_seconds / claim.work) if claim.work else INF
            hear(_SURE_SHARE * claim.work)
            self.runner.let_run(False)
            while self.run.channel.interrupts.paused and not self.run.stop(request.limits.deadline):
                time.sleep(_NAP)

    def look(self) -> None:
        """Stops its call for what it tells only at the end: its counts, and perhaps its point."""
        if call := self._call:
            self._is_looked_at, self._first_look = True, min(self._first_look, self.runner.processor_seconds())
            call.channel.interrupts.wind_up()

    def press(self, best: "Entrant", counts_alike: bool = False) -> None:
        """The contest waits only for it to pass the best. With `counts_alike`, its counts are as slow as the best's."""
        needed, seconds = self.entry.handicap.work_for(best.standing[1]), self.runner.processor_seconds()
        slowness_of_best = max(1.0, best.runner.processor_seconds() / max(1.0, best.work))
        expected = needed * max(self._slowness, slowness_of_best if counts_alike else 1.0)
        # A look that comes too soon costs all its work so far, so it first gets as long as the best would need.
        if self._tells_when_stopped and self._call_seconds > max(_LOOK_AFTER * expected, needed * slowness_of_best):
            self.look()
        has_had_its_say = not self._tells_when_stopped or self.seconds_since_a_look > _ANSWER_SECONDS
        is_overdue = seconds > _STALL_AFTER * needed * slowness_of_best + _STALL_SECONDS
        if has_had_its_say and is_overdue:
            self._has_stalled = True
            note(f"{self.name} was too slow to wait for, so another run may end with another, equally good solution")

    @property
    def _call_seconds(self) -> float:
        return self.runner.processor_seconds() - self._call_began

    @property
    def _tells_when_stopped(self) -> bool:
        """CBC does so at Ctrl-C, which not every system can send."""
        if not self.engine or self.engine.abilities.streams_work:
            return False
        return self.engine.abilities.streams_points or not IS_PORTABLE


Someone = TypeVar("Someone", bound=Entrant)


def best_answer(entrants: Sequence[Someone]) -> Someone | None:
    """Whose answer stands, unless one of those `ahead_of` it ends soon enough."""
    return min((each for each in entrants if each.has_answer), key=lambda each: each.standing, default=None)


def ahead_of(best: Someone, entrants: Sequence[Someone]) -> list[Someone]:
    """Those that could still win. Of two equal standings, the earlier entrant's is the better."""
    places = {each: (each.standing, place) for place, each in enumerate(entrants)}
    return [each for each in entrants if not each.is_out and places[each] < places[best]]
