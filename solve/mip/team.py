"""A MIP's main search with the searches beside it: the second opinion, and the improvement search.

They never steer the main search, so a run that ends before its limit ends alike each time. Their points count at a
limit, and against a claim that they refute.
"""

import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import Self

from lpattr.model.notices import note
from lpattr.model.numbers import INF, Array
from lpattr.model.platform import IS_PORTABLE
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap, beats
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.improvement.improver import Improver
from lpattr.solve.mip.improvement.worker import Worker
from lpattr.solve.mip.second_opinion import SecondOpinion
from lpattr.solve.mip.sharing import Runner, share_out
from lpattr.solve.mip.weights import Weights
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run

BY_THE_CLOCK = (Status.TIME_LIMIT, Status.INTERRUPTED)
_KEPT_POINTS = 10  # earlier ones, for neighbourhoods between two points
_TURN = 0.1  # seconds between two sharings of the cores
_MOST_IMPROVERS = 8  # each is a process with its own copy of a sub-MIP
# The improvement search begins after this share of the time, or these seconds. Easy models are over by then.
_QUIET_SHARE, _QUIET_SECONDS = 0.02, 2.0
_HARVEST_SHARE = 0.85  # from here on, CBC is asked for a point that only it has, while there is time to write it
_RESTART_LEAD, _RESTART_WAIT, _MOST_RESTARTS = 0.1, 0.04, 1  # shares of the objective and of the time limit
_AFTERWARDS_SHARE = 0.25  # with one core, the second opinion may take this share of the main search's time
_FAR_FROM_PROOF_SECONDS, _FAR_FROM_PROOF_GAPS = 5.0, 10  # still running after these; or this many times MIPGap away
_LOSERS_SECONDS = 0.3  # the loser of a race gives the second opinion, if it can in this time
_LAST_POINT_SECONDS = 1.0  # past the limit, for a second opinion that has a better point to write


