"""An independent solver on the same problem. A MIP's optimum has no certificate, and every solver errs now and then."""

import threading
import time
from contextlib import suppress

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import FailedCheck
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import beats, closes_gap
from lpattr.solve.engines.highs.loading import is_safe_here
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run


class SecondOpinion:
    def __init__(self, incumbent: Incumbent, run: Run, request: Request) -> None:
        self.incumbent, self.problem = incumbent, incumbent.problem
        self.name = "CBC" if run.engine.abilities.solver == "HiGHS" else "HiGHS"
        self.run = run.branch()
        self.run.channel.log = None
        self.claim = Claim(None)
        self.announced = INF  # the best objective in its log, whose point CBC gives only when it stops
        self.has_looked, self.has_ended = threading.Event(), threading.Event()
        self.least_seconds = 0.0  # for which its process should run before it is stopped
        self.may_go_on = threading.Event()  # past its first look
        own = run.request().with_limits(deadline=request.limits.deadline).with_settings(presolve=-1)
        self._request = own.with_goal(**request.goal._asdict())

    def form(self) -> None:
        """Runs until it has a proof or is cancelled. After its first look it waits for `may_go_on`."""
        try:
            with suppress(FailedCheck):  # with no second opinion, the answer is only unconfirmed
                nonzeros = self.problem.matrix.nonzeros
                if self.name == "HiGHS" and nonzeros <= TUNING.most_for_a_look:
                    self._look()
                else:
                    self.least_seconds = TUNING.process_seconds + TUNING.seconds_per_nonzero * nonzeros
                self.has_looked.set()
                if not self.least_seconds and not self.is_decided:
                    self.may_go_on.wait()
                if not self.is_decided and not self.run.stop():
                    shared = self._request.with_hooks(best_known=lambda: self.incumbent.x)
                    self._ask("cbc" if self.name == "CBC" else "highs-child", shared)
            if self.claim.was_killed:
                raise SolverError(self.claim.detail)
        finally:
            self.end()

    def end(self) -> None:
        self.has_looked.set()
        self.has_ended.set()

    def end_by(self, deadline: float) -> None:
        """HiGHS tells of the points of its own sub-MIPs only when they end, which its deadline makes them do."""
        self._request = self._request.with_limits(deadline=deadline).with_settings(own_tolerances=deadline < INF)

    @property
    def is_ending(self) -> bool:
        return time.monotonic() > self._request.limits.deadline

    @property
    def holds_a_better_point(self) -> bool:
        """One that it has logged and not yet given."""
        return self.may_go_on.is_set() and self.incumbent.is_behind(self.announced)

    @property
    def is_decided(self) -> bool:
        return self.claim.status is not None and not self.claim.status.is_limit

    @property
    def proves_infeasible(self) -> bool:
        """Or that nothing is within the cutoff."""
        is_cut_off = self.claim.status is Status.OPTIMAL and self.claim.bound > self._request.goal.cutoff
        return (self.claim.status is Status.INFEASIBLE or is_cut_off) and self.incumbent.x is None

    @property
    def proves_optimal(self) -> bool:
        """That the shared incumbent is."""
        x, bound = self.incumbent.x, self.claim.bound
        if self.claim.status is not Status.OPTIMAL or x is None:
            return False
        return not beats(self.problem, x, bound) and closes_gap(self.problem, x, bound, self._request)

    def _look(self) -> None:
        """It takes no point from the others, so that it ends alike each time."""
        problem = self.problem
        open_way = ((problem.cost <= 0) & (problem.ub == INF)) | ((problem.cost >= 0) & (problem.lb == -INF))
        may_never_end = (open_way & problem.integer).any()  # HiGHS can push such bounds on without a look at the clock
        if may_never_end or not is_safe_here():
            deadline = min(self._request.limits.deadline, time.monotonic() + TUNING.look_patience)
            self._ask("highs-child", self._request.with_limits(work_seconds=TUNING.look_seconds, deadline=deadline))
            return
        seconds = TUNING.look_seconds
        for _ in range(TUNING.looks):
            before, deadline = time.thread_time(), min(self._request.limits.deadline, time.monotonic() + seconds)
            self._ask("highs", self._request.with_limits(deadline=deadline))
            if self.is_decided or time.thread_time() - before > TUNING.look_seconds / 2 or self.run.stop():
                return
            seconds *= 4

    def _ask(self, engine: str, request: Request) -> None:
        incumbent, run = self.incumbent, self.run
        run.engine = run.engine_named(engine)

        def hear(objective: float, bound: float) -> None:
            self.announced = objective
            incumbent.claim_bound(bound, self.name)

        def take(x: Array | None) -> None:
            incumbent.offer(x, self.name)

        claim = run.call(self.problem, request.with_hooks(on_bounds=hear, on_point=take))
        if claim.x is not None:
            take(point := claim.x if run.channel.interrupts.cancelled else mended_point(self.problem, claim.x, run))
            if point is None and claim.status is Status.OPTIMAL and request.settings.own_tolerances:
                self._ask(engine, request.with_settings(own_tolerances=False))  # its own are too loose for this model
                return
        if claim.status is Status.OPTIMAL or (claim.status and claim.status.is_limit):
            incumbent.claim_bound(claim.bound, self.name)
        self.claim = claim
