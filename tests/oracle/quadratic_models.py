"""Hypothesis strategies for convex QPs and MIQPs whose terms are far larger, or smaller, than their optimum."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from oracle.combined_models import COSTS, made_infeasible, one_in, pick, row_near, some, terms_in, value_of
from oracle.forms import shifted
from oracle.models import INF, Model, Row, Variable, dot, nonzero

FREE = Variable("C", -INF, INF)
FIRST_TIMES = {"small": 1, "years": 2019, "day numbers": 45_000, "dates": 20_250_101}


@st.composite
def quadratic_models(draw, form, with_integer=False):
    model = FORMS[form](draw)
    if with_integer:
        for j in some(draw, range(len(model.variables)), 1, 3):
            model = model.with_variable(j, kind="I")
    return model.mirrored() if one_in(draw, 4) else model


def _observations(draw):
    """For each observation, the terms of the fitted polynomial and the observed value."""
    scale = pick(draw, FIRST_TIMES)
    degree = pick(draw, (1, 2)) if scale in ("small", "years") else 1
    days = sorted(some(draw, range(12), 2, 6))
    columns = [[(FIRST_TIMES[scale] + day) ** power for day in days] for power in range(degree + 1)]
    if one_in(draw, 4):  # a column that the others span makes the fit singular
        columns.append(pick(draw, (days, columns[0], columns[1])))
    level = pick(draw, (20, 0, 500))
    trend = pick(draw, COSTS)
    is_exact = one_in(draw, 3)
    values = [level + trend * day + (0 if is_exact else pick(draw, COSTS)) for day in days]
    return [(nonzero(dict(enumerate(terms))), value) for *terms, value in zip(*columns, values)], len(columns)


def _coefficients(draw, count):
    limit = pick(draw, (INF, INF, 10**9, 10**12))
    return tuple(Variable("C", 0 if j and one_in(draw, 6) else -limit, limit) for j in range(count))


def _normal_equations(draw):
    observations, count = _observations(draw)
    model = Model(_coefficients(draw, count))
    for terms, value in observations:
        model = model.plus_square(1, terms, value)
    return model


def _residuals(draw):
    observations, count = _observations(draw)
    residuals = range(count, count + len(observations))
    return Model(
        variables=(*_coefficients(draw, count), *(FREE for _ in residuals)),
        rows=tuple(Row(terms | {j: 1}, value, value) for j, (terms, value) in zip(residuals, observations)),
        products={(j, j): 1 for j in residuals},
    )


def _ordinary(draw, ranges=((0, INF), (0, 30), (-INF, INF), (-3, 5)), most_rows=2, least_squares=1):
    """A plain QP, and a point that is feasible in it."""
    variables = tuple(Variable("C", *pick(draw, ranges)) for _ in range(pick(draw, (2, 3, 3, 4))))
    indices = range(len(variables))
    anchor = [value_of(draw, variable) for variable in variables]
    rows = tuple(row_near(draw, anchor) for _ in range(pick(draw, range(most_rows + 1))))
    model = Model(variables, rows, nonzero({j: pick(draw, COSTS) for j in indices}))
    for _ in range(pick(draw, range(least_squares, len(variables) + 1))):
        model = model.plus_square(pick(draw, (1, 2, 5)), terms_in(draw, indices, 1, 2), pick(draw, range(-5, 20)))
    return model, anchor


def _penalty(draw):
    model, anchor = _ordinary(draw, most_rows=1, least_squares=2)
    for _ in range(pick(draw, (1, 1, 2))):
        terms = terms_in(draw, range(len(anchor)))
        model = model.plus_square(10 ** pick(draw, (6, 7, 8, 9)), terms, dot(terms, anchor) + pick(draw, (0, 0, 1, 12)))
    return model


def _far_centre(draw):
    model, anchor = _ordinary(draw, least_squares=2)
    distance = pick(draw, (10**4, 10**5, 10**6, 3_000_001))
    return shifted(model, [pick(draw, (distance, distance, -distance, 0)) for _ in anchor])


def _tiny_squares(draw):
    """The tiny squares are on variables that have no other, so that no sum needs more digits than a double has."""
    model, anchor = _ordinary(draw, least_squares=0)
    tiny = some(draw, range(len(anchor)), 1, len(anchor))
    products = {pair: q for pair, q in model.products.items() if not set(pair) & set(tiny)}
    products |= {(j, j): Fraction(pick(draw, (1, 2, 5)), 10 ** pick(draw, (6, 8, 10, 12))) for j in tiny}
    return replace(model, products=products)


def _loose_bounds(draw):
    limit = 10 ** pick(draw, (9, 10, 12, 15))
    model, anchor = _ordinary(draw, ranges=((0, limit), (-limit, limit), (0, limit), (0, 9)))
    if one_in(draw, 2):  # only a square, whose optimum is a flat valley
        terms = terms_in(draw, range(len(anchor)))
        model = model.with_objective({}).plus_square(1, terms, pick(draw, COSTS))
    return model.with_rows(Row(dict.fromkeys(range(len(anchor)), 1), -INF, limit)) if one_in(draw, 4) else model


def _no_interior(draw):
    """A row that holds only where its variables are at their bounds, or two rows that make an equation."""
    model, anchor = _ordinary(draw, ranges=((0, INF), (0, 9), (0, 10**9), (0, 10**12), (-3, 5)))
    terms = terms_in(draw, range(len(anchor)), 2, 3)
    side = dot(terms, anchor)
    model = model.with_rows(Row(terms, side, INF))
    if one_in(draw, 3):
        return model.with_rows(Row(terms, -INF, side))
    for j, a in terms.items():
        model = model.with_variable(j, **{"high" if a > 0 else "low": anchor[j]})
    return model


def _classifier(draw):
    """The dual of a support-vector machine: minimise |sum a_i y_i f_i|^2 / 2 - sum a_i, with y . a = 0."""
    labels = [1, -1, *(pick(draw, (1, -1)) for _ in range(pick(draw, (1, 2, 3))))]
    indices = range(len(labels))
    variable = Variable("C", 0, pick(draw, (100, 1, 10, 1000, INF)))
    model = Model((variable,) * len(labels), (Row(dict(enumerate(labels)), 0, 0),), dict.fromkeys(indices, -1))
    for _ in range(pick(draw, (1, 2))):
        size = pick(draw, (1, 100, 1000, 10_000))
        feature = {i: label * size * pick(draw, range(10, 60)) for i, label in enumerate(labels)}
        model = model.plus_square(Fraction(1, 2), feature, 0)
    return model


def _no_optimum(draw):
    """Mostly infeasible, or unbounded along a line on which one large square is flat."""
    model, anchor = _ordinary(draw, ranges=((0, INF), (-INF, INF), (-INF, 6)), least_squares=0)
    if one_in(draw, 3):
        return made_infeasible(draw, model)
    terms = terms_in(draw, range(len(anchor)))
    return replace(model, products={}).plus_square(10 ** pick(draw, (0, 3, 6)), terms, pick(draw, COSTS))


FORMS = {
    "normal_equations": _normal_equations,
    "residuals": _residuals,
    "penalty": _penalty,
    "far_centre": _far_centre,
    "tiny_squares": _tiny_squares,
    "loose_bounds": _loose_bounds,
    "no_interior": _no_interior,
    "classifier": _classifier,
    "no_optimum": _no_optimum,
}
