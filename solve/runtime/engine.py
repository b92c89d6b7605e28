"""What an engine is asked, and what it claims in return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.prices import Witness
from lpattr.solve.runtime.interrupts import Interrupts


@dataclass
class Claim:
    """Nothing in it is checked. A status of None means that the engine gave none, or failed; `detail` says how."""

    status: Status | None
    x: Array | None = None
    duals: Array | None = None  # of the rows: the change of the objective for one more unit of the active side
    basis: Array | None = None
    bound: float = -INF
    iterations: int = 0
    barrier_iterations: int = 0
    nodes: int = 0
    work: float = 0.0  # counted seconds, which are the same in every run
    witnesses: Sequence[Witness] = ()  # of a QP: x and the duals made exact, the likeliest first
    ray: Array | None = None
    farkas: Array | None = None  # of an infeasible LP, or of a QP whose rows were widened within their tolerance
    detail: str = ""
    was_killed: bool = False  # from outside, or by a lack of memory

    @property
    def failure(self) -> str:
        """What to tell the user if it does not stand."""
        return self.detail + (", but that failed the check" if self.status else "")


@dataclass
class Channel:
    """An engine's link to the command: it writes its log, and learns of interrupts."""

    interrupts: Interrupts = field(default_factory=Interrupts)
    log: Callable[[str], None] | None = None


class Abilities(NamedTuple):
    """What an engine declares. Everything above the engines reads this, and never tests a name."""

    solver: str  # whose arithmetic it is: two engines of one solver cannot confirm each other
    attempts: int = 1  # how many settings it has, each more careful than the last
    lacks: frozenset[str] = frozenset()  # the attributes and parameters that it cannot act on
    streams_points: bool = True  # it tells of each better point, so that killing it loses none
    streams_work: bool = False  # it tells of its counted work often, and not only when it stops
    hears_stop: bool = True
    presolves_tangents: bool = True  # its presolve is sound on the many nearly parallel rows of tangents

    def acts_on(self, name: str) -> bool:
        return name not in self.lacks


class Engine(Protocol):
    name: str
    abilities: Abilities

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        """The problem has a column and a row, no guards and no crossed bounds. May be called from several threads."""

    def close(self) -> None: ...


class Engines(Protocol):
    """The engines of one run. Each is opened at its first use, and all are closed together."""

    def chosen(self, name: str, interrupts: Interrupts) -> Engine:
        """As the parameter `Solver` names it."""

    def named(self, name: str) -> Engine:
        """For work of our own, such as `cbc`, `highs` or `interior point`.

        With the suffix `-child` it has its own process, and with `-by-size` it has one for all but small problems.
        """

    def close(self) -> None: ...
