"""Which method solves what. Those for a quadratic objective are imported only for one."""

from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.guidance.search import Searched, solve_discrete
from lpattr.solve.lp.methods import solve_continuous
from lpattr.solve.mip.search import solve_problem
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import Plain


def solve_any(problem: Problem, run: Run, request: Request) -> Outcome:
    """A quadratic objective must be convex or nearly so, apart from its products with a binary or fixed factor."""
    if problem.quadratic is None:
        return solve_problem(problem, run, request)
    from lpattr.solve.mip.quadratic.by_shape import solve_by_shape

    return solve_by_shape(problem, run, request)


def solve_plain(plain: Plain, run: Run, request: Request) -> Outcome:
    """With all the searches that a user's solve gets, for a problem that is no longer the model's own."""
    if plain.problem.is_mip:
        return solve_with_integers(plain, run, request)[0]
    return solve_without_integers(plain, run, request)


def solve_with_integers(plain: Plain, run: Run, request: Request) -> Searched:
    if plain.problem.quadratic is not None:
        from lpattr.solve.qp.shape import nonconvex_part, refusal

        if (part := nonconvex_part(plain.problem)) is not None:
            remedy = "With integers, each such product needs a binary factor."
            raise refusal(plain.model, part, f"{remedy} OptimalityTarget=1 is for continuous models.")
    return solve_discrete(plain, run, request, solve_any)


def solve_without_integers(plain: Plain, run: Run, request: Request, may_be_local: bool = False) -> Outcome:
    if plain.problem.quadratic is None:
        return solve_continuous(plain, run, request)
    from lpattr.solve.qp.continuous import solve_continuous_qp

    return solve_continuous_qp(plain, run, request, may_be_local)
