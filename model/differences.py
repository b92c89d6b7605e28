"""What differs between two models, by name: order and format make no difference."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.access import COUNT_OF_INDEX, get_value, names_of, stored
from lpattr.model.attributes import ATTRIBUTES, ELEMENT_SCOPES, Attribute, Scope
from lpattr.model.matrix import Matrix
from lpattr.model.model import Model
from lpattr.model.numbers import Array
from lpattr.model.parameters import PARAMETERS, Parameters

_VIEWS_OF_OTHERS = ("VarName", "ConstrName", "QCName", "ModelName", "RowLB", "RowUB")


class Difference(NamedTuple):
    kind: str  # model, variable, row, coefficient, quadratic, SOS, indicator, parameter and so on
    name: str
    attribute: str  # of a coefficient or product: the (second) variable. `exists` where only one model has it
    first: Any
    second: Any


def differences(a: Model, b: Model) -> Iterator[Difference]:
    pairs = {}
    for scope in ELEMENT_SCOPES:
        first, second = (_numbered(names_of(model, scope).all) for model in (a, b))
        for model, own, theirs in ((a, first, second), (b, second, first)):
            for key in (key for key in own if key not in theirs):
                yield Difference(_kind(model, scope, own[key]), key[0], "exists", own is first, own is second)
        pairs[scope] = np.array([(k, second[key]) for key, k in first.items() if key in second], int).reshape(-1, 2).T
    for attribute in ATTRIBUTES.values():
        if attribute.modifiable and attribute.name not in _VIEWS_OF_OTHERS:
            yield from _of_attribute(a, b, attribute, pairs.get(attribute.scope))
    i, k = pairs[Scope.ROW]
    two_sided = (a.row_sense[i] == "R") | (b.row_sense[k] == "R")  # otherwise Sense and RHS say it all
    yield from _of_attribute(a, b, ATTRIBUTES["RowLB"], pairs[Scope.ROW][:, two_sided])
    columns = pairs[Scope.VARIABLE]
    for i, j, one, other in _of_entries(a.matrix, b.matrix, pairs[Scope.ROW], columns):
        yield Difference("coefficient", a.row_names[i], a.var_names[j], one, other)
    for i, j, one, other in _of_entries(_products(a), _products(b), columns, columns):
        if i <= j:
            yield Difference("quadratic", a.var_names[i], a.var_names[j], one, other)
    if bool(a.objectives) != bool(b.objectives):
        yield Difference("model", "", "IsMultiObj", int(bool(a.objectives)), int(bool(b.objectives)))
    for scope in (Scope.SOS, Scope.INDICATOR, Scope.QUADRATIC):
        for left, right in pairs[scope].T.tolist():
            if (text := _definition(a, scope, left)) != (other_text := _definition(b, scope, right)):
                yield Difference(_kind(a, scope, left), names_of(a, scope)[left], "definition", text, other_text)


def parameter_differences(a: Parameters, b: Parameters) -> Iterator[Difference]:
    return (
        Difference("parameter", "", name, a[name], b[name])
        for name, each in PARAMETERS.items()
        if a[name] != b[name] and not each.names_file
    )


def _numbered(names: list[str]) -> dict[tuple[str, int], int]:
    """A repeated name is matched by its occurrence."""
    seen: dict[str, int] = {}
    keys = {}
    for index, name in enumerate(names):
        seen[name] = seen.get(name, 0) + 1
        keys[name, seen[name]] = index
    return keys


def _of_attribute(a: Model, b: Model, attribute: Attribute, pairs: Array | None) -> Iterator[Difference]:
    numbers = [0]
    if attribute.picked_by:
        count = ATTRIBUTES[COUNT_OF_INDEX[attribute.picked_by]]
        both = count.name != "NumObj" or (a.objectives and b.objectives)
        numbers = list(range(min(get_value(a, count), get_value(b, count)) if both else 0))
        numbers = numbers[attribute.name in ("ObjN", "ObjNCon") :]  # those of objective 0 are Obj and ObjCon
    for number in numbers:
        label = attribute.name + (f" {attribute.picked_by}={number}" if attribute.picked_by else "")
        plain = attribute.domain.nullable and attribute.domain.kind != "points" and not attribute.picked_by
        first, second = (stored(m, attribute.name) if plain else get_value(m, attribute, number) for m in (a, b))
        if pairs is None:
            yield from [Difference("model", "", label, first, second)] if first != second else []
            continue
        first, second = first[pairs[0]], second[pairs[1]]
        differs = np.flatnonzero((first != second) & ((first == first) | (second == second)))
        names = names_of(a, attribute.scope).take(pairs[0][differs])
        for name, one, other in zip(names, first[differs].tolist(), second[differs].tolist()):
            as_text = attribute.domain.format if attribute.domain.kind == "points" else lambda value: value
            yield Difference(attribute.scope.noun, name, label, as_text(one), as_text(other))


def _kind(model: Model, scope: Scope, index: int) -> str:
    return "general constraint" if scope is Scope.INDICATOR and index >= len(model.indicators) else scope.noun


def _products(model: Model) -> Matrix:
    """The coefficient of x y in the objective, both at (x, y) and at (y, x)."""
    q = model.quadratic
    shape = (model.num_vars, model.num_vars)
    if q is None:
        return Matrix.from_entries(shape, [], [], [])
    return Matrix(shape, q.row, q.col, np.where(q.row == q.col, q.value / 2, q.value))


def _of_entries(a: Matrix, b: Matrix, rows: Array, columns: Array) -> Iterator[tuple[int, int, float, float]]:
    """In the rows and columns that both have: the place in the first, and both values."""
    keys = []
    values = []
    for side, matrix in enumerate((a, b)):
        row, col = np.full(matrix.shape[0], -1), np.full(matrix.shape[1], -1)
        row[rows[side]], col[columns[side]] = rows[0], columns[0]
        row, col = row[matrix.row], col[matrix.col]
        shared = (row >= 0) & (col >= 0)
        keys.append(row[shared] * a.shape[1] + col[shared])
        values.append(matrix.value[shared])
    union, where = np.unique(np.concatenate(keys), return_inverse=True)
    first, second = (np.bincount(at, each, len(union)) for at, each in zip(np.split(where, [len(keys[0])]), values))
    for k in np.flatnonzero(first != second).tolist():
        yield *divmod(int(union[k]), a.shape[1]), float(first[k]), float(second[k])


def _definition(model: Model, scope: Scope, index: int) -> str:
    """In an order that does not depend on the order of the variables."""
    names = model.var_names
    number = ATTRIBUTES["RHS"].domain.format
    if scope is Scope.SOS:
        sos = model.sos[index]
        return f"S{sos.kind} " + " ".join(
            f"{name}:{number(w)}" for w, name in sorted(zip(sos.weights, names.take(sos.members)))
        )
    if scope is Scope.QUADRATIC:
        rows = model.quadratic_rows
        assert rows
        (columns, slopes), products = rows.linear.row_terms(index), rows.products.of_row(index)
        pairs = (" * ".join(sorted(pair)) for pair in zip(names.take(products.first), names.take(products.second)))
        listed = [*sorted(zip(names.take(columns), slopes.tolist())), *sorted(zip(pairs, products.value.tolist()))]
        return " + ".join(f"{number(value)} {name}" for name, value in listed)
    if index >= len(model.indicators):
        return model.general[index - len(model.indicators)].text(names, by_name=True)
    each = model.indicators[index]
    terms = " + ".join(
        f"{number(value)} {name}" for name, value in sorted(zip(names.take(each.members), each.coefficients))
    )
    return f"{names[each.switch]} = {each.value} -> {number(each.low)} <= {terms} <= {number(each.high)}"
