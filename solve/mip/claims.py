"""A checked solve of a MIP with no guarded rows."""

import numpy as np

from lpattr.solve.core.outcome import Outcome, infeasible
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.lp.certified import decide_plainly, solve_lp, uncrossed
from lpattr.solve.mip.attempts import Attempts, Searcher, as_a_step
from lpattr.solve.mip.divisibility import has_endless_integers, is_refuted, with_divisibility_cuts
from lpattr.solve.mip.lineup import Plan
from lpattr.solve.mip.team import Team
from lpattr.solve.runtime.run import Run


def solve_mip(problem: Problem, run: Run, request: Request) -> Outcome:
    """With a cutoff, INFEASIBLE means that nothing is within it."""
    problem = problem.with_whole_bounds()
    if is_endless := has_endless_integers(problem):
        problem = with_divisibility_cuts(problem)
    if outcome := _without_search(problem, run, request):
        return Outcome(outcome.status, outcome.x, outcome.objective, outcome.bound, proof=outcome.proof)
    problem = uncrossed(problem)
    if not request.settings.light:
        outcome = Team(problem, run, request, Plan.of(problem, run, request, is_endless)).solve()
    return outcome or Attempts(problem, run, request, Searcher.of(run)).solve()


def _without_search(problem: Problem, run: Run, request: Request) -> Outcome | None:
    if outcome := decide_plainly(problem, request):
        return outcome
    if (problem.lb >= problem.ub)[problem.integer].all():
        return solve_lp(problem.relaxed(), run, as_a_step(request).with_advice(start=None, priorities=None))
    is_unbounded = np.isinf(problem.ub - problem.lb)[problem.integer].any()
    return infeasible() if is_unbounded and is_refuted(problem, request.tolerances.feasibility) else None
