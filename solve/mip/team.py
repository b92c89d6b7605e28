"""Several solvers on one MIP, with the improvement search beside them: whose verdict stands, and when.

It is the one with the least counted work, once the next solver has had a bounded time to second it or refute it.
"""

import threading
import time

from lpattr.model.numbers import INF
from lpattr.model.platform import IS_PORTABLE
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome, Proof
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.mip.lineup import Plan
from lpattr.solve.mip.losses import raise_if_all_failed, raise_if_fatal, warn_of_losses
from lpattr.solve.mip.prover import Prover
from lpattr.solve.mip.schedule import Schedule
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.mip.verdicts import Verdicts
from lpattr.solve.runtime.contest import ahead_of, best_answer
from lpattr.solve.runtime.run import Run
from lpattr.solve.runtime.turns import TURN

_GLANCE = TURN / 5  # seconds between two looks at the provers, once the end is near


class Team:
    def __init__(self, problem: Problem, run: Run, request: Request, plan: Plan) -> None:
        self._run, self._request, self._plan = run, request, plan
        self._incumbent = Incumbent(problem, request, self._show, keeps=TUNING.kept_points)
        self._news = threading.Event()
        self._provers = [Prover(role, self._incumbent, run, self._news.set) for role in plan.roles]
        self._own = next(each for each in self._provers if each.name == run.engine.name)
        self._verdicts = Verdicts(self._provers, self._incumbent, request)
        self._schedule = Schedule(self._provers, self._incumbent, run, request, plan)

    def solve(self) -> Outcome | None:
        """None if no thread can be started."""
        self._incumbent.offer(self._request.advice.start, "an earlier stage")
        self._incumbent.progressed_at.clear()
        try:
            winner = self._hold_contest()
        finally:
            self._schedule.end()
        for prover in [winner] if winner else self._provers:  # how far the others got differs from run to run
            self._run.count(prover.run.counts)
        if self._none_could_begin() and not self._must_stop():
            return None
        warn_of_losses(self._provers, self._own)
        if winner:
            return self._verdicts.outcome_of(winner)
        bound, prover_name = self._incumbent.bound()
        status = Status.INTERRUPTED if self._run.channel.interrupts.asked else Status.TIME_LIMIT
        return self._incumbent.outcome(status, bound, bounded_by=prover_name)

    def _hold_contest(self) -> Prover | None:
        """Until a verdict stands, or the time is up, or nobody is left."""
        may_improve, awaited, next_turn = self._plan.improves and self._plan.limit < INF, None, 0.0
        while not self._must_stop():
            has_news = self._news.is_set()
            self._news.clear()
            is_anyone_left = not all(each.is_out for each in self._provers)
            raise_if_fatal(self._own, self._request.limits, self._plan.is_bound_to_one)
            raise_if_all_failed(self._provers, may_improve)
            if not is_anyone_left and (not may_improve or self._none_could_begin()):
                return None
            self._verdicts.overrule()
            best = best_answer(self._provers)
            awaited_before, awaited = awaited, self._hurry_the_awaited(best) if best else None
            if best and not awaited:
                if self._stands(best):
                    return best
                continue
            if has_news or awaited != awaited_before or time.monotonic() >= next_turn:
                self._schedule.take_turns(awaited, is_unconfirmed=best is not None and self._wants_an_opinion(best))
                next_turn = time.monotonic() + TURN - _GLANCE
            seconds_left = min(self._request.limits.deadline - time.monotonic(), self._run.seconds_left)
            self._news.wait(min(_GLANCE if best else TURN, seconds_left))
        return self._last_words()

    def _must_stop(self) -> bool:
        return self._run.stop(self._request.limits.deadline) is not None

    def _none_could_begin(self) -> bool:
        return not any(each.engine or each.error for each in self._provers)

    def _stands(self, best: Prover) -> bool:
        """Asked last, since a prover's point reaches the incumbent before it ceases to be awaited."""
        if self._verdicts.is_refuted(best):
            return False
        if best.attempts and best.attempts.is_hasty and self._verdicts.proof_of(best) < Proof.CONFIRMED:
            best.go_on()
            self._news.set()
            return False
        return True

    def _hurry_the_awaited(self, best: Prover) -> list[Prover]:
        """Those that could still win, that owe an opinion, or that hold a point against the verdict."""
        others = [each for each in self._provers if not each.is_out and not each.has_answer]
        ahead = [] if self._plan.races else ahead_of(best, self._provers)
        due = [each for each in others if self._plan.elapsed >= each.role.begins_at] or others
        if not self._wants_an_opinion(best):
            owing = []
        elif self._plan.confirm == 1:
            owing = due
        else:
            owing = [each for each in due[:1] if not self._has_had_its_time(each)]
        objecting = [each for each in others if self._objects(each, best)]
        for prover in others:
            if prover in objecting and self._has_had_its_time(prover):
                prover.look()
            elif prover in ahead and prover not in owing and prover.entry.is_stand_in == best.entry.is_stand_in:
                prover.press(best)
        return [each for each in self._provers if each in ahead or each in owing or each in objecting]

    def _wants_an_opinion(self, best: Prover) -> bool:
        is_final = best.verdict is not None and not best.verdict.status.is_limit
        return is_final and self._plan.confirm != 0 and self._verdicts.proof_of(best) < Proof.CONFIRMED

    def _has_had_its_time(self, prover: Prover) -> bool:
        return prover.runner.processor_seconds() >= self._plan.opinion_seconds

    def _objects(self, prover: Prover, best: Prover) -> bool:
        """Its log shows a point that would refute the verdict, and it may yet hand that over."""
        verdict, has_time = best.verdict, prover.seconds_since_a_look < TUNING.objection_seconds
        is_final = verdict is not None and not verdict.status.is_limit
        return bool(verdict and is_final and has_time and prover.is_ahead and prover.announced < verdict.bound)

    def _last_words(self) -> Prover | None:
        """At the time limit or an interrupt: the points that only a solver has, and any verdict that there is."""
        while searching := [each for each in self._provers if each.is_searching]:
            for prover in searching:
                if not prover.is_ahead and (self._incumbent.x is not None or self._would_have_told(prover)):
                    prover.run.cancel()
            self._news.wait(_GLANCE)
            self._news.clear()
        raise_if_fatal(self._own, self._request.limits, self._plan.is_bound_to_one)
        if self._run.channel.interrupts.asked and self._incumbent.x is not None:
            return None  # the bound tells what was proved
        sound = [each for each in self._provers if each.verdict and not self._verdicts.is_refuted(each)]
        return min(sound, key=lambda each: each.standing, default=None)

    def _would_have_told(self, prover: Prover) -> bool:
        """Of a point, if it had one. CBC's log does, and CBC can take seconds to stop."""
        is_heard_live = prover.name == "CBC" and not IS_PORTABLE
        return is_heard_live and (prover.entry.is_stand_in or not self._plan.is_bound_to_one)

    def _show(self) -> None:
        if on_bounds := self._request.hooks.on_bounds:
            announced = min(each.announced for each in self._provers)
            on_bounds(min(announced, self._incumbent.objective), self._incumbent.bound()[0])
