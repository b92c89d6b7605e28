"""Get and set the attributes that the model itself holds."""

from collections.abc import Callable
from math import isnan
from typing import Any

import numpy as np

from lpattr.model import limits, quadratic, rows
from lpattr.model.attributes import ATTRIBUTES, TAGS, Attribute, Needs, Scope
from lpattr.model.errors import NotAvailable, UsageError
from lpattr.model.model import Model, Objective, Scenario, Sparse, spread
from lpattr.model.names import Names
from lpattr.model.numbers import HUGE, INF, UNDEFINED, Array

_FIELDS = {"LB": "lb", "UB": "ub", "Obj": "obj", "VType": "vtype", "Sense": "row_sense", "RHS": "rhs"}
_FIELDS |= {"RowLB": "row_lb", "RowUB": "row_ub", "ModelName": "name", "ModelSense": "sense", "ObjCon": "obj_con"}
_OBJECTIVE_FIELDS = {"ObjNName": "name", "ObjNPriority": "priority", "ObjNWeight": "weight", "ObjNCon": "constant"}
_OBJECTIVE_FIELDS |= {"ObjNAbsTol": "abs_tol", "ObjNRelTol": "rel_tol"}
_SCENARIO_FIELDS = {"ScenNLB": "lb", "ScenNUB": "ub", "ScenNObj": "obj", "ScenNRHS": "rhs"}
_QUADRATIC_FIELDS = {"QCSense": "sense", "QCRHS": "rhs"}
_DEFAULT_STEMS = {Scope.VARIABLE: "C", Scope.ROW: "R", Scope.QUADRATIC: "qc"}
_SAME_AT_OBJECTIVE_0 = {"ObjN": "Obj", "ObjNCon": "ObjCon"}
COUNT_OF_INDEX = {"StartNumber": "NumStart", "ObjNumber": "NumObj", "ScenarioNumber": "NumScenarios"}
_LISTS: dict[str, tuple[str, Callable[[], Any]]] = {
    "NumStart": ("starts", dict),
    "NumObj": ("objectives", Objective),
    "NumScenarios": ("scenarios", Scenario),
}
_MAGNITUDES: dict[str, Callable[[Model], tuple[Array, ...]]] = {
    "Coeff": lambda model: (model.matrix.value,),
    "ObjCoeff": lambda model: (model.obj,),
    "QObjCoeff": lambda model: (2 * _quadratic_coefficients(model),),
    "Bound": lambda model: (model.lb, model.ub),
    "RHS": lambda model: (model.row_lb, model.row_ub),
}
_DERIVED: dict[str, Callable[[Model], Any]] = {
    "NumVars": lambda model: model.num_vars,
    "NumConstrs": lambda model: model.num_rows,
    "NumNZs": lambda model: model.matrix.nonzeros,
    "NumIntVars": lambda model: int(model.integer.sum()),
    "NumBinVars": lambda model: int((model.vtype == "B").sum()),
    "NumSOS": lambda model: len(model.sos),
    "NumGenConstrs": lambda model: len(model.gen_constrs),
    "NumQNZs": lambda model: len(_quadratic_coefficients(model)),
    "NumQConstrs": lambda model: model.num_quadratic_rows,
    "NumQCNZs": lambda model: len(model.quadratic_rows.products.row) if model.quadratic_rows else 0,
    "IsQP": lambda model: int(model.quadratic is not None and not model.quadratic_rows),
    "IsQCP": lambda model: int(bool(model.quadratic_rows)),
    "NumPWLObjVars": lambda model: len(model.pwl),
    "NumStart": lambda model: len(model.starts),
    "NumObj": lambda model: len(model.objectives) or 1,
    "NumScenarios": lambda model: len(model.scenarios),
    "IsMIP": lambda model: int(model.is_mip),
    "IsMultiObj": lambda model: int(bool(model.objectives)),
    "PWLObjCvx": lambda model: spread(dict.fromkeys(model.nonconvex(), 0), model.num_vars, 1),
    "PWLObj": lambda model: np.fromiter((model.pwl.get(j) for j in range(model.num_vars)), object, model.num_vars),
}


def _quadratic_coefficients(model: Model) -> Array:
    return np.zeros(0) if model.quadratic is None else quadratic.terms(model.quadratic)[2]


