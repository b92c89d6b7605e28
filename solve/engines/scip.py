"""SCIP's spatial branching, for problems that are not convex. It also takes guards and quadratic terms as they are."""

import os
import threading
import time
from importlib.util import find_spec
from typing import Any

import numpy as np

from lpattr.model import quadratic
from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.model.tolerances import Steering
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.runtime.engine import Abilities, Channel, Claim

_FEASIBILITY: Steering[tuple[float, ...]] = (1e-7, 1e-9, 1e-8)  # of each attempt; the last also has no presolve
_WATCH_SECONDS = 0.01
_STATUSES = {
    **dict.fromkeys(("optimal", "gaplimit"), Status.OPTIMAL),
    **dict.fromkeys(("unbounded", "inforunbd"), Status.UNBOUNDED),
    **dict.fromkeys(("nodelimit", "totalnodelimit"), Status.NODE_LIMIT),
    **dict.fromkeys(("sollimit", "bestsollimit"), Status.SOLUTION_LIMIT),
    "infeasible": Status.INFEASIBLE,
    "timelimit": Status.TIME_LIMIT,
    "userinterrupt": Status.INTERRUPTED,
}


def is_present() -> bool:
    return os.environ.get("LPATTR_GLOBAL", "").lower() not in ("0", "off") and find_spec("pyscipopt") is not None


class ScipEngine:
    name = "SCIP"
    abilities = Abilities(name, len(_FEASIBILITY))

    def close(self) -> None:
        """SCIP leaves nothing behind."""

    def solve_problem(self, problem: Problem, request: Request, channel: Channel) -> Claim:
        import pyscipopt

        scip = pyscipopt.Model()
        scip.hideOutput()
        columns = _load(pyscipopt, scip, problem, request)
        scip.setParams(_parameters(request))
        if request.settings.presolve == 0 or request.settings.attempt == len(_FEASIBILITY) - 1:
            scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)

        def best() -> Array:
            solution = scip.getBestSol()
            return np.array([scip.getSolVal(solution, each) for each in columns])

        def tell(_model: Any, event: Any) -> None:
            hooks = request.hooks
            if hooks.on_point and event.getType() == pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND:
                hooks.on_point(best())
            elif hooks.on_bounds:
                hooks.on_bounds(_number(scip, scip.getPrimalbound()), _number(scip, scip.getDualbound()))

        events = pyscipopt.SCIP_EVENTTYPE
        scip.attachEventHandlerCallback(tell, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])
        try:
            _search(scip, channel)
        except Exception as error:  # PySCIPOpt has no error of its own
            return Claim(None, detail=str(error))
        verdict, bound = scip.getStatus(), _number(scip, scip.getDualbound())
        claim = Claim(_STATUSES.get(verdict), best() if scip.getNSols() else None, bound=bound)
        claim.nodes, claim.detail = scip.getNTotalNodes(), f"SCIP said {verdict}"
        if channel.log:
            channel.log(f"{claim.detail} after {claim.nodes} nodes")
        return claim


def _number(scip: Any, value: float) -> float:
    return float(np.copysign(INF, value)) if scip.isInfinity(abs(value)) else value


def _load(pyscipopt: Any, scip: Any, problem: Problem, request: Request) -> list[Any]:
    """Returns SCIP's variable for each column. Its objective is linear, so one more stands for the quadratic part."""
    switches = set(problem.guards.switches.tolist())
    columns = [
        scip.addVar(vtype="B" if j in switches else "I" if whole else "C", lb=_side(low), ub=_side(high), obj=cost)
        for j, (low, high, cost, whole) in enumerate(zip(problem.lb, problem.ub, problem.cost, problem.integer))
    ]

    def linear(members: Array, values: Array) -> Any:
        return pyscipopt.quicksum(value * columns[j] for j, value in zip(members.tolist(), values.tolist()))

    def products(first: Array, second: Array, values: Array) -> Any:
        terms = zip(first.tolist(), second.tolist(), values.tolist())
        return pyscipopt.quicksum(value * columns[i] * columns[j] for i, j, value in terms)

    def add(terms: Any, low: float, high: float) -> None:
        if low > -INF or high < INF:
            scip.addCons(pyscipopt.ExprCons(terms, _side(low), _side(high)))

    always = problem.with_guards_on(False)
    for i in range(problem.num_rows):
        add(linear(*problem.matrix.row_terms(i)), always.row_lb[i], always.row_ub[i])
    for i, switch, value in zip(*(each.tolist() for each in problem.guards)):
        for sign, side in ((1.0, problem.row_ub[i]), (-1.0, -problem.row_lb[i])):
            if side < INF:
                terms = sign * linear(*problem.matrix.row_terms(i))
                scip.addConsIndicator(terms <= float(side), columns[switch], activeone=bool(value))
    if rows := problem.quadratic_rows:
        for k, (low, high) in enumerate(zip(rows.low, rows.high)):
            add(linear(*rows.linear.row_terms(k)) + products(*rows.products.of_row(k)[1:]), low, high)
    extra = []
    if problem.quadratic is not None:
        extra.append(scip.addVar(lb=None, obj=1.0))
        add(products(*quadratic.terms(problem.quadratic)) - extra[0], -INF, 0.0)
    scip.addObjoffset(problem.offset)
    _advise(scip, [*columns, *extra], problem, request)
    return columns


def _side(value: float) -> float | None:
    return float(value) if abs(value) < INF else None


def _advise(scip: Any, variables: list[Any], problem: Problem, request: Request) -> None:
    start, priorities = request.advice.start, request.advice.priorities
    if request.goal.cutoff < INF:
        scip.setObjlimit(request.goal.cutoff)
    for variable, priority in zip(variables, [] if priorities is None else priorities.tolist()):
        scip.chgVarBranchPriority(variable, int(priority))
    if start is not None:
        solution = scip.createPartialSol() if len(problem.guards.rows) else scip.createSol()  # guards add slacks
        squares = 0.0 if problem.quadratic is None else quadratic.value(problem.quadratic, start)
        for variable, value in zip(variables, [*start.tolist(), squares]):
            scip.setSolVal(solution, variable, value)
        scip.addSol(solution)


def _parameters(request: Request) -> dict[str, Any]:
    limits, settings = request.limits, request.settings
    given = {"limits/time": max(0.0, limits.deadline - time.monotonic()), "limits/totalnodes": max(1, limits.nodes)}
    given["limits/bestsol"] = limits.solutions
    return {name: value if name == "limits/time" else int(value) for name, value in given.items() if value < INF} | {
        "limits/gap": request.goal.gap,
        "limits/absgap": request.goal.gap_abs,
        "numerics/feastol": min(request.tolerances.feasibility, _FEASIBILITY[settings.attempt]),
        "randomization/randomseedshift": settings.seed,
        "misc/catchctrlc": False,
    }


def _search(scip: Any, channel: Channel) -> None:
    """Another thread passes on a stop."""
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(_WATCH_SECONDS):
            if channel.interrupts.asked:
                scip.interruptSolve()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        scip.optimizeNogil()
    finally:
        is_over.set()
        watcher.join()
