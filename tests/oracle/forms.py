"""The same model in awkward numbers: far from 0, or in other units."""

from dataclasses import replace
from fractions import Fraction

from oracle.models import Row, dot, nonzero


def shifted(model, shifts):
    """The model in y = x + shifts. Its optimum has the same value."""

    def row(each):
        return each._replace(low=each.low + dot(each.terms, shifts), high=each.high + dot(each.terms, shifts))

    def general(each):
        rise = shifts[each.result]
        points = tuple((x + shifts[each.arguments[0]], y + rise) for x, y in each.points)
        return each._replace(points=points, constant=None if each.constant is None else each.constant + rise)

    old_origin = [-shift for shift in shifts]
    return replace(
        model,
        variables=tuple(v._replace(low=v.low + s, high=v.high + s) for v, s in zip(model.variables, shifts)),
        rows=tuple(map(row, model.rows)),
        indicators=tuple(each._replace(row=row(each.row)) for each in model.indicators),
        generals=tuple(map(general, model.generals)),
        cost=nonzero(dict(enumerate(model.gradient(old_origin)))),
        constant=model.smooth_value(old_origin),
        pwl={j: tuple((x + shifts[j], y) for x, y in points) for j, points in model.pwl.items()},
    )


def scaled(model, units, row_units, worth):
    """The model in y = units * x, with its rows and then its indicators times `row_units`, and its objective
    times `worth`."""

    def row(each, factor):
        terms = {j: Fraction(a * factor) / units[j] for j, a in each.terms.items()}
        return Row(terms, each.low * factor, each.high * factor, factor)

    def general(each):
        unit = units[each.result]
        points = tuple((x * units[each.arguments[0]], y * unit) for x, y in each.points)
        return each._replace(points=points, constant=None if each.constant is None else each.constant * unit)

    indicator_units = row_units[len(model.rows) :]
    return replace(
        model,
        variables=tuple(v._replace(low=v.low * u, high=v.high * u, unit=u) for v, u in zip(model.variables, units)),
        rows=tuple(map(row, model.rows, row_units)),
        indicators=tuple(each._replace(row=row(each.row, u)) for each, u in zip(model.indicators, indicator_units)),
        generals=tuple(map(general, model.generals)),
        cost={j: Fraction(c * worth) / units[j] for j, c in model.cost.items()},
        constant=model.constant * worth,
        products={(i, j): Fraction(q * worth) / (units[i] * units[j]) for (i, j), q in model.products.items()},
        pwl={j: tuple((x * units[j], y * worth) for x, y in points) for j, points in model.pwl.items()},
        unit=worth,
    )


def agreed(model, wishes, pinned, neutral):
    """A shift or a unit for each variable, such that those of one MIN, MAX or the like have the same."""
    groups = [{j} for j in range(len(model.variables))]
    for general in model.generals:
        if general.function != "PWL":
            together = set().union(*(groups[j] for j in (general.result, *general.arguments)))
            for j in together:
                groups[j] = together
    return [neutral if group & pinned else wishes[min(group)] for group in groups]
