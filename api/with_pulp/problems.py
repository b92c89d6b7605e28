"""A PuLP problem as arrays, with its own names and its objective constant. PuLP 3 and 4 are both read."""

from collections import Counter
from collections.abc import Iterable
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from lpattr.host import arguments
from lpattr.host.arguments import StrPath
from lpattr.host.guest import public
from lpattr.inputs.session import Session
from lpattr.model.errors import UsageError
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model, Sos
from lpattr.model.names import Names
from lpattr.model.notices import printable
from lpattr.model.numbers import INF, Array, as_lower, as_upper
from lpattr.objects import models

DUMMY = "__dummy"  # PuLP adds this variable to a constant objective
_SENSES = {-1: "<", 0: "=", 1: ">"}


class Parts(NamedTuple):
    """PuLP's objects, in the order of the model's arrays."""

    variables: list[Any]
    constraints: dict[str, Any]
    sets: list[tuple[str, int, dict[Any, float]]]  # name, type, and the weight of each variable


def parts_of(problem: Any) -> Parts:
    if not all(hasattr(problem, name) for name in ("variables", "objective", "sense")):
        raise UsageError(f"{problem!r:.80} is no PuLP problem", remedy="Give an LpProblem.")
    if hasattr(problem, "exported_variables"):  # PuLP 4
        problem.checkDuplicateConstraints()
        everything = problem.variables()
        variables = problem.exported_variables()
        constraints = {each.name: each for each in problem.constraints()}
        sets = [(key, kind, {everything[j]: w for j, w in pairs}) for kind, key, pairs in problem._model.sos_export()]
    else:
        constraints = dict(problem._constraints if hasattr(problem, "_constraints") else problem.constraints)
        sets = [(key, kind, each) for kind, of in ((1, problem.sos1), (2, problem.sos2)) for key, each in of.items()]
        in_sets = [variable for _, _, weights in sets for variable in weights]
        variables = list({id(each): each for each in (*problem.variables(), *in_sets)}.values())
    named = [(key if isinstance(key, str) else f"s{k}", int(kind), each) for k, (key, kind, each) in enumerate(sets)]
    return Parts([each for each in variables if each.name != DUMMY], constraints, named)


def as_arrays(problem: Any, parts: Parts) -> Model:
    """Variables may share a name."""
    names = [each.name for each in parts.variables]
    identity = attrgetter("id" if hasattr(problem, "exported_variables") else "hash")  # in PuLP 4, and in 3
    column = {identity(each): j for j, each in enumerate(parts.variables)}

    def terms(expression: Any) -> list[tuple[int, float]]:
        return [(column[identity(each)], value) for each, value in expression.items() if each.name != DUMMY]

    rows = list(parts.constraints.values())
    entries = np.array([(i, j, value) for i, row in enumerate(rows) for j, value in terms(row)], float).reshape(-1, 3)
    costs = np.zeros(len(names))
    constant = 0.0
    if (objective := problem.objective) is not None:
        for j, value in terms(objective):
            costs[j] += value
        constant = float(objective.constant)
    senses = np.array([_SENSES[each.sense] for each in rows], "U1")
    rhs = 0.0 - np.array([each.constant for each in rows], float)
    lb = as_lower(np.array([-INF if each.lowBound is None else each.lowBound for each in parts.variables], float))
    ub = as_upper(np.array([INF if each.upBound is None else each.upBound for each in parts.variables], float))
    integer = np.array([each.cat in ("Integer", "Binary") for each in parts.variables], bool)  # any other is continuous
    row_names = list(parts.constraints)
    _refuse(~np.isfinite(entries[:, 2]), "a coefficient of the row", row_names, entries[:, 0])
    _refuse(np.isnan(rhs), "the right side of", row_names)
    _refuse(np.isnan(lb) | np.isnan(ub), "a bound of", names)
    _refuse(~np.isfinite(np.append(costs, constant)), "the cost of", [*names, "the constant"])
    return Model(
        printable(str(problem.name)),
        Names.of(map(printable, names)),
        Names.of(map(printable, row_names)),
        Matrix.from_entries((len(rows), len(names)), entries[:, 0], entries[:, 1], entries[:, 2].copy()),
        obj=costs,
        lb=lb,
        ub=ub,
        vtype=np.where(integer, np.where((lb == 0) & (ub == 1), "B", "I"), "C"),
        row_sense=senses,
        row_lb=as_lower(np.where(senses == "<", -INF, rhs)),
        row_ub=as_upper(np.where(senses == ">", INF, rhs)),
        sense=int(problem.sense),
        obj_con=constant,
        sos=[_set(name, kind, terms(weights)) for name, kind, weights in parts.sets],
    )


def repeated_name(parts: Parts) -> str:
    return next((name for name, count in Counter(each.name for each in parts.variables).items() if count > 1), "")


def _set(name: str, kind: int, weighted: list[tuple[int, float]]) -> Sos:
    ordered = sorted(weighted, key=lambda pair: pair[1])
    return Sos(printable(name), kind, [j for j, _ in ordered], [float(weight) for _, weight in ordered])


def _refuse(wrong: Array, what: str, names: list[str], owners: Array | None = None) -> None:
    if wrong.any():
        first = int(wrong.argmax())
        name = names[first if owners is None else int(owners[first])]
        raise UsageError(f"{what} '{name}' is not a finite number", remedy="Look for a missing value in the data.")


@public
def from_pulp(
    problem: Any, *, attrs: StrPath | Iterable[StrPath] = (), ignore_unknown: bool = False, **parameters: Any
) -> models.Model:
    """A copy of a PuLP `LpProblem`, with the sidecars `attrs`. A later change to either leaves the other alone."""
    sources = models.sources_of(attrs, True, ignore_unknown)
    parts = parts_of(problem)
    if repeated := repeated_name(parts):
        raise UsageError(f"two variables are named '{repeated}'", remedy="Give each a name of its own.")
    return models.Model(Session("", sources, arguments.settings(parameters), as_arrays(problem, parts)))