def names_of(model: Model, scope: Scope) -> Names:
    if scope is Scope.SOS:
        return Names.of(sos.name for sos in model.sos)
    if scope is Scope.INDICATOR:
        return Names.of(each.name for each in model.gen_constrs)
    if scope is Scope.QUADRATIC:
        return model.quadratic_rows.names if model.quadratic_rows else Names.of([])
    return model.var_names if scope is Scope.VARIABLE else model.row_names


def stored(model: Model, name: str) -> Array:
    """An attribute that is only a value an element, with its default where it was never set."""
    if name in model.stored:
        return model.stored[name]
    attribute = ATTRIBUTES[name]
    kind = object if attribute.domain.kind == "string" else float if attribute.domain.nullable else np.int64
    return np.full(len(names_of(model, attribute.scope)), attribute.default, kind)


def non_default(model: Model, name: str) -> list[tuple[int, Any]]:
    """The elements on which a stored attribute is set, with the values."""
    attribute = ATTRIBUTES[name]
    values = stored(model, name)
    given = np.flatnonzero(~np.isnan(values) if attribute.domain.nullable else values != attribute.default)
    return list(zip(given.tolist(), values[given].tolist()))


def check_index(model: Model, attribute: Attribute, index: int) -> None:
    count_name = COUNT_OF_INDEX[attribute.picked_by]
    count = len(getattr(model, _LISTS[count_name][0]))
    if count == 0 and attribute.name != "Start":
        raise NotAvailable(
            f"cannot get {attribute.name}",
            "the model has no scenarios" if count_name == "NumScenarios" else "the model has a single objective",
            f"Set {count_name} first.",
        )
    if index >= max(count, 1):
        raise _index_out_of_range(attribute, index, count)


def get_value(model: Model, attribute: Attribute, index: int = 0) -> Any:
    """A scalar for a model attribute; otherwise an array over the elements of its scope."""
    name = attribute.name
    if attribute.picked_by:
        check_index(model, attribute, index)
        return _get_indexed(model, attribute, index)
    if name in _FIELDS:
        return getattr(model, _FIELDS[name])
    if name in _QUADRATIC_FIELDS:
        return getattr(model.quadratic_rows, _QUADRATIC_FIELDS[name], np.zeros(0))
    if name in _DERIVED:
        return _DERIVED[name](model)
    if name == attribute.scope.name_attribute:
        return np.array(names_of(model, attribute.scope).all, object)
    if name[3:] in _MAGNITUDES:
        sizes = np.abs(np.concatenate(_MAGNITUDES[name[3:]](model)))
        sizes = sizes[(sizes > 0) & (sizes < HUGE)]
        return float(sizes.min() if name.startswith("Min") else sizes.max()) if len(sizes) else 0.0
    if attribute.needs is Needs.BEING_SET and name not in model.stored:
        raise NotAvailable(f"cannot get {name}", "it is not set", f"Set it with `lpattr set MODEL {name} '*' ...`.")
    return stored(model, name)


def _get_indexed(model: Model, attribute: Attribute, index: int) -> Any:
    name = attribute.name
    if name == "Start":
        return spread(model.starts[index] if model.starts else {}, model.num_vars, UNDEFINED)
    if name in _SAME_AT_OBJECTIVE_0:
        return model.objective(index)[name == "ObjNCon"]
    if name in _OBJECTIVE_FIELDS:
        return getattr(model.objectives[index], _OBJECTIVE_FIELDS[name])
    if name == "ScenNName":
        return model.scenarios[index].name
    changes = getattr(model.scenarios[index], _SCENARIO_FIELDS[name])
    return spread(changes, len(names_of(model, attribute.scope)), UNDEFINED)


def set_value(model: Model, attribute: Attribute, elements: list[int], value: Any, index: int = 0) -> None:
    """Give the elements a value that `attribute.domain` has parsed."""
    name = attribute.name
    if attribute.picked_by:
        _make_room(model, attribute, index)
        if index or name not in _SAME_AT_OBJECTIVE_0:
            _set_indexed(model, name, elements, value, index)
            return
        name = _SAME_AT_OBJECTIVE_0[name]
    if name in _LISTS:
        _resize(model, name, value)
        model.declared_counts.add(name)
    elif attribute.scope is Scope.MODEL:
        setattr(model, _FIELDS[name], value)
    elif name == attribute.scope.name_attribute:
        _rename(model, attribute, elements, value)
    elif name == "RHS":
        rows.set_rhs(model, elements, value)
    elif name == "Sense":
        rows.set_sense(model, elements, value)
    elif name in ("RowLB", "RowUB"):
        rows.set_side(model, elements, value, upper=name == "RowUB")
    elif name in ("Obj", "PWLObj"):
        _set_cost(model, name, elements, value)
    elif name in _QUADRATIC_FIELDS:
        get_value(model, attribute)[elements] = value
    elif name in _FIELDS:
        getattr(model, _FIELDS[name])[elements] = _bound(name, value)
    elif attribute.needs is Needs.BEING_SET and isnan(value):
        model.stored.pop(name, None)
    else:
        if name in TAGS and not value.isascii():
            raise UsageError(f"{name} cannot be '{value}'", "a tag is printable ASCII")
        model.stored[name] = stored(model, name)
        model.stored[name][elements] = value


