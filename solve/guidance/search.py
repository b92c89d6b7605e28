"""The stages of a MIP solve, in order. Only a search of the whole model gives a bound or a final status."""

import time
from dataclasses import replace
from typing import Any, NamedTuple

from lpattr.model.access import stored
from lpattr.model.notices import counted, note, warn
from lpattr.model.numbers import INF, UNDEFINED, Array, rounded
from lpattr.model.result import Status
from lpattr.solve.core.outcome import Outcome, Proof, weakest
from lpattr.solve.core.request import Goal, Request
from lpattr.solve.core.verifier.gaps import allowed_gap, beats
from lpattr.solve.guidance.hints import followed, try_hints
from lpattr.solve.guidance.partition import Partition
from lpattr.solve.guidance.pool import Pool
from lpattr.solve.guidance.stage import Search
from lpattr.solve.guidance.starts import try_starts
from lpattr.solve.runtime.run import Run, Solve
from lpattr.solve.transforms.reformulations.plain import Plain

_FIRST_SLICE = 500  # nodes; each later slice has ten times as many
_TIMELINE_STEP = 1.02  # from one entry's time to the next, so that a long run has a short timeline
_KEPT_FOR_AFTERWARDS = 0.2  # of the time, for the partition heuristic after the search
_BESIDE_IMPROVEMENT = 0.2
_DECIDED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class Searched(NamedTuple):
    outcome: Outcome
    pool: list[Array]
    report: list[dict[str, Any]]  # what the guidance did
    timeline: list[tuple[float, float, float]]  # seconds, incumbent and bound, in the user's sense


def solve_discrete(plain: Plain, run: Run, request: Request, solve: Solve) -> Searched:
    mode = run.parameters["PoolSearchMode"]
    if mode:
        request = request.with_settings(threads=1)  # Threads must not change which of several equal solutions are kept
    if mode == 2:
        request = request.with_goal(gap=0.0, gap_abs=Goal().gap_abs)  # the n best begin with the very best
    if request.limits.iterations < INF:
        note("on a MIP, IterationLimit applies to the root relaxation only")
        relaxation = replace(plain.problem.relaxed(), quadratic=None, quadratic_rows=None)
        root = solve(relaxation, run, run.request().with_limits(iterations=request.limits.iterations))
        if root.status.is_limit:
            return Searched(Outcome(root.status), [], [], [])
    request = request.with_advice(priorities=_priorities(plain, run)).with_limits(iterations=INF)
    search = Search(plain, run, request, solve)
    search.offer(request.advice.start)
    try_starts(search)
    if not _has_enough(search):
        try_hints(search)
    stages = _Stages(search)
    status, bound = stages.run()
    stages.report(status)
    proof = stages.last.proof if status is stages.last.status else Proof.CLAIMED
    if status in (Status.INFEASIBLE, Status.UNBOUNDED) or search.best is None:
        return Searched(Outcome(status, bound=bound, proof=proof), [], search.report, stages.timeline)
    pool = Pool(search)
    if mode and status is Status.OPTIMAL:
        status = pool.fill(proved=mode == 2) or status
        proof = weakest([proof, *pool.proofs])
    if (hints := followed(search, search.best))[1]:
        search.record("hints", "the solution follows {} of {} hints".format(*hints), stage="result", followed=hints[0])
    return Searched(search.incumbent.outcome(status, bound, proof), pool.entries(), search.report, stages.timeline)


def _priorities(plain: Plain, run: Run) -> Array | None:
    priorities = stored(plain.model, "BranchPriority")
    if priorities.any() and not run.engine.abilities.acts_on("BranchPriority"):
        warn(f"the solver {run.engine.name} cannot act on BranchPriority")
    elif priorities.any():
        extended = plain.extend(priorities, 0)
        extended[list(plain.on_off)] = priorities[list(plain.on_off.values())]
        return extended
    return None


def _has_enough(search: Search) -> bool:
    return len(search.points) >= search.request.limits.solutions


