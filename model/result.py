"""What a solve or an IIS leaves for later commands, and the fingerprints that say whether it still applies."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

from lpattr.model.attributes import ATTRIBUTES
from lpattr.model.general import KINDS
from lpattr.model.model import Model
from lpattr.model.numbers import Array

IIS_ATTRIBUTES = ("IISConstr", "IISLB", "IISUB", "IISSOS", "IISGenConstr", "IISQConstr")
FORCE_ATTRIBUTES = tuple(f"{name}Force" for name in IIS_ATTRIBUTES)
_FEW_BYTES = 1 << 19

# The keys of `Result.scalars` and `Result.arrays` that are no attributes. Result files hold them, so none may change.
INTERNAL_SCALARS = {
    "source": "the path of the model that was solved, for a remedy to name",
    "best_scenario": "the number of the scenario that X and ObjVal are of",
    "iis_scenario": "the number of the scenario that the IIS is of",
    "margin": "times their multipliers, the members of the IIS add up to 0 >= margin",
}
INTERNAL_ARRAYS = {
    "pool": "the solutions after X, end to end",
    "pool_values": "the objective value of X, and of each solution in the pool",
    "scenario_statuses": "each scenario's Status, as its number",
    "basis": "the status of each column and then each row of the LP that was solved, helpers included",
    "whole_x": "that LP's point, where it has helpers",
    "whole_prices": "its reduced costs and then its duals, as a minimisation, where it has helpers",
    "held_at": "under --fixed, the MIP's point that the integers are held at, helpers included",
    "multipliers": "a weight for each member of the IIS, where they add up to a contradiction",
    "timeline": "the course of the search: seconds, incumbent and bound, again and again",
}


class Status(IntEnum):
    """Gurobi's names and numbers."""

    LOADED = 1
    OPTIMAL = 2
    INFEASIBLE = 3
    UNBOUNDED = 5
    CUTOFF = 6
    ITERATION_LIMIT = 7
    NODE_LIMIT = 8
    TIME_LIMIT = 9
    SOLUTION_LIMIT = 10
    INTERRUPTED = 11
    SUBOPTIMAL = 13  # the search failed, and this is the best that it had found
    LOCALLY_OPTIMAL = 18

    @property
    def is_limit(self) -> bool:
        return Status.ITERATION_LIMIT <= self <= Status.SUBOPTIMAL


@dataclass
class Result:
    """`scalars` and `arrays` are keyed by attribute; their other keys are INTERNAL_SCALARS and INTERNAL_ARRAYS."""

    status: Status
    variant: str = "model"  # or "relaxed", or "fixed"
    scalars: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)  # why this solve did not give an attribute
    guidance: list[dict[str, Any]] = field(default_factory=list)
    fingerprints: dict[str, str] = field(default_factory=dict)
    options: str = ""  # the --attrs and --set that the run had
    var_names: bytes = b""

    @property
    def has_solution(self) -> bool:
        return "X" in self.arrays


def mathematics_fingerprint(model: Model) -> str:
    """Of all that decides which points are feasible and best. Names, tags and guidance are no part of it."""
    matrix = model.matrix
    arrays = [matrix.row, matrix.col, matrix.value, model.obj, model.lb, model.ub, model.row_lb, model.row_ub]
    arrays += [model.vtype.view(np.uint32).astype(np.uint8)]
    objectives = [
        [o.priority, o.weight, o.abs_tol, o.rel_tol, o.constant, o.terms, *([1] if o.adds_tolerances else [])]
        for o in model.objectives
    ]
    scenarios = [[s.lb, s.ub, s.obj, s.rhs] for s in model.scenarios]
    sets = [sos[1:3] for sos in model.sos]
    indicators = [indicator[1:] for indicator in model.indicators]
    rest = [model.sense, model.obj_con, sets, indicators, model.pwl, objectives, scenarios]
    arrays.append(np.array(_flat(rest), float))
    if model.quadratic is not None:
        arrays += [model.quadratic.row, model.quadratic.col, model.quadratic.value]
    if model.general:
        general = [
            [KINDS.index(each.kind), each.variables, [] if each.constant is None else [each.constant], each.points]
            for each in model.general
        ]
        arrays.append(np.array(_flat(general), float))
    if rows := model.quadratic_rows:
        arrays += [rows.linear.row, rows.linear.col, rows.linear.value, *rows.products, rows.low, rows.high]
    return _digest(arrays)


def attribute_fingerprint(model: Model, names: tuple[str, ...]) -> str:
    arrays = []
    for name in names:
        if name == "IISQConstrForce" and not model.quadratic_rows:  # stored fingerprints of such models lack it
            continue
        values = model.stored.get(name, np.zeros(0))
        given = np.flatnonzero((values != ATTRIBUTES[name].default) & ~np.isnan(values))
        arrays += [given, values[given].astype(float)]
    return _digest(arrays)


def fingerprints(model: Model) -> dict[str, str]:
    """The mathematics decide every result; the others decide one part of it each."""
    return {
        "model": mathematics_fingerprint(model),
        "iis": attribute_fingerprint(model, FORCE_ATTRIBUTES),
        "pool": attribute_fingerprint(model, ("PoolIgnore",)),
        "basis": attribute_fingerprint(model, ("VBasis", "CBasis")),
    }


def _flat(item: Any) -> list[float]:
    """Nested numbers as one list, each sequence led by its length."""
    if isinstance(item, dict):
        item = sorted(item.items())
    if isinstance(item, list | tuple):
        return [len(item), *(number for part in item for number in _flat(part))]
    return [item]


def _digest(arrays: list[Array]) -> str:
    digest = _sha256(is_small=sum(array.nbytes for array in arrays) < _FEW_BYTES)()
    for array in arrays:
        digest.update(len(array).to_bytes(8, "little"))
        for start in range(0, len(array), 1 << 16):
            digest.update((array[start : start + (1 << 16)] + 0).data)  # adding 0 turns -0.0 into 0.0
    return digest.hexdigest()[:32]


@cache
def _sha256(is_small: bool) -> Any:
    """Python's own is slower than OpenSSL's, but loading OpenSSL takes longer than hashing a small model."""
    names = ("_sha2", "_sha256", "hashlib") if is_small else ("hashlib",)
    return import_module(next(name for name in names if find_spec(name))).sha256
