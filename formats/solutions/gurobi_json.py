"""Gurobi's JSON solution. Once any tag exists, only tagged elements are listed, and by their tags."""

import json
from typing import Any

import numpy as np

from lpattr.model.access import names_of, stored
from lpattr.model.attributes import ATTRIBUTES, TAGS
from lpattr.model.model import Model
from lpattr.model.numbers import Array
from lpattr.model.result import Result

_ORDER = "Runtime ObjVal ObjNVal ObjBound ObjBoundC MIPGap IntVio BoundVio ConstrVio ScenNObjVal ScenNObjBound"
_ORDER += " IterCount BarIterCount NodeCount SolCount PoolObjBound PoolNObjVal FarkasProof"
_OF_MIPS = "ObjBound ObjBoundC MIPGap IntVio NodeCount SolCount PoolObjBound PoolNObjVal"


def solution_json(model: Model, result: Result, detail: bool, lp_values: dict[str, Array]) -> str:
    """`lp_values` holds those of RC, VBasis, Slack, Pi, CBasis, QCSlack and QCPi that exist."""
    is_mip = model.is_mip and result.variant != "relaxed"
    n, every = model.num_vars, np.ones(model.num_quadratic_rows, bool)
    pool = np.zeros((0, n))
    if result.has_solution:
        pool = np.append(result.arrays["X"], result.arrays.get("pool", [])).reshape(result.scalars["SolCount"], n)
    content: dict[str, Any] = {"SolutionInfo": _information(model, result, pool, is_mip)}
    tagged = any((stored(model, name) != "").any() for name in model.stored.keys() & TAGS)
    if result.has_solution and (not tagged or (stored(model, "VTag") != "").any()):
        columns = {"X": pool[0]}
        wanted = (pool[0] != 0) | detail
        if model.scenarios:
            columns["ScenNX"] = result.arrays["ScenNX"].reshape(-1, n).T
            wanted |= np.nan_to_num(columns["ScenNX"]).any(axis=1)
        if detail:
            columns |= {"PoolNX": pool.T} if is_mip else {k: lp_values[k] for k in ("RC", "VBasis") if k in lp_values}
        content["Vars"] = _entries(model, "VTag" if tagged else "VarName", wanted, columns)
        for entry in content["Vars"] if model.scenarios and not detail else ():
            if entry["X"] == 0:
                del entry["X"]
    if result.has_solution and detail and not is_mip and (not tagged or (stored(model, "CTag") != "").any()):
        columns = {name: lp_values[name] for name in ("Slack", "Pi", "CBasis") if name in lp_values}
        content["Constrs"] = _entries(model, "CTag" if tagged else "ConstrName", np.ones(model.num_rows, bool), columns)
    if result.has_solution and detail and not is_mip and (stored(model, "QCTag") != "" if tagged else every).any():
        columns = {name: lp_values[name] for name in ("QCSlack", "QCPi") if name in lp_values}
        content["QConstrs"] = _entries(model, "QCTag" if tagged else "QCName", every, columns)
    return json.dumps(_numbers(content))


def _information(model: Model, result: Result, pool: Array, is_mip: bool) -> dict[str, Any]:
    facts = {"SolCount": 0} | result.scalars
    facts |= {name: result.arrays[name].tolist() for name in ("ScenNObjVal", "ScenNObjBound") if name in result.arrays}
    if "ObjBound" in facts:
        facts["ObjBoundC"] = facts["ObjBound"]
    if len(pool):
        facts["PoolNObjVal"] = result.arrays["pool_values"].tolist()
        facts |= {"PoolObjBound": facts["ObjBound"]} if "ObjBound" in facts else {}
    left_out = [] if is_mip else _OF_MIPS.split()
    if model.objectives and len(pool):
        facts |= {"ObjNVal": model.objective_values(pool[0]), "PoolNObjVal": [model.objective_values(x) for x in pool]}
        left_out += ["ObjVal", "IntVio", "BoundVio", "ConstrVio"]
    return {"Status": int(result.status)} | {k: facts[k] for k in _ORDER.split() if k in facts and k not in left_out}


def _entries(model: Model, key: str, wanted: Array, columns: dict[str, Array]) -> list[dict[str, Any]]:
    if key in TAGS:
        tags = stored(model, key)
        chosen = np.flatnonzero(wanted & (tags != ""))
        labels: list[Any] = [[tag] for tag in tags[chosen].tolist()]
    else:
        chosen = np.flatnonzero(wanted)
        labels = names_of(model, ATTRIBUTES[key].scope).take(chosen)
    rows = zip(labels, *(values[chosen].tolist() for values in columns.values()))
    return [dict(zip((key, *columns), row)) for row in rows]


def _numbers(value: Any) -> Any:
    """Infinity is 1e100 and undefined is 1e101."""
    if isinstance(value, dict):
        return {key: _numbers(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_numbers(each) for each in value]
    if not isinstance(value, float):
        return value
    if value != value:
        return 1e101
    return int(value) if value.is_integer() and abs(value) < 1e15 else max(-1e100, min(1e100, value))
