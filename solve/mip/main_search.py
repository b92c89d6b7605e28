"""The search whose proof ends a run. CBC gives its points only when it stops, so it is sometimes stopped for one."""

import time
from collections.abc import Callable
from typing import NamedTuple

from lpattr.model.numbers import INF, Array
from lpattr.model.platform import IS_PORTABLE
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.sharing import Standing, main_weight
from lpattr.solve.mip.side_threads import Runner
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run


class Plan(NamedTuple):
    """What is settled before the searches begin."""

    began: float
    limit: float  # seconds
    cores: int
    races: bool  # the first proof ends the run, whoever has it
    improves: bool

    @classmethod
    def of(cls, run: Run, request: Request) -> "Plan":
        given, limits, began = run.parameters, request.limits, time.monotonic()
        limit = min(limits.deadline, run.deadline) - began
        races = given["Solver"].lower() == "race" and limits.nodes == limits.solutions == INF
        improves = request.settings.improve and given["Heuristics"] > 0 and (run.free_cores > 1 or limit < INF)
        return cls(began, limit, run.free_cores, races, improves)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began


class MainSearch:
    def __init__(self, incumbent: Incumbent, run: Run, plan: Plan, on_progress: Callable[[], None]) -> None:
        self._incumbent, self._whole_run, self._plan, self._on_progress = incumbent, run, plan, on_progress
        self.name = run.engine.name
        self.run = run.branch()  # of the present call
        self.runner = Runner(self.run.channel.interrupts, self._weight)
        self.announced = INF  # the best objective in its log
        self.announced_after = 0.0  # seconds of its call, for which it had a core
        self.request: Request | None = None  # of the present call
        self.threads = 1
        self.is_running = False
        self.seconds = 0.0  # from the plan's beginning to the end of its last call
        self._restarts = 0
        self._far_ahead_since = INF

    @property
    def is_ahead(self) -> bool:
        """Whether it holds a better point than any that the others can use."""
        return self._incumbent.is_behind(self.announced)

    def call(self, request: Request) -> Claim:
        """If it was stopped for the others' sake, its status is a limit. A restart begins exactly as before."""
        incumbent, run = self._incumbent, self._whole_run
        incumbent.withdraw_bound(self.name)  # an earlier call's claim did not stand
        while True:
            restarts = self._restarts
            claim = self._call_once(request)
            is_restarted = restarts < self._restarts and claim.status is Status.INTERRUPTED
            if not is_restarted or run.stop(request.limits.deadline):
                return claim
            incumbent.offer(mended_point(incumbent.problem, claim.x, run), self.name)

    def ask_for_its_point_if_due(self, request: Request) -> None:
        """Near the limit, or once before that if it is far ahead."""
        plan, elapsed = self._plan, self._plan.elapsed
        if not plan.improves or plan.limit == INF or IS_PORTABLE:
            return
        gap = self.announced - self._incumbent.bound_of(self.name)
        is_far_from_proof = gap > TUNING.far_from_proof_gaps * allowed_gap(self.announced, request)
        if self.is_ahead and is_far_from_proof and elapsed > TUNING.handover_share * plan.limit:
            self.run.channel.interrupts.wind_up()
        elif not self.run.stop() and self._is_worth_a_restart(elapsed):
            self._restarts += 1
            self.run.channel.interrupts.wind_up()

    def _call_once(self, request: Request) -> Claim:
        incumbent, plan = self._incumbent, self._plan
        self.run = self._whole_run.branch()
        self.run.counts = self._whole_run.counts
        self.runner.interrupts = self.run.channel.interrupts
        self.announced = INF
        self.runner.let_run(True)
        worked_before = self.runner.busy_seconds()

        def hear(objective: float, bound: float) -> None:
            if objective < self.announced:
                self.announced_after = self.runner.busy_seconds() - worked_before
            self.announced = objective
            incumbent.claim_bound(bound, self.name)
            self._on_progress()

        def take(x: Array) -> None:
            incumbent.offer(x, self.name)

        if plan.improves and plan.limit < INF:
            request = request.with_settings(threads=(request.settings.threads + 1) // 2)
        self.request, self.threads = request, request.settings.threads
        self.is_running = True
        try:
            return self.run.call(incumbent.problem, request.with_hooks(on_bounds=hear, on_point=take))
        finally:
            self.is_running = False
            self.seconds = plan.elapsed

    def _is_worth_a_restart(self, elapsed: float) -> bool:
        """Whether, far from a proof, it has for a while held a point far better than any that the others can use."""
        announced, limit = self.announced, self._plan.limit
        lead = TUNING.restart_lead * abs(announced)
        is_far_ahead = self._incumbent.bound()[0] + lead < announced < self._incumbent.objective - lead
        self._far_ahead_since = min(self._far_ahead_since, elapsed) if is_far_ahead else INF
        has_waited = elapsed - self._far_ahead_since > TUNING.restart_wait * limit
        return has_waited and self._restarts < TUNING.most_restarts and elapsed < limit / 2

    def _weight(self, now: Standing) -> float:
        if not self.is_running:
            return 0.0
        may_give_way = self._plan.improves and not self.run.channel.interrupts.asked
        return main_weight(now) if may_give_way else INF
