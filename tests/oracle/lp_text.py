"""A model as an LP file, in which every number is exactly the model's."""

from decimal import Decimal
from fractions import Fraction

from oracle.models import INF, MINIMIZE, is_finite

MOST_DIGITS = 15
LARGEST_NUMBER = 2**53


class TooManyDigits(ValueError):
    """A double would not keep this number."""


def number(value):
    if not is_finite(value):
        return "inf" if value > 0 else "-inf"
    value = Fraction(value)
    if abs(value) >= LARGEST_NUMBER:
        raise TooManyDigits(value)
    if value.denominator == 1:
        return str(value)
    decimal = (Decimal(value.numerator) / value.denominator).normalize()
    if len(decimal.as_tuple().digits) > MOST_DIGITS or Fraction(decimal) != value:
        raise TooManyDigits(value)
    return f"{decimal:g}"


def lp_text(model):
    indexed = list(enumerate(model.variables))
    sections = {
        "Minimize" if model.sense == MINIMIZE else "Maximize": [_objective(model)],
        "Subject To": [
            *(f"r{i}: {_row(row)}" for i, row in enumerate(model.rows)),
            *(f"i{k}: x{z} = {value} -> {_row(row)}" for k, (z, value, row) in enumerate(model.indicators)),
        ],
        "Bounds": [f"{number(each.low)} <= x{j} <= {number(each.high)}" for j, each in indexed],
        "Binaries": [f"x{j}" for j, each in indexed if each.kind == "B"],
        "Generals": [f"x{j}" for j, each in indexed if each.kind in "IN"],
        "Semi-continuous": [f"x{j}" for j, each in indexed if each.is_semi],
        "SOS": [f"s{k}: {_set(each)}" for k, each in enumerate(model.sets)],
        "PWLObj": [f"x{j}: {_points(points)}" for j, points in model.pwl.items()],
        "General Constraints": [f"g{k}: x{each.result} = {_function(each)}" for k, each in enumerate(model.generals)],
    }
    lines = []
    for heading, statements in sections.items():
        if statements or heading == "Subject To":
            lines += [heading, *(f" {statement}" for statement in statements)]
    return "\n".join([*lines, "End", ""])


def _signed(value):
    return f"{'-' if value < 0 else '+'} {number(abs(value))}"


def _terms(terms):
    return " ".join(f"{_signed(a)} x{j}" for j, a in sorted(terms.items()))


def _objective(model):
    text = "obj: " + _terms({j: model.cost.get(j, 0) for j in range(len(model.variables))})
    if model.products:
        doubled = (
            f"{_signed(2 * q)} x{i} {'^2' if i == j else f'* x{j}'}" for (i, j), q in sorted(model.products.items())
        )
        text += f" + [ {' '.join(doubled)} ] / 2"
    return f"{text} {_signed(model.constant)}" if model.constant else text


def _row(row):
    sense = "=" if row.low == row.high else "<=" if row.high < INF else ">="
    return f"{_terms(row.terms)} {sense} {number(row.rhs)}"


def _set(sos):
    return f"S{sos.order} :: " + " ".join(f"x{j}:{weight}" for weight, j in enumerate(sos.members, 1))


def _points(points):
    return " ".join(f"({number(x)}, {number(y)})" for x, y in points)


def _function(general):
    arguments = [f"x{j}" for j in general.arguments]
    if general.constant is not None:
        arguments.append(number(general.constant))
    name = {"NORM1": "NORM ( 1 )", "NORMINF": "NORM ( INF )"}.get(general.function, general.function)
    text = f"{name} ( {' , '.join(arguments)} )"
    return f"{text} : {_points(general.points)}" if general.points else text
