"""A checked answer to a `Problem`, and the error for when no answer passes."""

from dataclasses import dataclass

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status


@dataclass
class Outcome:
    status: Status
    x: Array | None = None
    objective: float = INF
    bound: float = -INF
    duals: Array | None = None
    reduced_costs: Array | None = None
    basis: Array | None = None
    ray: Array | None = None
    farkas: Array | None = None  # in the sign of duals: positive on a row's lower side
    confirmed: bool = False  # a second solver proved the same
    found_by: str = ""  # the search that found x, and the one that proved the bound
    bounded_by: str = ""


class FailedCheck(SolverError):
    """It keeps the last point and duals that were refused, so that a caller who knows the names can say where."""

    x: Array | None = None
    duals: Array | None = None


def failed_check(solver: str, failure: str, x: Array | None = None, duals: Array | None = None) -> FailedCheck:
    remedy = "`lpattr info` shows scaling trouble, LogFile=FILE keeps the log, and --solver names another solver."
    error = FailedCheck(f"{solver} gave no answer that passes the check, in any setting", failure, remedy)
    error.x, error.duals = x, duals
    return error
