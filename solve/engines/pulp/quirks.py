"""What is known of each of PuLP's solvers beyond PuLP's own interface: what it cannot take, and what it can tell."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.notices import counted
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.core.problem import Problem

_SOLVERS = {"HiGHS_CMD": "HiGHS", "COINMP_DLL": "CBC", "CYLP": "CBC"}


class Verdict(NamedTuple):
    """From the solver's own model object, where PuLP's status leaves out or guesses."""

    status: Status | None
    bound: float
    nodes: int


class Quirks(NamedTuple):
    refusal: Callable[[Problem], str] = lambda _problem: ""
    verdict: Callable[[Any], Verdict] | None = None
    options: tuple[tuple[str, Any], ...] = ()
    seconds: Callable[[float], float] = float
    is_exact: bool = False  # it searches to a gap of 0, though PuLP has no option for the gap


def refuse_if_unfit(name: str, problem: Problem) -> None:
    if reason := quirks_of(name).refusal(problem):
        raise SolverError(f"the solver {name} cannot take this model", reason, "Give --solver cbc or --solver highs.")


def solver_behind(name: str) -> str:
    """PuLP reaches some solvers in several ways."""
    return _SOLVERS.get(name, name)


def quirks_of(name: str) -> Quirks:
    return _QUIRKS.get(name, Quirks())


def _continuous_only(problem: Problem) -> str:
    count = int(problem.integer.sum())
    return f"it solves LPs only, and there are {counted(count, 'integer variable')}" if count else ""


def _integers_only(problem: Problem) -> str:
    """PuLP would make a continuous variable an integer, and round each coefficient to 15 places."""
    is_whole = problem.integer | ((problem.lb == problem.ub) & (problem.lb == np.round(problem.lb)))
    if count := int((~is_whole).sum()):
        return f"it takes integer variables only, and there {'is' if count == 1 else 'are'} {count} continuous"
    if count := int(np.isinf(problem.ub - problem.lb).sum()):
        return f"it needs finite bounds, which {counted(count, 'variable lacks', 'variables lack')}"
    numbers = np.concatenate([problem.matrix.value, problem.row_lb, problem.row_ub])
    if (np.round(numbers, 9) != numbers).any():
        return "it works in whole numbers, and a coefficient or right side has more than 9 decimals"
    return ""


def _whole_seconds(seconds: float) -> int:
    """Up to 0.3 s too many, which the grace before an interrupt allows for."""
    return max(1, math.floor(min(seconds + 0.3, 2e6)))  # GLPK counts milliseconds in 32 bits


_SCIP_STATUSES = {
    "optimal": Status.OPTIMAL,
    "gaplimit": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "timelimit": Status.TIME_LIMIT,
    "nodelimit": Status.NODE_LIMIT,
    "userinterrupt": Status.INTERRUPTED,
}


def _scip(model: Any) -> Verdict:
    bound = model.getDualbound()
    is_bound = not model.isInfinity(abs(bound))
    return Verdict(_SCIP_STATUSES.get(model.getStatus()), bound if is_bound else -INF, model.getNTotalNodes())


def _gurobi(model: Any) -> Verdict:
    status = next((each for each in Status if each == model.Status and each is not Status.LOADED), None)
    bound = getattr(model, "ObjBound", -INF)
    return Verdict(status, bound if abs(bound) < 1e100 else -INF, int(model.NodeCount))


_QUIRKS = {
    "SCIP_PY": Quirks(verdict=_scip),
    "GUROBI": Quirks(verdict=_gurobi),
    "GLPK_CMD": Quirks(seconds=_whole_seconds, is_exact=True),
    "CPSAT": Quirks(refusal=_integers_only, options=(("absolute_gap_limit", 0.0),), is_exact=True),
    "CHOCO_CMD": Quirks(refusal=_integers_only, seconds=_whole_seconds, is_exact=True),
    "GLOP": Quirks(refusal=_continuous_only),
    "CLARABEL": Quirks(refusal=_continuous_only),
}