class Team:
    def __init__(self, problem: Problem, run: Run, request: Request) -> None:
        self.problem, self.run, self.request, given = problem, run, request, run.parameters
        self.incumbent = Incumbent(problem, request, self._show, keeps=_KEPT_POINTS)
        self.began, self._cores = time.monotonic(), run.free_cores
        self._seconds = min(request.limits.deadline, run.deadline) - self.began
        self._races = given["Solver"].lower() == "race" and request.limits.nodes == request.limits.solutions == INF
        self._improves = (
            request.settings.improve and given["Heuristics"] > 0 and (self._cores > 1 or self._seconds < INF)
        )
        wanted = given["Confirm"] != 0 or self._races
        self.opinion = SecondOpinion(self.incumbent, run, request) if wanted else None
        if self.opinion and self._improves and given["Confirm"] != 1 and not self._races:
            self.opinion.end_by(self.began + _HARVEST_SHARE * self._seconds)
        self._weights = Weights(
            self.incumbent, run.engine.name, self._cores, self._seconds, self.began, given["Heuristics"]
        )
        self._main, self._helpers = run.branch(), run.branch()
        self._announced = INF  # the best objective that the main search has logged
        self._main_is_running, self._main_ended, self._main_threads = False, self.began, 1
        self._go_on, self._over = threading.Event(), threading.Event()
        self._threads: list[threading.Thread] = []
        self._runners = [Runner(self._main.channel.interrupts, self._main_weight)]
        self._opinion_runner: Runner | None = None
        self._proof_seen_at = self._far_ahead_since = INF
        self._restarts = 0
        self._errors: list[BaseException] = []

    def __enter__(self) -> Self:
        self.incumbent.offer(self.request.advice.start, "an earlier stage")
        self.incumbent.progressed_at.clear()
        if self.opinion and (self._cores > 1 or self._races):
            self._begin_opinion()
        self._spawn(self._supervise)
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_helpers()
        if self._errors:
            raise self._errors[0]

    def call(self, request: Request) -> Claim:
        """One call of the main engine. If it was stopped for the others' sake, its status is a limit.

        CBC gives its points only when it stops. If it is stopped early for one, it starts again exactly as before.
        """
        name = self.run.engine.name
        self.incumbent.withdraw_bound(name)  # an earlier call's claim did not stand
        while True:
            restarts, claim = self._restarts, self._call(request)
            if (
                restarts == self._restarts
                or claim.status is not Status.INTERRUPTED
                or self.run.stop(request.limits.deadline)
            ):
                return claim
            self.incumbent.offer(mended_point(self.problem, claim.x, self.run), name)

    def _call(self, request: Request) -> Claim:
        name, self._main, self._announced = self.run.engine.name, self.run.branch(), INF
        self._main.counts, self._runners[0].interrupts = self.run.counts, self._main.channel.interrupts

        def hear(objective: float, bound: float) -> None:
            self._announced = objective
            self.incumbent.claim_bound(bound, name)
            self._show()

        def take(x: Array) -> None:
            self.incumbent.offer(x, name)

        if self._improves and self._seconds < INF:
            request = request.with_settings(threads=(request.settings.threads + 1) // 2)
        self._main_threads, self._main_is_running = request.settings.threads, True
        try:
            return self._main.call(self.problem, request.with_hooks(on_bounds=hear, on_point=take))
        finally:
            self._main_is_running, self._main_ended = False, time.monotonic()

    def hear_out(self) -> None:
        """The main search has a claim. The second opinion gets its bounded effort, or with Confirm=1 all it needs."""
        if not (opinion := self.opinion) or opinion.has_ended.is_set():
            return
        is_afterwards = self._opinion_runner is None
        self._helpers.cancel()
        runner = self._begin_opinion()
        while not opinion.has_looked.wait(_TURN):
            pass
        seconds = INF if self.run.parameters["Confirm"] == 1 else opinion.least_seconds
        if is_afterwards and (share := _AFTERWARDS_SHARE * (self._main_ended - self.began)) > 1:
            seconds = max(seconds, share)
        if seconds > 0:
            self._go_on.set()
            runner.let_run(True)
        while runner.busy_seconds() < seconds and not opinion.has_ended.wait(_TURN / 10):
            pass
        if self.incumbent.is_behind(opinion.announced) and self._go_on.is_set():
            opinion.run.channel.interrupts.wind_up()
            opinion.has_ended.wait(opinion.least_seconds)

    @property
    def was_outrun(self) -> bool:
        return self._races and self._is_settled()

    def at_limit(self, own: Outcome) -> Outcome:
        """The best point and the best sound bound of all. The others go on for as long as there is time."""
        self.incumbent.offer(own.x, self.run.engine.name)
        self.incumbent.claim_bound(own.bound, self.run.engine.name)
        if own.status not in BY_THE_CLOCK:  # a limit on work gives the same point each time
            return replace(own, bound=-INF) if beats(self.problem, self.incumbent.x, own.bound) else own
        while self._improves and not self.run.stop(self.request.limits.deadline) and not self._is_settled():
            time.sleep(_TURN / 5)
        if (opinion := self.opinion) and self._go_on.is_set() and self.incumbent.is_behind(opinion.announced):
            opinion.has_ended.wait(_LAST_POINT_SECONDS)
        self._stop_helpers()
        return self._best(Status.INTERRUPTED if self.run.channel.interrupts.asked else Status.TIME_LIMIT)

    def _best(self, status: Status) -> Outcome:
        bound, prover = self.incumbent.bound()
        return self.incumbent.outcome(status, bound, bounded_by=prover)

    def _show(self) -> None:
        if self.request.hooks.on_bounds:
            self.request.hooks.on_bounds(min(self._announced, self.incumbent.objective), self.incumbent.bound()[0])

    def _spawn(self, work: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                work()
            except BaseException as error:  # raised again in the caller's thread
                self._errors.append(error)

        self._threads.append(thread := threading.Thread(target=copy_context().run, args=(guarded,), daemon=True))
        thread.start()

    def _stop_helpers(self) -> None:
        self._over.set()
        self._helpers.cancel()
        if self.opinion:
            self.opinion.run.cancel()
        self._go_on.set()
        for thread in self._threads:  # the supervisor may add one while it is awaited
            thread.join()

    def _begin_opinion(self) -> Runner:
        assert self.opinion
        if self._opinion_runner is None:
            self._opinion_runner = Runner(self.opinion.run.channel.interrupts, self._opinion_weight)
            self._opinion_runner.let_run(True)
            self._runners.append(self._opinion_runner)
            self._spawn(partial(self.opinion.form, self._go_on))
        return self._opinion_runner

    def _supervise(self) -> None:
        wants_improvers = self._improves
        try:
            while not self._over.wait(_TURN / 2 if self._races else _TURN):
                elapsed = self._weights.elapsed
                if self._main_is_running:
                    self._go_on.set()
                    self._watch_main(elapsed)
                if wants_improvers and elapsed >= min(_QUIET_SECONDS, _QUIET_SHARE * self._seconds):
                    self._begin_improvers()
                    wants_improvers = False
                more_main_threads = self._main_threads - 1 if self._seconds < INF else 0
                share_out(self._runners.copy(), max(1 + self._races, self._cores - more_main_threads), _TURN)
        finally:
            for runner in self._runners:
                runner.let_run(True)

    def _watch_main(self, elapsed: float) -> None:
        knows_better = self.incumbent.is_behind(self._announced)
        adds_nothing = self.incumbent.x is not None and not knows_better
        has_lost_race = self.was_outrun and elapsed > _LOSERS_SECONDS
        is_harvest_time = self._improves and elapsed > _HARVEST_SHARE * self._seconds
        if has_lost_race or (adds_nothing and self.run.stop(self.request.limits.deadline)):
            self._main.cancel()
        elif knows_better and is_harvest_time and self._is_far_from_proof() and not IS_PORTABLE:
            self._main.channel.interrupts.wind_up()
        elif self._is_worth_a_restart(elapsed):
            self._restarts += 1
            self._main.channel.interrupts.wind_up()
        if self.opinion and self._is_settled() and self.request.settings.improve and not self._races:
            self._proof_seen_at = min(self._proof_seen_at, elapsed)
            if elapsed > max(_FAR_FROM_PROOF_SECONDS, 2 * self._proof_seen_at):
                note(f"{self.opinion.name} has a proof already; with `--solver race` the run would have ended")

    def _is_worth_a_restart(self, elapsed: float) -> bool:
        """Whether CBC, far from a proof, has for a while held a point far better than any that the others can use."""
        if not self._improves or self._seconds == INF or IS_PORTABLE or self._main.stop():
            return False
        announced, bound = self._announced, self.incumbent.bound()[0]
        lead = _RESTART_LEAD * abs(announced)
        is_far_ahead = bound + lead < announced < self.incumbent.objective - lead
        self._far_ahead_since = min(self._far_ahead_since, elapsed) if is_far_ahead else INF
        has_waited = elapsed - self._far_ahead_since > _RESTART_WAIT * self._seconds
        return has_waited and self._restarts < _MOST_RESTARTS and elapsed < self._seconds / 2

    def _is_far_from_proof(self) -> bool:
        bound = self.incumbent.bound_of(self.run.engine.name)
        return self._announced - bound > _FAR_FROM_PROOF_GAPS * allowed_gap(self._announced, self.request)

    def _is_settled(self) -> bool:
        return self.opinion is not None and (self.opinion.proves_optimal or self.opinion.proves_infeasible)

    def _begin_improvers(self) -> None:
        improver = Improver(self.incumbent, self.request.advice.groups, self.request.settings.seed)
        count = min(_MOST_IMPROVERS, self._cores if self._seconds < INF else max(1, self._cores - 2))
        runs_root = self._opinion_runner is None and self.run.engine.abilities.solver != "HiGHS"
        for number in range(count):
            run = self._helpers.branch(self.run.engine_named("highs-child"))
            run.channel.log, run.deadline = None, min(run.deadline, self.request.limits.deadline)
            self._runners.append(runner := Runner(run.channel.interrupts, partial(self._improver_weight, number)))
            worker = Worker(improver, run, runner.busy_seconds, number, count, runs_root)
            self._spawn(partial(worker.work, self._is_settled))

    def _improver_weight(self, number: int) -> float:
        return 0.0 if self._helpers.stop() or self._is_settled() else self._weights.of_improver(number)

    def _opinion_weight(self) -> float:
        assert self.opinion
        is_urgent = self.opinion.is_ending or (self._races and self._seconds == INF)
        return 0.0 if self.opinion.has_ended.is_set() else self._weights.of_opinion(self.opinion.name, is_urgent)

    def _main_weight(self) -> float:
        if not self._main_is_running:
            return 0.0
        may_give_way = self._improves and not self._main.channel.interrupts.asked
        return self._weights.of_main(self._announced) if may_give_way else INF
