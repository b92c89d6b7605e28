"""What a solve is asked, in parts: each algorithm takes and changes only those that concern it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from lpattr.model.numbers import INF, Array
from lpattr.model.parameters import PARAMETERS


class Limits(NamedTuple):
    """When to give up."""

    deadline: float = INF  # on the monotonic clock
    work_seconds: float = INF  # of the processor, which a suspended solver does not use; CBC does not obey it
    nodes: float = INF
    iterations: float = INF
    solutions: float = INF


class Goal(NamedTuple):
    """Which points are of interest, and which is good enough."""

    gap: float = 0.0
    gap_abs: float = PARAMETERS["MIPGapAbs"].default
    cutoff: float = INF


class Tolerances(NamedTuple):
    """What the answer is checked to."""

    feasibility: float = PARAMETERS["FeasibilityTol"].default
    optimality: float = PARAMETERS["OptimalityTol"].default
    integrality: float = PARAMETERS["IntFeasTol"].default


class Settings(NamedTuple):
    """How to go about it."""

    threads: int = 1  # 0 leaves it to each search
    seed: int = 0
    presolve: int = -1
    method: str = ""  # primal, dual, barrier, or interior (the barrier with no crossover); or one of CP-SAT's
    attempt: int = 0  # each later attempt takes other, more careful settings
    light: bool = False  # a good point soon matters more than a proof
    contested: bool = False  # a large LP may go to two solvers at once
    improve: bool = False  # other searches look for better points meanwhile
    provisional: bool = False  # a later search will bear its verdict out, so it needs no second opinion


class Advice(NamedTuple):
    """What is known beforehand, by column."""

    start: Array | None = None  # a whole feasible point
    priorities: Array | None = None  # the largest is branched on first
    groups: Array | None = None  # the user's Partition labels
    hints: Array | None = None  # values that may be wrong, and NaN where there is none
    hint_priorities: Array | None = None
    others: tuple[Array, ...] = ()  # feasible points that are worse than the start
    basis: Array | None = None  # of the columns and then the rows

    def for_an_engine(self) -> "Advice":
        return Advice(self.start, self.priorities, basis=self.basis)


class Hooks(NamedTuple):
    """Contact with a search while it runs."""

    on_bounds: Callable[[float, float], None] | None = None  # hears the incumbent and the bound as they move
    on_point: Callable[[Array], None] | None = None  # hears each better point of a MIP, unchecked, if the engine tells
    on_solution: Callable[[Array], None] | None = None  # hears what each `Incumbent` takes, even of a relaxation
    on_guided: Callable[[dict[str, Any]], None] | None = None  # hears of each sub-MIP that hints or groups have shaped
    on_work: Callable[[float], None] | None = (
        None  # hears the counted work so far, or less; never more than the claim's
    )


class Request(NamedTuple):
    limits: Limits = Limits()
    goal: Goal = Goal()
    tolerances: Tolerances = Tolerances()
    settings: Settings = Settings()
    advice: Advice = Advice()
    hooks: Hooks = Hooks()

    def with_limits(self, **changes: float) -> "Request":
        return self._replace(limits=self.limits._replace(**changes))

    def with_goal(self, **changes: float) -> "Request":
        return self._replace(goal=self.goal._replace(**changes))

    def with_tolerances(self, **changes: float) -> "Request":
        return self._replace(tolerances=self.tolerances._replace(**changes))

    def with_settings(self, **changes: Any) -> "Request":
        return self._replace(settings=self.settings._replace(**changes))

    def with_advice(self, **changes: Any) -> "Request":
        return self._replace(advice=self.advice._replace(**changes))

    def with_hooks(self, **changes: Callable[..., Any] | None) -> "Request":
        return self._replace(hooks=self.hooks._replace(**changes))
