"""Rows and bounds as algebra, for the LP writer and for explanations."""

from collections.abc import Iterable

from lpattr.model.model import Indicator, Model
from lpattr.model.numbers import INF, Array, exact
from lpattr.model.records import Formula

SENSES = {"<": "<=", ">": ">=", "=": "="}


def terms(names: list[str], columns: Iterable[int], values: Iterable[float]) -> list[str]:
    """`3 x`, `- y`, `+ 2 z`."""
    found = [
        f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else exact(abs(value)) + ' '}{names[j]}"
        for j, value in zip(columns, values)
    ]
    if found:
        found[0] = found[0].removeprefix("+ ")
    return found


def products(names: list[str], first: Array, second: Array, values: Array) -> list[str]:
    """`[ 3 x ^2`, `- x * y ]`."""
    pairs = [
        f"{names[i]} ^2" if i == j else f"{names[i]} * {names[j]}" for i, j in zip(first.tolist(), second.tolist())
    ]
    pieces = terms(pairs, range(len(pairs)), values.tolist())
    pieces[0] = f"[ {pieces[0]}"
    pieces[-1] += " ]"
    return pieces


def quadratic_terms(model: Model, index: int) -> list[str]:
    """Of a quadratic row. One whose products cancel keeps a square, and so stays of its kind."""
    rows, names = model.quadratic_rows, model.var_names.all
    assert rows
    linear, own = terms(names, *(each.tolist() for each in rows.linear.row_terms(index))), rows.products.of_row(index)
    first, *rest = products(names, *own[1:]) if len(own.row) else [f"[ 0 {names[0]} ^2 ]"]
    return [*linear, f"+ {first}" if linear else first, *rest]


def quadratic_row_text(model: Model, index: int) -> str:
    rows = model.quadratic_rows
    assert rows
    return f"{' '.join(quadratic_terms(model, index))} {SENSES[rows.sense[index]]} {exact(rows.rhs[index])}"


def compared(expression: str, low: float, high: float) -> str:
    if low == high:
        return f"{expression} = {exact(low)}"
    if low == -INF or high == INF:
        return f"{expression} <= {exact(high)}" if low == -INF else f"{expression} >= {exact(low)}"
    return f"{exact(low)} <= {expression} <= {exact(high)}"


def row_formula(model: Model, row: int) -> Formula:
    columns, values = model.matrix.row_terms(row)
    before, after = compared("\0", model.row_lb[row], model.row_ub[row]).split("\0")
    return Formula.of(terms(model.var_names.all, columns.tolist(), values.tolist()), before, after)


def row_text(model: Model, row: int) -> str:
    return str(row_formula(model, row))


def indicator_text(model: Model, indicator: Indicator) -> str:
    expression = " ".join(terms(model.var_names.all, indicator.members, indicator.coefficients)) or "0"
    condition = f"{model.var_names[indicator.switch]} = {indicator.value}"
    return f"{condition} -> {compared(expression, indicator.low, indicator.high)}"


def sos_text(model: Model, index: int) -> str:
    sos = model.sos[index]
    return f"S{sos.kind} :: " + " ".join(f"{model.var_names[j]}:{exact(w)}" for j, w in zip(sos.members, sos.weights))
