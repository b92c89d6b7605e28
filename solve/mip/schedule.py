"""When each search of a MIP begins, and which have the cores."""

import time
from collections.abc import Callable
from functools import partial

from lpattr.model.numbers import INF
from lpattr.model.platform import IS_PORTABLE
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import allowed_gap
from lpattr.solve.engines.cpsat.presence import is_present
from lpattr.solve.mip.lineup import Plan
from lpattr.solve.mip.prover import Prover
from lpattr.solve.mip.replay import Replay
from lpattr.solve.mip.sharing import (
    Standing,
    improver_weight,
    leader_weight,
    opinion_weight,
    rest_weight,
    rival_weight,
    scout_weight,
)
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.interrupts import Interrupts
from lpattr.solve.runtime.run import Run
from lpattr.solve.runtime.side_threads import SideThreads
from lpattr.solve.runtime.turns import Runner, share_cores


class Schedule:
    def __init__(self, provers: list[Prover], incumbent: Incumbent, run: Run, request: Request, plan: Plan) -> None:
        self._provers, self._incumbent, self._run, self._request, self._plan = provers, incumbent, run, request, plan
        self._threads, self._beside = SideThreads(), run.branch()
        self._replays = [Replay(each, incumbent, self._beside) for each in provers if each.name == "CBC"]
        self._rest = Runner(Interrupts())  # its turns leave a core idle
        self._improvers: list[tuple[Runner, Callable[[Standing], float]]] = []  # each with its weight
        self._openings: list[Run] = []

    def take_turns(self, awaited: list[Prover] | None, is_unconfirmed: bool) -> None:
        """Once there is a verdict, the cores go to those that are `awaited`. Any other may second it on a spare one."""
        plan = self._plan
        if awaited is None and plan.improves and not self._improvers and plan.elapsed >= self._improvers_at:
            self._begin_improvers()
        while self._openings and self._incumbent.x is not None:
            self._openings.pop().cancel()
        if awaited is None:
            now = self._standing()
            weights = self._weights(now)
            rest = 0.0 if plan.races else rest_weight(now, weights[1:])
        else:
            rest = 0.0
            spare = [TUNING.spare * (is_unconfirmed and self._has_work(each)) for each in self._provers]
            weights = [1.0 if each in awaited else weight for each, weight in zip(self._provers, spare)]
        weights += [0.0] * (len(self._provers) + len(self._improvers) - len(weights))
        more_threads = self._provers[0].role.request.settings.threads - 1 if plan.limit < INF else 0
        runners = [each.runner for each in self._provers] + [runner for runner, _ in self._improvers]
        least_cores = 2 if plan.races else min(2, plan.cores)
        share_cores([self._rest, *runners], [rest, *weights], max(least_cores, plan.cores - more_threads))
        for prover in self._provers:
            if not prover.has_begun and not prover.run.channel.interrupts.paused:
                prover.has_begun = True
                if not self._threads.start(f"the search of {prover.name}", prover.prove):
                    prover.is_out = True
            self._ask_for_its_point_if_due(prover)
        for replay in self._replays:
            if awaited is None and replay.is_due():
                self._threads.start("the copying of a solution", replay.fetch)

    def end(self) -> None:
        self._threads.are_ending.set()
        self._beside.cancel()
        for prover in self._provers:
            prover.run.cancel()
        self._threads.join()

    @property
    def _is_guided(self) -> bool:
        """The user has said how to find good solutions within a limit, so that search goes first."""
        advice, plan = self._request.advice, self._plan
        return plan.improves and plan.limit < INF and (advice.groups is not None or advice.hints is not None)

    @property
    def _improvers_at(self) -> float:
        if self._is_guided:
            return 0.0
        share = TUNING.pointless_share if self._incumbent.x is None else TUNING.quiet_share
        return min(TUNING.quiet_seconds, share * self._plan.limit)

    def _begin_improvers(self) -> None:
        from lpattr.solve.mip.improvement.improver import Improver
        from lpattr.solve.mip.improvement.scout import Scout
        from lpattr.solve.mip.improvement.violation import ViolationSearch
        from lpattr.solve.mip.improvement.worker import Worker

        plan, request = self._plan, self._request
        for point in request.advice.others:
            self._incumbent.offer(point)
        improver = Improver(self._incumbent, request.advice, request.settings.seed, request.hooks.on_guided)
        violation = ViolationSearch(improver)
        count = min(TUNING.most_improvers, plan.cores if plan.limit < INF else max(1, plan.cores - 2))
        runs_root = all(each.name != "HiGHS" for each in self._provers)
        for number in range(count):
            run, runner = self._side_run()
            self._openings.append(opening := run.branch())
            worker = Worker(improver, violation, run, opening, runner.seconds_with_a_core, number, count, runs_root)
            self._improvers.append((runner, partial(improver_weight, number=number)))
            self._threads.start("the search for better solutions", worker.work)
        if plan.limit < INF and is_present():
            run, runner = self._side_run()
            scout = Scout(self._incumbent, run)
            self._improvers.append((runner, lambda now: scout_weight(now, scout.is_promising) * (not scout.is_over)))
            self._threads.start("CP-SAT's search for solutions", scout.work)

    def _side_run(self) -> tuple[Run, Runner]:
        run = self._beside.branch(self._run.engine_named("highs-child"))
        run.channel.log, run.deadline = None, min(run.deadline, self._request.limits.deadline)
        (runner := Runner(run.channel.interrupts)).let_run(False)
        return run, runner

    def _standing(self) -> Standing:
        plan, incumbent = self._plan, self._incumbent
        heuristics = self._run.parameters["Heuristics"] if plan.improves else 0.0
        solvers = [each.name for each in self._provers]
        gained_at = (moment for finder, moment in incumbent.progressed_at.copy().items() if finder not in solvers)
        since_gain = time.monotonic() - max(gained_at, default=-INF)
        return Standing(
            plan.cores, plan.limit, plan.elapsed, heuristics, incumbent.objective, incumbent.bound()[0], since_gain
        )

    def _weights(self, now: Standing) -> list[float]:
        """Of the provers, and then the improvers."""
        improvers = self._improvers if now.elapsed >= self._improvers_at else []  # a first point may put that off
        return [self._weight(each, now) for each in self._provers] + [weight(now) for _, weight in improvers]

    def _has_work(self, prover: Prover) -> bool:
        return not prover.is_out and not prover.has_answer and self._plan.elapsed >= prover.role.begins_at

    def _weight(self, prover: Prover, now: Standing) -> float:
        if not self._has_work(prover):
            return 0.0
        if prover.is_handing_over:
            return INF
        if prover is self._provers[0]:
            return leader_weight(now, self._plan.is_bound_to_one, finds_points_late=prover.name == "HiGHS")
        if prover.entry.is_stand_in:
            return TUNING.gaining
        is_owing = self._plan.confirm == 1 or prover.runner.processor_seconds() < self._plan.opinion_seconds
        weight = rival_weight(now, 1 / prover.entry.handicap.factor)
        if prover is self._provers[1] and is_owing:
            return max(weight, opinion_weight(now, self._is_guided, self._incumbent.problem.matrix.nonzeros))
        return weight

    def _ask_for_its_point_if_due(self, prover: Prover) -> None:
        """Near the limit and far from a proof, so that the improvement search can still use the point."""
        plan = self._plan
        if plan.improves and plan.elapsed > TUNING.handover_share * plan.limit and prover.is_ahead and not IS_PORTABLE:
            gap = prover.announced - self._incumbent.bound_of(prover.name)
            if gap > TUNING.far_from_proof_gaps * allowed_gap(prover.announced, self._request):
                prover.run.channel.interrupts.wind_up()
