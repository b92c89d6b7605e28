"""A checked solve of a MIP with no guarded rows: which of the engine's claims stand."""

from dataclasses import dataclass, replace

import numpy as np

from lpattr.model.errors import Error, FileError, in_one_line
from lpattr.model.notices import warn
from lpattr.model.numbers import INF, Array, rounded
from lpattr.model.result import Status
from lpattr.model.tolerances import ARTIFICIAL_BOUND, CLEAN_POINT, LEAKING_COEFFICIENT, NEARLY_WHOLE
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome, Proof, failed_check, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.gaps import beats, closes_gap, is_within
from lpattr.solve.core.verifier.points import row_excess
from lpattr.solve.lp.certified import decide_plainly, find_ray, solve_lp, uncrossed
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.divisibility import has_endless_integers, is_refuted, with_divisibility_cuts
from lpattr.solve.mip.team import BY_THE_CLOCK, Team
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run

# A small problem whose search may never end gets this many nodes, and then the second opinion's proof will do.
_ENDLESS_NONZEROS, _ENDLESS_NODES = 300, 2000
_NO_OPTIMUM = (Status.INFEASIBLE, Status.UNBOUNDED)


@dataclass
class NearlyWhole(Outcome):
    """The engine's optimum leans on an integer that is only nearly whole. The bound holds; branch on the column."""

    column: int = 0
    value: float = 0.0


def solve_mip(problem: Problem, run: Run, request: Request) -> Outcome:
    """With a cutoff, INFEASIBLE means that nothing is within it."""
    problem = problem.with_whole_bounds()
    if is_endless := has_endless_integers(problem):
        problem = with_divisibility_cuts(problem)
    if outcome := _without_search(problem, run, request):
        return Outcome(outcome.status, outcome.x, outcome.objective, outcome.bound, proof=outcome.proof)
    problem = uncrossed(problem)
    if request.settings.light:
        return _Attempts(problem, run, request, None).solve()
    with Team(problem, run, request) as team:
        attempts = _Attempts(problem, run, request, team)
        is_small = problem.matrix.nonzeros <= _ENDLESS_NONZEROS and request.limits.nodes == INF
        return (is_endless and is_small and attempts.solve_briefly()) or attempts.solve()


def as_a_step(request: Request) -> Request:
    """For a search whose points and bounds are not yet those of the asker's problem."""
    return request.with_hooks(on_bounds=None).with_limits(solutions=INF).with_settings(improve=False)


def _without_search(problem: Problem, run: Run, request: Request) -> Outcome | None:
    if outcome := decide_plainly(problem, request):
        return outcome
    if (problem.lb >= problem.ub)[problem.integer].all():
        return solve_lp(problem.relaxed(), run, as_a_step(request).with_advice(start=None, priorities=None))
    is_unbounded = np.isinf(problem.ub - problem.lb)[problem.integer].any()
    return infeasible() if is_unbounded and is_refuted(problem, request.tolerances.feasibility) else None


