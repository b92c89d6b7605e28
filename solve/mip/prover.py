"""One solver's search for a MIP's proof, on a thread of its own.

It tells the others of its points and bounds, and takes nothing from them, so that it ends alike each time.
"""

import threading
from collections.abc import Callable

from lpattr.model.errors import Error
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.attempts import Attempts, Searcher
from lpattr.solve.mip.lineup import Role
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.contest import Entrant
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run

BY_THE_CLOCK = (Status.TIME_LIMIT, Status.INTERRUPTED)


class Prover(Entrant):
    def __init__(self, role: Role, incumbent: Incumbent, run: Run, on_news: Callable[[], None]) -> None:
        super().__init__(role.entry, run)
        self.role, self._incumbent, self._on_news = role, incumbent, on_news
        self.verdict: Outcome | None = None  # its last, unless that was refuted
        self.error: Exception | None = None  # why it is out, unless it is out of time
        self.attempts: Attempts | None = None
        self.announced = INF  # the best objective in its log, whose point CBC gives only when it stops
        self.announced_after = 0.0  # seconds of its call, for which it had a core
        self.asked: Request | None = None  # of its present call
        self._search_began = 0.0
        self._may_go_on = threading.Event()

    @property
    def is_searching(self) -> bool:
        return self.has_begun and not self.has_answer and not self.is_out

    @property
    def is_ahead(self) -> bool:
        """Whether it holds a better point than any that the others can use."""
        return self.is_searching and self._incumbent.is_behind(self.announced)

    @property
    def is_handing_over(self) -> bool:
        return self.run.channel.interrupts.asked

    def prove(self) -> None:
        """After each verdict it waits, to be cancelled or told to go on."""
        try:
            with self.run.channel.interrupts.waking(self._may_go_on.set):
                self._give_verdicts()
        except Exception as error:
            is_late = self.run.channel.interrupts.cancelled and isinstance(error, Error)
            self.error = None if is_late else error
        finally:
            self.is_out = not self.has_answer
            self._on_news()

    def go_on(self, rival: Array | None = None) -> None:
        """With more careful settings; from the point that has refuted it, if one has."""
        assert self.attempts
        if rival is not None:
            self.verdict, self.work = None, self.work + TUNING.penalty
            self._incumbent.withdraw_bound(self.name)
            self.attempts.go_on_from(rival, self._incumbent.found_by)
        self.has_answer = False
        self._may_go_on.set()

    def _give_verdicts(self) -> None:
        incumbent, self.engine = self._incumbent, self.entry.open()
        if self.role.solves_lps:
            self.run.engine = self.engine
        searcher = Searcher(self.name, self.engine.abilities.attempts, self._search)
        request = self.role.request.with_hooks(on_bounds=self._hear, on_point=lambda x: incumbent.offer(x, self.name))
        self.attempts = Attempts(incumbent.problem, self.run, request, searcher)
        while not self.run.channel.interrupts.cancelled:
            verdict = self.attempts.next_verdict()
            incumbent.take(verdict.x, verdict.found_by or self.name)
            incumbent.claim_bound(verdict.bound, self.name)
            if verdict.status in BY_THE_CLOCK:
                return
            self._may_go_on.clear()
            self.verdict, self.has_answer = verdict, True
            self._on_news()
            if not self.run.channel.interrupts.cancelled:
                self._may_go_on.wait()

    def _search(self, problem: Problem, request: Request) -> Claim:
        self._incumbent.withdraw_bound(self.name)  # an earlier call's claim did not stand
        self.announced, self.asked = INF, request
        self._search_began = self.runner.seconds_with_a_core()
        try:
            return self.call(problem, request, self._keep_its_point)
        finally:
            self.asked = None

    def _keep_its_point(self, claim: Claim) -> None:
        self._incumbent.offer(mended_point(self._incumbent.problem, claim.x, self.run), self.name)
        self.announced = INF

    def _hear(self, objective: float, bound: float) -> None:
        is_better = objective < self.announced
        self.announced = objective
        self._incumbent.claim_bound(bound, self.name)
        if is_better:
            self.announced_after = self.runner.seconds_with_a_core() - self._search_began
            self._incumbent.tell_of_change()
