"""`lpattr.PulpSolver`: a solver for `LpProblem.solve`, on PuLP 3 and 4."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from math import isfinite, nan
from typing import Any

import pulp

from lpattr.formats.atomic import is_stream
from lpattr.host import arguments
from lpattr.host.arguments import StrPath
from lpattr.host.guest import public
from lpattr.inputs.session import Session
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.edits import Setting
from lpattr.model.notices import warn
from lpattr.model.numbers import Array
from lpattr.model.parameters import PARAMETERS, Parameters
from lpattr.objects.models import solve_session, sources_of
from lpattr.objects.results import Result
from lpattr.solve.runtime import signals
from lpattr.with_pulp.options import as_parameters
from lpattr.with_pulp.problems import DUMMY, Parts, as_arrays, parts_of, repeated_name

_PARAMETER_OF = {"gapRel": "MIPGap", "gapAbs": "MIPGapAbs", "maxNodes": "NodeLimit", "logPath": "LogFile"}
_PARAMETER_OF["randomSeed"] = "Seed"
_LEAST_SECONDS = 2.0  # for the values of a problem with no optimum, beside as many as its solve took
_ONLY_FOR_COIN_CMD = ("keepFiles", "path", "strong", "timeMode")
_SETTLED = {"OPTIMAL": 1, "INFEASIBLE": -1, "UNBOUNDED": -2}  # PuLP's codes
_STOPPED_IN_PULP_4 = {"TIME_LIMIT": "TimeLimit", "NODE_LIMIT": "NodeLimit", "ITERATION_LIMIT": "IterationLimit"}
_STOPPED_IN_PULP_4 |= {"SOLUTION_LIMIT": "SolutionLimit", "INTERRUPTED": "Interrupted"}


class PulpSolver(pulp.LpSolver):
    """It takes PuLP's usual options, sidecars in `attrs`, and any parameter. `result` holds the last run."""

    name = "LPATTR"

    @public
    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        *,
        warmStart: bool = False,
        attrs: StrPath | Iterable[StrPath] = (),
        ignore_unknown: bool = False,
        fixed: bool = False,
        **parameters: Any,
    ) -> None:
        self._from_options = as_parameters(parameters.pop("options", None) or ())
        for name in _ONLY_FOR_COIN_CMD:
            if parameters.pop(name, None):
                warn(f"{name} is an option of PuLP's own solvers, and has no effect here")
        parameters |= {"gapRel": gapRel, "gapAbs": gapAbs}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, **parameters)
        self._sources = sources_of(attrs, True, ignore_unknown)
        self._fixed = fixed
        self.result: Result | None = None
        arguments.settings(self._parameters())  # a mistyped name should not wait for the model

    def _parameters(self) -> dict[str, Any]:
        """PuLP scripts change `timeLimit` and `optionsDict` between solves, so these are read anew."""
        options = {
            name: each for name, each in self.optionsDict.items() if name not in ("warmStart", *_ONLY_FOR_COIN_CMD)
        }
        given = {_PARAMETER_OF.get(name, name): value for name, value in options.items()}
        given = {"TimeLimit": self.timeLimit, "OutputFlag": None if self.msg else 0} | given
        return self._from_options | {name: value for name, value in given.items() if value is not None}

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        twin = copy(self)
        twin.optionsDict = dict(self.optionsDict)
        return twin

    def toDict(self) -> dict[str, Any]:
        own = {"attrs": list(self._sources.attrs), "ignore_unknown": self._sources.ignore_unknown, "fixed": self._fixed}
        return self._from_options | super().toDict() | {name: value for name, value in own.items() if value}

    to_dict = toDict

    def terminate(self) -> None:
        """From another thread: stop this solver's runs, as Ctrl-C does."""
        from lpattr.host.apart import terminate

        terminate(self)

    @contextmanager
    def capture_log(self) -> Iterator[None]:
        """PuLP 4 would have a log written to a temporary file, and print it."""
        yield

    @public
    def actualSolve(self, lp: Any, **_: Any) -> Any:
        began = pulp.apis.core.clocks() if hasattr(self, "buildStats") else None  # PuLP 4
        if began:  # PuLP 4 asks every solver to refuse them, and PuLP 3 only those that write a file
            lp.checkDuplicateVars()
        parts = parts_of(lp)
        if repeated := repeated_name(parts):
            warn(f"two variables are named '{repeated}'; they are solved as two")
        arrays = as_arrays(lp, parts)
        start = {j: each.varValue for j, each in enumerate(parts.variables) if each.varValue is not None}
        if start and self.optionsDict.get("warmStart") and arrays.is_discrete:
            arrays.starts = [start]
        session = Session("", self._sources, arguments.settings(self._parameters()), arrays)
        if "MIPGap" not in session.parameters.given:  # PuLP's CBC closes the gap
            session.apply(Setting(PARAMETERS["MIPGap"], 0.0))
        if log := self.optionsDict.get("logPath"):
            _begin_anew(session, arguments.path_text(log))
        with signals.caught(hand_on=True, also_ctrl_c=True):  # as with CBC, Ctrl-C ends a loop of solves
            return self._solve(lp, parts, session, began)

    def _solve(self, lp: Any, parts: Parts, session: Session, began: tuple[float, float] | None) -> Any:
        self.result = result = solve_session(self, session, not self.mip, self._fixed)
        _hand_back(lp, parts, session)
        if result.status in ("INFEASIBLE", "UNBOUNDED"):
            for variable, value in zip(parts.variables, _nearest_miss(self, session).tolist()):
                variable.varValue = value
        if began:
            return self._statistics(lp, result, began)
        status = _SETTLED.get(result.status, pulp.LpStatusNotSolved)
        when_stopped = pulp.LpSolutionIntegerFeasible if result.has_solution else pulp.LpSolutionNoSolutionFound
        lp.assignStatus(status, None if result.status in _SETTLED else when_stopped)
        return status

    def _statistics(self, lp: Any, result: Result, began: tuple[float, float]) -> Any:
        """What `solve` returns in PuLP 4."""
        status = _SETTLED.get(result.status) or pulp.LpSolveStatus[_STOPPED_IN_PULP_4.get(result.status, "Stopped")]
        bound = result.value("ObjBound") if result._session.answers.has(ATTRIBUTES["ObjBound"]) else None
        bound = bound if bound is not None and isfinite(bound) else None
        return self.buildStats(lp, status, result.has_solution, start=began, best_bound=bound)


