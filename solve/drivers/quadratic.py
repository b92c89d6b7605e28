"""What the solve of a user's model asks of this package. The rest of it is imported only for a quadratic model."""

from lpattr.model.result import Result
from lpattr.solve.core.outcome import Outcome
from lpattr.solve.core.request import Request
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.reformulations.plain import Plain


def refuse_nonconvex(plain: Plain, _run: Run) -> None:
    """Of a model with integers, before its search begins. One without is judged by `solve_users_qp`."""
    if plain.problem.quadratic is None or not plain.problem.is_mip:
        return
    from lpattr.solve.qp.shape import nonconvex_part, refusal

    if (part := nonconvex_part(plain.problem)) is not None:
        remedy = "With integers, each such product needs a binary factor. OptimalityTarget=1 is for continuous models."
        raise refusal(plain.model, part, remedy)


def solve_users_qp(plain: Plain, run: Run, request: Request, result: Result) -> Outcome:
    from lpattr.solve.qp.continuous import solve_continuous_qp

    return solve_continuous_qp(plain, run, request, result)
