"""`lpattr.PulpSolver`: a solver for `LpProblem.solve`, on PuLP 3 and 4."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from math import isfinite, nan
from typing import Any

import pulp

from lpattr.host import arguments
from lpattr.host.arguments import StrPath
from lpattr.host.guest import public
from lpattr.inputs.session import Session
from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.notices import warn
from lpattr.objects.models import Model, sources_of
from lpattr.objects.results import Result
from lpattr.with_pulp.problems import DUMMY, Parts, as_arrays, parts_of

_PARAMETER_OF = {"gapRel": "MIPGap", "gapAbs": "MIPGapAbs", "maxNodes": "NodeLimit", "logPath": "LogFile"}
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
        *,
        warmStart: bool = False,
        attrs: StrPath | Iterable[StrPath] = (),
        ignore_unknown: bool = False,
        fixed: bool = False,
        **parameters: Any,
    ) -> None:
        for name in (*_ONLY_FOR_COIN_CMD, "options"):
            if parameters.pop(name, None):
                warn(f"{name} is an option of PuLP's own solvers, and has no effect here")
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
        return {"TimeLimit": self.timeLimit, "OutputFlag": None if self.msg else 0} | given

    def available(self) -> bool:
        return True

    def copy(self) -> "PulpSolver":
        twin = copy(self)
        twin.optionsDict = dict(self.optionsDict)
        return twin

    @contextmanager
    def capture_log(self) -> Iterator[None]:
        """PuLP 4 would have a log written to a temporary file, and print it."""
        yield

    @public
    def actualSolve(self, lp: Any, **_: Any) -> Any:
        began = pulp.apis.core.clocks() if hasattr(self, "buildStats") else None  # PuLP 4
        lp.checkDuplicateVars()
        parts = parts_of(lp)
        arrays = as_arrays(lp, parts)
        start = {j: each.varValue for j, each in enumerate(parts.variables) if each.varValue is not None}
        if start and self.optionsDict.get("warmStart") and arrays.is_discrete:
            arrays.starts = [start]
        model = Model(Session("", self._sources, arguments.settings(self._parameters()), arrays))
        self.result = result = model.solve(relax=not self.mip, fixed=self._fixed)
        _hand_back(lp, parts, result._session)
        if began:
            return self._statistics(lp, result, began)
        status = _SETTLED.get(result.status, pulp.LpStatusNotSolved)
        stopped_with_solution = result.has_solution and result.status not in _SETTLED
        lp.assignStatus(status, pulp.LpSolutionIntegerFeasible if stopped_with_solution else None)
        return status

    def _statistics(self, lp: Any, result: Result, began: tuple[float, float]) -> Any:
        """What `solve` returns in PuLP 4."""
        status = _SETTLED.get(result.status) or pulp.LpSolveStatus[_STOPPED_IN_PULP_4.get(result.status, "Stopped")]
        bound = result.value("ObjBound") if result._session.answers.has(ATTRIBUTES["ObjBound"]) else None
        bound = bound if bound is not None and isfinite(bound) else None
        return self.buildStats(lp, status, result.has_solution, start=began, best_bound=bound)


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