def check_tags(model: Model) -> None:
    """Tags are unique. They are checked once all edits are in, so that two may be swapped."""
    for name in model.stored.keys() & TAGS:
        names = names_of(model, ATTRIBUTES[name].scope)
        owner: dict[str, int] = {}
        for index in np.flatnonzero(model.stored[name] != "").tolist():
            tag = model.stored[name][index]
            if tag in owner:
                because = f"{names[owner[tag]]} and {names[index]} both have '{tag}'"
                raise UsageError(f"each {name} must be unique", because, "Change or unset one of them.")
            owner[tag] = index


def _bound(name: str, value: Any) -> Any:
    if name.endswith("LB") and value <= -HUGE:
        return -INF
    return INF if name.endswith("UB") and value >= HUGE else value


def _set_cost(model: Model, name: str, elements: list[int], value: Any) -> None:
    if name == "PWLObj" and value is not None:
        model.obj[elements] = 0.0
        model.pwl.update(dict.fromkeys(elements, value))
        return
    if name == "Obj":
        model.obj[elements] = value
    for j in elements if model.pwl else ():
        model.pwl.pop(j, None)


def _set_indexed(model: Model, name: str, elements: list[int], value: Any, index: int) -> None:
    if name in _OBJECTIVE_FIELDS:
        setattr(model.objectives[index], _OBJECTIVE_FIELDS[name], value)
    elif name == "ScenNName":
        model.scenarios[index].name = value
    elif name == "ObjN":
        _update(model.objectives[index].terms, elements, value or UNDEFINED)
    elif name == "Start":
        _update(model.starts[index], elements, value)
    else:
        _update(getattr(model.scenarios[index], _SCENARIO_FIELDS[name]), elements, _bound(name, value))


def _update(values: Sparse, elements: list[int], value: float) -> None:
    for element in elements:
        if isnan(value):
            values.pop(element, None)
        else:
            values[element] = value


def _rename(model: Model, attribute: Attribute, elements: list[int], name: str) -> None:
    names = names_of(model, attribute.scope)
    name = name.strip()
    for element in elements:
        new = name or f"{_DEFAULT_STEMS[attribute.scope]}{element}"
        if names[element] != new:
            if names.find(new):
                because = f"another {attribute.scope.noun} has that name"
                raise UsageError(f"cannot rename '{names[element]}' to '{new}'", because)
            names.rename(element, new)


def _make_room(model: Model, attribute: Attribute, index: int) -> None:
    """A count that was never stated grows to fit the index; one that was stated catches a mistyped index."""
    count_name = COUNT_OF_INDEX[attribute.picked_by]
    count = len(getattr(model, _LISTS[count_name][0]))
    if index >= count:
        if count and count_name in model.declared_counts:
            raise _index_out_of_range(attribute, index, count)
        _resize(model, count_name, index + 1)


def _resize(model: Model, count_name: str, count: int) -> None:
    if count > limits.COUNT.value:
        raise UsageError(f"{count_name} cannot be {count}", remedy=limits.COUNT.remedy)
    field, make = _LISTS[count_name]
    items = getattr(model, field)
    items[:] = items[:count] + [make() for _ in range(count - len(items))]
    if count_name == "NumObj" and count == 0:
        model.obj[:] = 0.0
        model.obj_con = 0.0
        model.pwl = {}
        model.quadratic = None


def _index_out_of_range(attribute: Attribute, index: int, count: int) -> UsageError:
    count_name = COUNT_OF_INDEX[attribute.picked_by]
    return UsageError(
        f"{attribute.picked_by}={index} is out of range",
        f"{count_name} is {count}",
        f"Numbers start at 0. Raise {count_name} to use a higher one.",
    )
