"""The solve of a user's QP."""

from lpattr.model.errors import UsageError
from lpattr.model.result import Result
from lpattr.solve.engines.interface import Request
from lpattr.solve.reformulations.plain import Plain
from lpattr.solve.runtime.run import Outcome, Run


def refuse_nonconvex(plain: Plain, run: Run) -> None:
    if plain.model.quadratic is not None:
        raise UsageError("quadratic objectives cannot be solved")


def solve_users_qp(plain: Plain, run: Run, request: Request, result: Result) -> Outcome:
    raise UsageError("quadratic objectives cannot be solved")