def _begin_anew(session: Session, log: str) -> None:
    """PuLP's `logPath` holds one solve, where `LogFile` is appended to."""
    from lpattr.outputs.output_files import check_run_outputs

    check_run_outputs(session)
    if os.path.isfile(log) and not is_stream(log):
        os.truncate(log, 0)


def _nearest_miss(owner: object, session: Session) -> Array:
    """CBC leaves values when there is no optimum, and PuLP's own `valid` and `sequentialSolve` need them."""
    from lpattr.host.apart import run_apart
    from lpattr.solve.analysis.repair.search import least_violating_point
    from lpattr.solve.engines.opening import open_run

    def find() -> Array:
        with open_run(Parameters(Solver="highs", TimeLimit=min(session.parameters["TimeLimit"], seconds))) as run:
            return least_violating_point(session.model, run)

    seconds = _LEAST_SECONDS + session.value(ATTRIBUTES["Runtime"])
    return run_apart(owner, find)


def _hand_back(lp: Any, parts: Parts, session: Session) -> None:
    """What this run does not have becomes None, so that no value of an earlier run is taken for it."""
    rows = list(parts.constraints.values())
    for name, owners, field in (
        ("X", parts.variables, "varValue"),
        ("RC", parts.variables, "dj"),
        ("Pi", rows, "pi"),
        ("Slack", rows, "slack"),
    ):
        attribute = ATTRIBUTES[name]
        values = session.value(attribute).tolist() if session.answers.has(attribute) else [None] * len(owners)
        for owner, value in zip(owners, values):
            setattr(owner, field, value)
            if value is None and getattr(owner, field) is not None:  # PuLP 4 cannot unset a dual or a slack
                setattr(owner, field, nan)
    for variable in lp.variables():
        if variable.name == DUMMY:
            variable.varValue = 0.0


pulp.apis._all_solvers.append(PulpSolver)  # for getSolver and listSolvers; PuLP 3 has no function for it
