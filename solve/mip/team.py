"""A MIP's main search with the searches beside it: the second opinion, and the improvement search.

They never steer the main search, so a run that ends before its limit ends alike each time. Their points count at a
limit, and against a claim that they refute.
"""

import time
from dataclasses import replace
from functools import partial
from typing import Self

from lpattr.model.notices import note
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import beats
from lpattr.solve.mip.improvement.improver import Improver
from lpattr.solve.mip.improvement.worker import Worker
from lpattr.solve.mip.main_search import MainSearch, Plan
from lpattr.solve.mip.replay import Replay
from lpattr.solve.mip.second_opinion import SecondOpinion
from lpattr.solve.mip.sharing import Standing, improver_weight, next_turns, opinion_weight
from lpattr.solve.mip.side_threads import Runner, SideThreads
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.run import Run

BY_THE_CLOCK = (Status.TIME_LIMIT, Status.INTERRUPTED)


class Team:
    def __init__(self, problem: Problem, run: Run, request: Request) -> None:
        self.run, self.request = run, request
        self.plan = plan = Plan.of(run, request)
        self.incumbent = Incumbent(problem, request, self._show, keeps=TUNING.kept_points)
        self.main = MainSearch(self.incumbent, run, plan, self._show)
        confirm = run.parameters["Confirm"]
        self.opinion = SecondOpinion(self.incumbent, run, request) if confirm != 0 or plan.races else None
        if self.opinion and plan.improves and confirm != 1 and not plan.races:
            self.opinion.end_by(plan.began + TUNING.handover_share * plan.limit)
        self._improvers = run.branch()
        self._replay = Replay(self.main, self.incumbent, self._improvers)
        self._threads = SideThreads()
        self._runners = [self.main.runner]
        self._opinion_runner: Runner | None = None
        self._proof_seen_at = INF

    def __enter__(self) -> Self:
        self.incumbent.offer(self.request.advice.start, "an earlier stage")
        self.incumbent.progressed_at.clear()
        if self.opinion and (self.plan.cores > 1 or self.plan.races):
            self._begin_opinion()
        self._threads.start("the sharing of cores", self._supervise)
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_side_searches()

    def hear_out(self) -> None:
        """The main search has a claim. The second opinion gets its bounded effort, or with Confirm=1 all it needs."""
        if not (opinion := self.opinion) or opinion.has_ended.is_set():
            return
        is_afterwards = self._opinion_runner is None
        self._improvers.cancel()
        runner = self._begin_opinion()
        while not opinion.has_looked.wait(TUNING.turn):
            pass
        seconds = INF if self.run.parameters["Confirm"] == 1 else opinion.least_seconds
        if is_afterwards and (share := TUNING.afterwards_share * self.main.seconds) > 1:
            seconds = max(seconds, share)
        if seconds > 0:
            opinion.may_go_on.set()
            runner.let_run(True)
        while runner.busy_seconds() < seconds and not opinion.has_ended.wait(TUNING.turn / 10):
            pass
        if opinion.holds_a_better_point:
            opinion.run.channel.interrupts.wind_up()
            opinion.has_ended.wait(opinion.least_seconds)

    def carry_on(self) -> None:
        """The main search is lost. The second opinion gets all the time that it needs."""
        if opinion := self.opinion:
            self._begin_opinion().let_run(True)
            opinion.may_go_on.set()
            while not opinion.has_ended.wait(TUNING.turn):
                pass

    @property
    def was_outrun(self) -> bool:
        return self.plan.races and self._is_settled()

    def at_limit(self, own: Outcome) -> Outcome:
        """The best point and the best sound bound of all. The others go on for as long as there is time."""
        incumbent = self.incumbent
        incumbent.offer(own.x, self.main.name)
        incumbent.claim_bound(own.bound, self.main.name)
        if own.status not in BY_THE_CLOCK:  # a limit on work gives the same point each time
            return replace(own, bound=-INF) if beats(incumbent.problem, incumbent.x, own.bound) else own
        while self.plan.improves and not self.run.stop(self.request.limits.deadline) and not self._is_settled():
            time.sleep(TUNING.turn / 5)
        if self.opinion and self.opinion.holds_a_better_point:
            self.opinion.has_ended.wait(TUNING.last_point_seconds)
        self._stop_side_searches()
        status = Status.INTERRUPTED if self.run.channel.interrupts.asked else Status.TIME_LIMIT
        bound, prover = incumbent.bound()
        return incumbent.outcome(status, bound, bounded_by=prover)

    def _show(self) -> None:
        if on_bounds := self.request.hooks.on_bounds:
            on_bounds(min(self.main.announced, self.incumbent.objective), self.incumbent.bound()[0])

    def _is_settled(self) -> bool:
        return self.opinion is not None and (self.opinion.proves_optimal or self.opinion.proves_infeasible)

    def _stop_side_searches(self) -> None:
        self._threads.are_ending.set()
        self._improvers.cancel()
        if self.opinion:
            self.opinion.run.cancel()
            self.opinion.may_go_on.set()
        self._threads.join()

    def _begin_opinion(self) -> Runner:
        assert self.opinion
        if self._opinion_runner is None:
            self._opinion_runner = Runner(self.opinion.run.channel.interrupts, self._opinion_weight)
            self._opinion_runner.let_run(True)
            self._runners.append(self._opinion_runner)
            if not self._threads.start("the second opinion", self.opinion.form):
                self.opinion.end()
        return self._opinion_runner

    def _begin_improvers(self) -> None:
        plan, request = self.plan, self.request
        improver = Improver(self.incumbent, request.advice.groups, request.settings.seed)
        count = min(TUNING.most_improvers, plan.cores if plan.limit < INF else max(1, plan.cores - 2))
        runs_root = self._opinion_runner is None and self.run.engine.abilities.solver != "HiGHS"
        for number in range(count):
            run = self._improvers.branch(self.run.engine_named("highs-child"))
            run.channel.log = None
            run.deadline = min(run.deadline, request.limits.deadline)
            self._runners.append(runner := Runner(run.channel.interrupts, partial(self._improver_weight, number)))
            worker = Worker(improver, run, runner.busy_seconds, number, count, runs_root)
            self._threads.start("the search for better solutions", partial(worker.work, self._is_settled))

    def _supervise(self) -> None:
        plan = self.plan
        improvers_at = min(TUNING.quiet_seconds, TUNING.quiet_share * plan.limit) if plan.improves else INF
        try:
            while not self._threads.are_ending.wait(TUNING.turn / 2 if plan.races else TUNING.turn):
                if self.main.is_running:
                    self._watch_main()
                if plan.elapsed >= improvers_at:
                    self._begin_improvers()
                    improvers_at = INF
                self._share_cores()
        finally:
            for runner in self._runners:
                runner.let_run(True)

    def _watch_main(self) -> None:
        main, elapsed = self.main, self.plan.elapsed
        if self.opinion:
            self.opinion.may_go_on.set()
        adds_nothing = self.incumbent.x is not None and not main.is_ahead
        has_lost_race = self.was_outrun and elapsed > TUNING.losers_seconds
        if has_lost_race or (adds_nothing and self.run.stop(self.request.limits.deadline)):
            main.run.cancel()
        else:
            main.ask_for_its_point_if_due(self.request)
        if self._replay.is_due():
            self._threads.start("the copying of a solution", self._replay.fetch)
        if self.opinion and self._is_settled() and self.request.settings.improve and not self.plan.races:
            self._proof_seen_at = min(self._proof_seen_at, elapsed)
            if elapsed > max(TUNING.race_note_seconds, 2 * self._proof_seen_at):
                note(f"{self.opinion.name} has a proof already; with `--solver race` the run would have ended")

    def _share_cores(self) -> None:
        plan, runners, now = self.plan, self._runners.copy(), self._standing()
        more_main_threads = self.main.threads - 1 if plan.limit < INF else 0
        cores = max(2 if plan.races else 1, plan.cores - more_main_threads)
        weights, credits = [each.weight(now) for each in runners], [each.credit for each in runners]
        for runner, turn in zip(runners, next_turns(weights, credits, cores, TUNING.turn)):
            runner.credit = turn.credit
            runner.let_run(turn.runs)

    def _standing(self) -> Standing:
        plan, incumbent = self.plan, self.incumbent
        opinion = self.opinion.name if self.opinion else ""
        since = {name: time.monotonic() - moment for name, moment in incumbent.progressed_at.copy().items()}
        return Standing(
            plan.cores,
            plan.limit,
            plan.elapsed,
            self.run.parameters["Heuristics"],
            incumbent.objective,
            main_bound=incumbent.bound_of(self.main.name),
            opinion_bound=incumbent.bound_of(opinion),
            main_is_ahead=self.main.is_ahead,
            since_side_gain=min((each for name, each in since.items() if name != self.main.name), default=INF),
            since_opinion_gain=since.get(opinion, INF),
        )

    def _improver_weight(self, number: int, now: Standing) -> float:
        return 0.0 if self._improvers.stop() or self._is_settled() else improver_weight(now, number)

    def _opinion_weight(self, now: Standing) -> float:
        assert self.opinion
        if self.opinion.has_ended.is_set():
            return 0.0
        is_urgent = self.opinion.is_ending or (self.plan.races and self.plan.limit == INF)
        return TUNING.own_core if is_urgent else opinion_weight(now)