class _Stages:
    """The main search, cut where PartitionPlace asks for the heuristic. CBC cannot resume: each slice is new."""

    def __init__(self, search: Search) -> None:
        self.search, self.bound, self.last = search, -INF, Outcome(Status.LOADED)
        self._bounded_by = ""
        self.timeline: list[tuple[float, float, float]] = []
        self.partition = Partition(search)
        search.incumbent.on_change = lambda: self._mark(search.objective, self.bound)
        given = search.run.parameters
        self.places = given["PartitionPlace"] if self.partition.groups else 0
        self._gives_groups = bool(self.places)
        if self.places and "PartitionPlace" not in given.given and search.guides_the_improver:
            self.places = 0
        self._beside: list[dict[str, Any]] = []  # what the improvement search did with the guidance
        if search.request.limits.solutions < INF:
            self.places &= 16 | 1  # the solutions of several slices cannot be counted against one limit

    def run(self) -> tuple[Status, float]:
        search, run, request = self.search, self.search.run, self.search.request
        if _has_enough(search):
            return Status.SOLUTION_LIMIT, -INF
        status = self._early_stages()
        if status is None:
            kept = _KEPT_FOR_AFTERWARDS * (_BESIDE_IMPROVEMENT if run.parameters["Heuristics"] else 1.0)
            status = self._slice(request.with_limits(deadline=run.share(1 - kept if self.places & 1 else 1.0)))
            if self.places & 1 and status.is_limit:
                self.partition.improve("after the search", run.deadline)
                if status is Status.TIME_LIMIT and not run.stop() and run.seconds_left > 1:
                    status = self._slice(request)
        if self.places and not self.partition.rounds and search.best is not None:
            note("the partition heuristic did not run: the search ended before any place that PartitionPlace names")
        if status.is_limit and run.channel.interrupts.asked:
            status = Status.INTERRUPTED
        elif status.is_limit and search.objective - self.bound <= allowed_gap(search.objective, request) < INF:
            status = Status.OPTIMAL
        return status, self.bound

    def _share(self, fraction: float) -> float:
        """The deadline of an early stage. The improvement search does much the same, so with it they get less."""
        run = self.search.run
        return run.share(fraction * (_BESIDE_IMPROVEMENT if run.parameters["Heuristics"] else 1.0))

    def _early_stages(self) -> Status | None:
        """Returns the status if one of them decides the model."""
        search, run, request = self.search, self.search.run, self.search.request
        if self.places & 16:
            self.partition.improve("before the search", self._share(0.7))
        if self.places & 8:
            to_a_point = request.with_limits(solutions=1)
            if search.best is None and (status := self._slice(to_a_point)) is not Status.SOLUTION_LIMIT:
                return status
            self.partition.improve("at the first solution", self._share(0.85))
        if self.places & 4:
            if (status := self._slice(request.with_limits(nodes=0, deadline=self._share(0.5)))) in _DECIDED:
                return status
            self.partition.improve("after the root", self._share(0.7))
        nodes = _FIRST_SLICE
        while self.places & 2 and nodes < request.limits.nodes and not run.stop() and run.seconds_left > 5:
            if (status := self._slice(request.with_limits(nodes=nodes, deadline=self._share(0.3)))) in _DECIDED:
                return status
            if not self.partition.has_work:
                break
            self.partition.improve("between slices", self._share(0.5))
            nodes *= 10
        return None

    def report(self, status: Status) -> None:
        """The course of the search and, if it was cut short, which searches gave the solution and the bound."""
        search = self.search
        self._mark(search.objective, min(self.bound, search.objective), is_last=True)
        if status not in (Status.TIME_LIMIT, Status.INTERRUPTED):
            return
        self._report_improver()
        finder = search.incumbent.found_by
        parts = [f"the solution is from {finder}"] if search.best is not None and finder else []
        parts += [f"the bound is from {self._bounded_by}"] if self._bounded_by else []
        if len(parts) == 2 and finder == self._bounded_by:
            parts = [f"the solution and the bound are from {finder}"]
        if parts:
            search.record("search", ", and ".join(parts), found_by=finder, bounded_by=self._bounded_by)

    def _report_improver(self) -> None:
        """Only for a run that was cut short. In any other it changed nothing, and did more or less by the clock."""
        search = self.search
        search.report += self._beside
        for kinds, subject in ((("hints",), "hints"), (("partition", "crossing"), "partition")):
            if gains := [each["gain"] for each in self._beside if each["kind"] in kinds]:
                note(f"{subject}, beside the search: {counted(len(gains), 'sub-MIP')}, gain {rounded(sum(gains))}")

    def _mark(self, incumbent: float, bound: float, is_last: bool = False) -> None:
        search, timeline = self.search, self.timeline
        best, least = (search.plain.user_value(each) if abs(each) < INF else None for each in (incumbent, bound))
        search.run.progress.bound = least
        seconds = time.monotonic() - search.run.began
        if is_last or not timeline or seconds > timeline[-1][0] * _TIMELINE_STEP:
            timeline.append((seconds, UNDEFINED if best is None else best, UNDEFINED if least is None else least))

    def _slice(self, request: Request) -> Status:
        search = self.search

        shown = search.objective

        def show(incumbent: float, bound: float) -> None:
            nonlocal shown
            shown = min(incumbent, search.objective)
            self._mark(shown, max(bound, self.bound))

        def record(facts: dict[str, Any]) -> None:
            value = search.plain.user_value(shown) if shown < INF else None
            self._beside.append(facts | {"place": "beside the search", "ObjVal": value})

        search.run.progress.stage = "searching"
        groups = self.partition.labels if self._gives_groups else None
        limits = request.limits
        improve = limits.nodes == limits.solutions == INF or limits.nodes == search.request.limits.nodes
        request = request.with_advice(start=search.best, groups=groups).with_settings(improve=improve)
        if search.guides_the_improver:
            request = request.with_advice(others=tuple(search.incumbent.others))
        request = request.with_hooks(on_bounds=show, on_guided=record)
        self.last = outcome = search.solve(search.problem, search.run, request)
        search.offer(outcome.x, outcome.found_by)
        if outcome.bound > self.bound:
            self.bound, self._bounded_by = outcome.bound, outcome.bounded_by
        if outcome.status is Status.UNBOUNDED:
            self.bound = -INF
        elif beats(search.problem, search.best, self.bound):  # an earlier slice was wrong
            self.bound = outcome.bound
        return outcome.status