class _Attempts:
    """Ask the engine, with more careful settings each time, until it says something that stands."""

    def __init__(self, problem: Problem, run: Run, request: Request, team: Team | None) -> None:
        self.problem, self.run, self.request, self.team = problem, run, request, team
        self.best = Incumbent(problem, request.with_goal(cutoff=INF))  # an optimum past the cutoff proves a bound
        self._called_infeasible = 0
        self._error = failed_check(run.engine.name, "")
        self.best.offer(request.advice.start, run.engine.name)

    def solve_briefly(self) -> Outcome | None:
        assert self.team
        claim = self.team.main.call(self.request.with_limits(nodes=_ENDLESS_NODES))
        if claim.status is Status.NODE_LIMIT:
            return self._answer_of_the_opinion()
        return self._judge(claim, attempt=0)

    def solve(self) -> Outcome:
        start, was_killed = self.request.advice.start, False
        for attempt in range(self.run.engine.abilities.attempts):
            request, before = self.request.with_settings(attempt=attempt).with_advice(start=start), self.best.x
            try:
                claim = self.team.main.call(request) if self.team else self.run.call(self.problem, request)
            except FileError as error:
                return self._left_to_the_others(error)
            was_killed = claim.was_killed
            if outcome := self._judge(claim, attempt):
                return outcome
            was_overruled = self.best.x is not before and self.best.found_by != self.run.engine.name
            start = self.best.x if was_overruled else None
        if was_killed:
            return self._left_to_the_others(self._error)
        # An engine that never gives a point has failed, and the user should know. One that was refuted has a stand-in.
        if self.best.x is not None and (outcome := self._answer_of_the_opinion()):
            return outcome
        raise self._error

    def _left_to_the_others(self, error: Error) -> Outcome:
        """The main search has no memory or no disk. The others obey no limit on nodes or solutions."""
        team, limits = self.team, self.request.limits
        if not team or min(limits.nodes, limits.solutions) < INF:
            raise error
        team.carry_on()
        outcome = self._proved_by_the_opinion()
        if not outcome and (self.run.stop(limits.deadline) or (team.plan.improves and team.plan.limit < INF)):
            outcome = team.at_limit(self.best.outcome(Status.TIME_LIMIT))
        if not outcome:
            raise error
        warn(f"the run went on without {self.run.engine.name}: {in_one_line(error)}")
        return outcome

    def _judge(self, claim: Claim, attempt: int) -> Outcome | None:
        if self._error.x is None or claim.status is Status.OPTIMAL:
            refused = claim.x if claim.status is Status.OPTIMAL else None
            self._error = failed_check(self.run.engine.name, claim.failure, refused)
        if claim.status is None:
            return None
        if claim.status in _NO_OPTIMUM:
            return self._without_optimum(claim, attempt)
        point = mended_point(self.problem, claim.x, self.run, has_bound=claim.status is Status.OPTIMAL)
        self.best.take(point, self.run.engine.name)
        if claim.status.is_limit:
            return self._at_limit(claim)
        if point is not None and (outcome := self._optimum(claim, point)):
            return outcome
        return self._leak(claim) if attempt else None

    def _at_limit(self, claim: Claim) -> Outcome:
        assert claim.status
        bound = -INF if beats(self.problem, self.best.x, claim.bound) else claim.bound
        own = self.best.outcome(claim.status, bound, bounded_by=self.run.engine.name)
        if not self.team:
            return own
        if self.team.was_outrun and (outcome := self._answer_of_the_opinion()):
            return outcome
        best = self.team.at_limit(own)
        # Whether the second opinion is done by a limit on work depends on the load, and such a run must end alike.
        proved = self._proved_by_the_opinion() if best.status in BY_THE_CLOCK else None
        is_cut_short = best.status is Status.INTERRUPTED and best.x is not None  # its bound tells what was proved
        return best if proved is None or is_cut_short else proved

    def _answer_of_the_opinion(self) -> Outcome | None:
        if self.team:
            self.team.hear_out()
        return self._proved_by_the_opinion()

    def _proved_by_the_opinion(self) -> Outcome | None:
        """The main engine has not got this far, so the opinion's own engine looks for a ray, if need be in overtime."""
        if not self.team or not (opinion := self.team.opinion) or not opinion.is_decided:
            return None
        x = opinion.incumbent.x
        may_have_a_ray = opinion.claim.status in _NO_OPTIMUM or x is None or np.abs(x).max() >= ARTIFICIAL_BOUND
        if may_have_a_ray:  # solvers call an unbounded problem infeasible too, or optimal far out
            self.best.take(x, opinion.incumbent.found_by)
            run = self.run.overtime().branch(opinion.run.engine)
            request = self.request.with_limits(deadline=run.deadline).with_settings(light=True)
            if verdict := self._unbounded(run, request):
                return None if verdict.status.is_limit else verdict
        if opinion.proves_optimal:
            return opinion.incumbent.outcome(Status.OPTIMAL, opinion.claim.bound, Proof.CLAIMED, opinion.name)
        return infeasible(Proof.CLAIMED) if opinion.proves_infeasible else None

    def _is_overruled(self, bound: float, claimed: str) -> bool:
        """Whether another search has a checked point that beats the bound. The search then goes on from it."""
        if not self.team:
            return False
        self.team.incumbent.offer(self.best.x, self.best.found_by)
        self.team.hear_out()
        rival, finder = self.team.incumbent.x, self.team.incumbent.found_by
        if not beats(self.problem, rival, bound):
            return False
        if finder != self.run.engine.name:
            found = "a better one" if bound < INF else "a solution"
            warn(f"{self.run.engine.name} {claimed}, but {finder} found {found}; the search went on from there")
        self.best.take(rival, finder)
        return True

    def _optimum(self, claim: Claim, point: Array) -> Outcome | None:
        """The claim stands if no known point beats its bound, and the best known point is within the gap of it."""
        best, problem = self.best, self.problem
        assert best.x is not None and claim.x is not None
        if np.abs(best.x).max() >= ARTIFICIAL_BOUND and (ray := find_ray(problem, self.run, self.run.request())):
            return Outcome(ray.status, proof=ray.proof)
        # The engine's bound comes from its own point, whose last digits a large cost magnifies.
        bound = claim.bound + float(problem.cost @ np.clip(point - claim.x, -CLEAN_POINT, CLEAN_POINT))
        is_cut_off = not is_within(best.objective, self.request.goal.cutoff, problem)
        if is_cut_off and self._may_hide_a_point(bound):
            exactly = self.request.with_goal(gap=0.0, gap_abs=0.0)
            return _Attempts(problem, self.run, exactly, self.team).solve()
        if beats(problem, best.x, bound) or not (is_cut_off or closes_gap(problem, best.x, bound, self.request)):
            distance = rounded(abs(best.objective - bound))
            self._error.because += f": the best checked solution and its bound are {distance} apart"
            return None
        if self._is_overruled(INF if is_cut_off else bound, "called a solution optimal"):
            return None
        opinion = self.team and self.team.opinion
        if opinion and opinion.claim.status in _NO_OPTIMUM and (unbounded := self._unbounded(self.run, self.request)):
            return unbounded
        if is_cut_off:
            return infeasible(_seconded(opinion and opinion.proves_infeasible))
        return best.outcome(Status.OPTIMAL, bound, _seconded(opinion and opinion.proves_optimal), self.run.engine.name)

    def _may_hide_a_point(self, bound: float) -> bool:
        """Whether the engine stopped within its gap, with the cutoff between its bound and its point."""
        goal = self.request.goal
        assert self.best.x is not None
        is_closed = closes_gap(self.problem, self.best.x, bound, self.request.with_goal(gap=0.0, gap_abs=0.0))
        return bound <= goal.cutoff and not is_closed and (goal.gap > 0 or goal.gap_abs > 0)

    def _without_optimum(self, claim: Claim, attempt: int) -> Outcome | None:
        """CBC confuses infeasible and unbounded, and its preprocessing can call a feasible MIP infeasible."""
        is_infeasible = claim.status is Status.INFEASIBLE
        if attempt == 0 and is_infeasible and is_refuted(self.problem, self.request.tolerances.feasibility):
            return infeasible()
        if outcome := self._unbounded(self.run, self.request, attempt):
            return outcome
        has_point = self.best.x is not None and is_within(self.best.objective, self.request.goal.cutoff, self.problem)
        if not is_infeasible or has_point or self._is_overruled(INF, "called the model infeasible"):
            return None
        self._called_infeasible += 1
        confirmed = bool(self.team and self.team.opinion and self.team.opinion.proves_infeasible)
        if confirmed or self._called_infeasible >= min(2, self.run.engine.abilities.attempts):
            return infeasible(_seconded(confirmed))
        return None

    def _unbounded(self, run: Run, request: Request, attempt: int = 0) -> Outcome | None:
        """With rational data, a MIP that has a ray is unbounded or infeasible. None if it has no ray."""
        for_a_ray = run.request().with_limits(deadline=request.limits.deadline).with_settings(attempt=attempt)
        ray = find_ray(self.problem, run, for_a_ray)
        if not ray or ray.status.is_limit:
            return ray
        if self.best.x is None:
            for_any_point = as_a_step(request).with_goal(cutoff=INF).with_advice(start=None)
            if (any_point := solve_mip(self.problem.without_objective(), run, for_any_point)).x is None:
                return replace(any_point, bound=-INF) if any_point.status.is_limit else any_point
        return Outcome(Status.UNBOUNDED, proof=Proof.CERTIFIED)

    def _leak(self, claim: Claim) -> NearlyWhole | None:
        """The unfixed integer with the largest coefficient in a row that rounding breaks."""
        problem, matrix = self.problem, self.problem.matrix
        if claim.x is None or claim.bound > self.best.objective or self._is_overruled(claim.bound, "gave a bound"):
            return None
        whole = np.where(problem.integer, np.clip(np.round(claim.x), problem.lb, problem.ub), claim.x)
        broken = row_excess(problem, whole, self.request.tolerances.feasibility) > 1
        movable = problem.integer & (problem.lb < problem.ub)
        sizes = np.abs(matrix.value) * (broken[matrix.row] & movable[matrix.col])
        if sizes.max() < LEAKING_COEFFICIENT or (np.abs(whole - claim.x) > NEARLY_WHOLE).any():
            return None
        column, best = int(matrix.col[np.argmax(sizes)]), self.best
        outcome = NearlyWhole(Status.OPTIMAL, best.x, best.objective, claim.bound, proof=Proof.CLAIMED)
        return replace(outcome, column=column, value=whole[column])


def _seconded(is_confirmed: object) -> Proof:
    return Proof.CONFIRMED if is_confirmed else Proof.CLAIMED
