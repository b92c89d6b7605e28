"""Relative values: `*1.1` multiplies what stands."""

from decimal import Context, Decimal

import numpy as np

from lpattr.model import rows
from lpattr.model.access import get_value, names_of, set_value, stored
from lpattr.model.attributes import ATTRIBUTES, Attribute, Needs, Scope
from lpattr.model.errors import LpattrError, UsageError
from lpattr.model.model import Model
from lpattr.model.notices import counted, warn
from lpattr.model.numbers import HUGE, UNDEFINED, Array, as_lower, as_upper, exact
from lpattr.model.values import BASE_OF_SCENARIO, Factor

_EXACT = Context(prec=34)  # holds the product of two numbers of 17 digits
_SIDES = ("LB", "UB", "RHS", "RowLB", "RowUB", "QCRHS")


def multiply(
    model: Model, attribute: Attribute, elements: list[int], factor: Factor, index: int, origin: str
) -> tuple[Array, Array]:
    """Returns the elements that were set, and their new values. An error leaves the model as it was."""
    where = f"{origin}: " if origin else ""
    chosen = np.array([0] if attribute.scope is Scope.MODEL else elements, int)
    if model.pwl and (attribute.name == "Obj" or (attribute.name == "ObjN" and index == 0)):
        piecewise = np.isin(chosen, list(model.pwl))
        if piecewise.any():
            count = counted(int(piecewise.sum()), "variable")
            warn(f"{where}{attribute.name} {factor} leaves the PWLObj of {count} as it is")
        chosen = chosen[~piecewise]
    values = _standing(model, attribute, index)[chosen]
    undefined = np.isnan(values)
    endless = np.isinf(values)
    if BASE_OF_SCENARIO.get(attribute.name, attribute.name) in _SIDES:
        endless = np.abs(values) >= HUGE
    if len(values) and undefined.all():
        warn(f"{where}{attribute.name} {factor} changes nothing: {attribute.name} is undefined there")
    if factor.by <= 0 and endless.any():
        name = names_of(model, attribute.scope)[int(chosen[endless][0])]
        what = f"cannot multiply {attribute.name} of '{name}' by {exact(factor.by)}"
        raise UsageError(what, "it is infinite", "Give it a value in place of a factor.")
    changing = ~(undefined | endless)
    chosen = chosen[changing]
    new = products(values[changing], factor.by)
    _assign(model, attribute, chosen, new, index)
    return chosen, new


def products(values: Array, by: float) -> Array:
    """Of the numbers as they are written, in decimal: 100 * 1.1 is 110, where binary gives 110.00000000000001."""
    distinct, position = np.unique(values, return_inverse=True)
    factor = Decimal(repr(by))
    return np.array([float(_EXACT.multiply(Decimal(repr(each)), factor)) + 0.0 for each in distinct.tolist()])[position]


def _standing(model: Model, attribute: Attribute, index: int) -> Array:
    """One value an element. In a scenario that does not change an element, the base model's value stands."""
    if attribute.needs is not Needs.NOTHING:
        return stored(model, attribute.name)
    try:
        values = np.atleast_1d(get_value(model, attribute, index)).astype(float)
    except LpattrError:  # this edit is the first to speak of its start, objective or scenario
        if attribute.name in ("ObjN", "ObjNCon") and index == 0:
            return np.atleast_1d(model.objective(0)[attribute.name == "ObjNCon"])
        size = 1 if attribute.scope is Scope.MODEL else len(names_of(model, attribute.scope))
        values = np.full(size, attribute.default, float)
    if base := BASE_OF_SCENARIO.get(attribute.name):
        return np.where(np.isnan(values), get_value(model, ATTRIBUTES[base]), values)
    return values


def _assign(model: Model, attribute: Attribute, chosen: Array, new: Array, index: int) -> None:
    name = attribute.name
    if name == "RHS":
        rows.set_rhs(model, chosen, new)
    elif name in ("RowLB", "RowUB"):
        rows.set_side(model, chosen, new, upper=name == "RowUB")
    elif name == "LB":
        model.lb[chosen] = as_lower(new)
    elif name == "UB":
        model.ub[chosen] = as_upper(new)
    elif name == "Obj" and np.isfinite(new).all():
        model.obj[chosen] = new
    else:
        sharing: dict[float, list[int]] = {}
        for element, value in zip(chosen.tolist(), new.tolist()):
            sharing.setdefault(value, []).append(element)
        checked = [(group, attribute.domain.parse(name, exact(value))) for value, group in sharing.items()]
        if not checked and attribute.picked_by:
            set_value(model, attribute, [], UNDEFINED, index)  # the start or scenario exists from here on
        for group, value in checked:
            set_value(model, attribute, group, value, index)
