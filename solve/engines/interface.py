"""What an engine is asked, and what it claims in return."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.problem import Problem
from lpattr.solve.runtime.interrupts import Interrupts


class Request(NamedTuple):
    deadline: float = INF  # on the monotonic clock
    work_seconds: float = INF  # of the processor, which a suspended solver does not use; only HiGHS obeys it
    nodes: float = INF
    iterations: float = INF
    solutions: float = INF
    gap: float = 0.0
    gap_abs: float = 1e-10
    cutoff: float = INF
    feasibility: float = 1e-6  # the tolerances that the answer is checked to
    optimality: float = 1e-6
    integrality: float = 1e-5
    threads: int = 1
    seed: int = 0
    presolve: int = -1
    method: str = ""  # primal, dual, barrier, or interior (the barrier with no crossover)
    start: Array | None = None  # a whole feasible point
    priorities: Array | None = None  # the largest first
    basis: Array | None = None
    light: bool = False  # a good point soon matters more than a proof
    own_tolerances: bool = False  # HiGHS keeps those that its heuristics are tuned for; the point is checked to ours
    attempt: int = 0  # each later attempt takes other, more careful settings
    on_bounds: Callable[[float, float], None] | None = None  # hears the incumbent and the bound as they move
    on_point: Callable[[Array], None] | None = None  # hears each better point of a MIP, unchecked, if the engine tells
    best_known: Callable[[], Array | None] | None = None  # other searches' best point, for an engine that can take it
    improve: bool = False  # other searches look for better points meanwhile; no engine reads this or the next
    groups: Array | None = None  # the user's Partition labels, for those searches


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
    detail: str = ""

    @property
    def failure(self) -> str:
        """What to tell the user if it does not stand."""
        return self.detail + (", but that failed the check" if self.status else "")


@dataclass
class Channel:
    """An engine's link to the command: it writes its log, and learns of interrupts."""

    interrupts: Interrupts = field(default_factory=Interrupts)
    log: Callable[[str], None] | None = None


class Engine(Protocol):
    name: str
    attempts: int
    lacks: frozenset[str]  # the attributes and parameters that it cannot act on

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        """The problem has a column and a row, no guards and no crossed bounds. May be called from several threads."""

    def close(self) -> None: ...
