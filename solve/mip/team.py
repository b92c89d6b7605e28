"""Several solvers on one MIP, with the improvement search beside them: whose verdict stands, and when.

A MIP's optimum has no certificate, and every solver errs now and then. So any search's point counts against a verdict,
and the other solvers get a bounded time to second it.
"""

import threading
import time
from dataclasses import replace

import numpy as np

from lpattr.model.errors import FileError, in_one_line
from lpattr.model.notices import warn
from lpattr.model.numbers import INF
from lpattr.model.platform import IS_PORTABLE
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import FailedCheck, Outcome, Proof
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import beats, closes_gap, is_within
from lpattr.solve.mip.attempts import NearlyWhole
from lpattr.solve.mip.lineup import Plan
from lpattr.solve.mip.prover import Prover
from lpattr.solve.mip.schedule import Schedule
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.contest import ahead_of, best_answer
from lpattr.solve.runtime.run import Run
from lpattr.solve.runtime.turns import TURN

_LOOKS_A_TURN = 5  # once there is a verdict


class Team:
    def __init__(self, problem: Problem, run: Run, request: Request, plan: Plan) -> None:
        self._problem, self._run, self._request, self._plan = problem, run, request, plan
        self._incumbent = Incumbent(problem, request, self._show, keeps=TUNING.kept_points)
        self._news = threading.Event()
        self._provers = [Prover(role, self._incumbent, run, self._news.set) for role in plan.roles]
        self._schedule = Schedule(self._provers, self._incumbent, run, request, plan)
        self._awaited: list[Prover] | None = None  # once there is a verdict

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
        if not any(each.engine or each.error for each in self._provers) and not self._must_stop():
            return None
        outcome = self._verdict_of(winner) if winner else self._at_limit()
        for prover in self._provers:
            if self._is_missed(prover):
                assert prover.error
                warn(f"the run went on without {prover.name}: {in_one_line(prover.error)}")
        return outcome

    def _hold_contest(self) -> Prover | None:
        """Until a verdict stands, or the time is up, or nobody is left."""
        next_turn = 0.0
        while not self._must_stop():
            has_news = self._news.is_set()
            self._news.clear()
            self._raise_if_fatal()
            self._overrule()
            awaited_before = self._awaited
            if winner := self._winner():
                return winner
            if all(each.is_out for each in self._provers) and not (self._plan.improves and self._plan.limit < INF):
                return None
            if has_news or self._awaited != awaited_before or time.monotonic() >= next_turn:
                self._schedule.take_turns(self._awaited, self._is_unconfirmed())
                next_turn = time.monotonic() + 0.9 * TURN
            pause = TURN if self._awaited is None else TURN / _LOOKS_A_TURN
            self._news.wait(min(pause, self._request.limits.deadline - time.monotonic(), self._run.seconds_left))
        return self._last_words()

    def _is_unconfirmed(self) -> bool:
        best = best_answer(self._provers)
        return bool(best and self._run.parameters["Confirm"] != 0 and self._proof_of(best) < Proof.CONFIRMED)

    def _must_stop(self) -> bool:
        return self._run.stop(self._request.limits.deadline) is not None

    def _winner(self) -> Prover | None:
        """If there is a verdict that does not stand yet, this finds who is awaited, and hurries them."""
        if not (best := best_answer(self._provers)):
            self._awaited = None
            return None
        ahead = [] if self._plan.races else ahead_of(best, self._provers)
        owed = [each for each in self._provers if self._is_owed_time(each, best)]
        self._awaited = [each for each in self._provers if each in ahead or each in owed]
        for prover in self._awaited:
            if prover.is_ahead and prover.announced < self._verdict(best).bound and self._has_had_its_time(prover):
                prover.look()
            elif prover in ahead and prover.rank == best.rank and prover not in owed:
                prover.press(best)
        if self._awaited:
            return None
        if self._is_hasty(best):
            best.go_on()
            self._awaited = None
            self._news.set()
            return None
        return best

    def _is_owed_time(self, prover: Prover, best: Prover) -> bool:
        """To second the best verdict, or to hand over a point that refutes it."""
        verdict, confirm = self._verdict(best), self._run.parameters["Confirm"]
        if prover.is_out or prover.has_answer or verdict.status.is_limit:
            return False
        seconds = prover.runner.processor_seconds()
        if (
            prover.is_ahead
            and prover.announced < verdict.bound
            and seconds < 2 * self._opinion_seconds + self._plan.elapsed / 2
        ):
            return True
        if confirm == 0 or self._proof_of(best) >= Proof.CONFIRMED:
            return False
        second = next(each for each in self._provers if each is not best and not each.is_out and not each.has_answer)
        return confirm == 1 or (prover is second and not self._has_had_its_time(prover))

    @property
    def _opinion_seconds(self) -> float:
        least = TUNING.losers_seconds if self._plan.races else TUNING.opinion_seconds
        return least + TUNING.seconds_per_nonzero * self._problem.matrix.nonzeros

    def _has_had_its_time(self, prover: Prover) -> bool:
        return prover.runner.processor_seconds() >= self._opinion_seconds

    def _is_hasty(self, prover: Prover) -> bool:
        return bool(prover.attempts and prover.attempts.is_hasty) and self._proof_of(prover) < Proof.CONFIRMED

    def _overrule(self) -> None:
        rival, finder = self._incumbent.x, self._incumbent.found_by
        for prover in self._provers:
            verdict = prover.verdict if prover.has_answer else None
            if not verdict or verdict.status.is_limit or not beats(self._problem, rival, verdict.bound):
                continue
            claimed = "gave a bound" if isinstance(verdict, NearlyWhole) else "called a solution optimal"
            if verdict.status is Status.INFEASIBLE:
                claimed = "called the model infeasible"
            if finder != prover.name:
                found = "a better solution" if verdict.x is not None else "a solution"
                warn(f"{prover.name} {claimed}, but {finder} found {found}; the search went on from there")
            prover.go_on(rival)

    def _proof_of(self, prover: Prover) -> Proof:
        verdict, problem = self._verdict(prover), self._problem
        if verdict.proof is not Proof.CLAIMED or isinstance(verdict, NearlyWhole):
            return verdict.proof
        if is_within(verdict.objective, _least_in_the_box(problem), problem):
            return Proof.CERTIFIED
        return Proof.CONFIRMED if any(self._seconds(each, prover) for each in self._provers) else Proof.CLAIMED

    def _seconds(self, other: Prover, prover: Prover) -> bool:
        if not other.engine or not prover.engine or other.engine.abilities.solver == prover.engine.abilities.solver:
            return False
        bound = max(self._incumbent.bound_of(other.name), other.verdict.bound if other.verdict else -INF)
        if beats(self._problem, self._incumbent.x, bound):
            return False
        x = self._incumbent.x
        return bound == INF if x is None else closes_gap(self._problem, x, bound, self._request)

    def _verdict(self, prover: Prover) -> Outcome:
        assert prover.verdict
        return prover.verdict

    def _verdict_of(self, winner: Prover) -> Outcome:
        """A ray outranks it, since solvers call an unbounded problem infeasible too, or optimal far out."""
        verdict = self._verdict(winner)
        if verdict.status.is_limit:  # on work, which gives the same point each time
            return replace(verdict, bound=-INF) if beats(self._problem, self._incumbent.x, verdict.bound) else verdict
        unbounded = (each.verdict for each in self._provers if each.verdict and each.verdict.status is Status.UNBOUNDED)
        return next(unbounded, replace(verdict, proof=self._proof_of(winner)))

    def _last_words(self) -> Prover | None:
        """At the time limit or an interrupt: the points that only a solver has, and any verdict that there is."""
        while searching := [each for each in self._provers if each.is_searching]:
            for prover in searching:
                if not prover.is_ahead and (self._incumbent.x is not None or self._would_have_told(prover)):
                    prover.run.cancel()
            self._news.wait(TURN / _LOOKS_A_TURN)
            self._news.clear()
        self._raise_if_fatal()
        x = self._incumbent.x
        sound = [each for each in self._provers if each.verdict and not beats(self._problem, x, each.verdict.bound)]
        is_cut_short = self._run.channel.interrupts.asked and x is not None  # its bound tells what was proved
        return None if is_cut_short else min(sound, key=lambda each: each.standing, default=None)

    def _would_have_told(self, prover: Prover) -> bool:
        """Of a point, if it had one. CBC's log does, and CBC can take a second to stop."""
        is_heard_live = prover.name == "CBC" and not IS_PORTABLE
        return is_heard_live and not self._plan.is_bound_to_one and not self._run.channel.interrupts.asked

    def _at_limit(self) -> Outcome:
        """The best point and the best sound bound of all."""
        errors = [each.error for each in self._provers if each.error]
        if errors and not self._must_stop() and all(each.error or not each.engine for each in self._provers):
            raise next((each for each in errors if isinstance(each, FailedCheck) and each.x is not None), errors[0])
        status = Status.INTERRUPTED if self._run.channel.interrupts.asked else Status.TIME_LIMIT
        bound, prover = self._incumbent.bound()
        return self._incumbent.outcome(status, bound, bounded_by=prover)

    def _raise_if_fatal(self) -> None:
        """The run's own solver cannot run at all, or the user has asked for it and it has never given a point."""
        own = next(each for each in self._provers if each.name == self._run.engine.name)
        if not (error := own.error):
            return
        limits, attempts = self._request.limits, own.attempts
        if isinstance(error, FileError) or (attempts and attempts.was_killed):
            is_fatal = min(limits.nodes, limits.solutions) < INF  # the others obey no such limit
        elif isinstance(error, FailedCheck):
            is_fatal = self._plan.is_bound_to_one and not (attempts and attempts.best.x is not None)
        else:
            is_fatal = True
        if is_fatal:
            raise error

    def _is_missed(self, prover: Prover) -> bool:
        """One whose answers only failed the check leaves the verdict unconfirmed, which needs no warning."""
        if not isinstance(prover.error, FailedCheck) or not prover.attempts:
            return prover.error is not None
        never_gave_a_point = prover.attempts.best.x is None and prover.name == self._run.engine.name
        return prover.attempts.was_killed or never_gave_a_point

    def _show(self) -> None:
        if on_bounds := self._request.hooks.on_bounds:
            announced = min(each.announced for each in self._provers)
            on_bounds(min(announced, self._incumbent.objective), self._incumbent.bound()[0])


def _least_in_the_box(problem: Problem) -> float:
    costly = problem.cost != 0
    return float(problem.cost[costly] @ np.where(problem.cost > 0, problem.lb, problem.ub)[costly]) + problem.offset
