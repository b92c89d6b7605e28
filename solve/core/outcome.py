"""A checked answer to a `Problem`, and the error for when no answer passes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum

from lpattr.model.errors import SolverError
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status


class Proof(IntEnum):
    """What a final status rests on, from the weakest to the strongest."""

    NONE = 0  # the search was cut short, or ended at a local optimum
    CLAIMED = 1  # one solver's search, which no known point refutes
    CONFIRMED = 2  # the searches of two different solvers
    CERTIFIED = 3  # prices, a ray or multipliers that the verifier has checked


def weakest(parts: Iterable[Proof]) -> Proof:
    """The proof of an answer that needs all of these: a tree's nodes, scenarios, or objectives in turn."""
    return min(parts, default=Proof.CERTIFIED)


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
    interior: Array | None = None  # the barrier's last iterate
    proof: Proof = Proof.NONE
    found_by: str = ""  # the search that found x, and the one that proved the bound
    bounded_by: str = ""
    missing: dict[str, str] = field(default_factory=dict)  # why the method gives no such attribute
    quadratic_duals: Array | None = None

    def __post_init__(self) -> None:
        if self.status.is_limit or self.status is Status.LOCALLY_OPTIMAL:
            self.proof = Proof.NONE


def infeasible(proof: Proof = Proof.CERTIFIED, farkas: Array | None = None) -> Outcome:
    return Outcome(Status.INFEASIBLE, bound=INF, farkas=farkas, proof=proof)


class FailedCheck(SolverError):
    """It keeps the last point and duals that were refused, so that a caller who knows the names can say where."""

    x: Array | None = None
    duals: Array | None = None


def failed_check(solver: str, failure: str, x: Array | None = None, duals: Array | None = None) -> FailedCheck:
    remedy = "`lpattr info` shows scaling trouble, LogFile=FILE keeps the log, and --solver names another solver."
    error = FailedCheck(f"{solver} gave no answer that passes the check, in any setting", failure, remedy)
    error.x, error.duals = x, duals
    return error
