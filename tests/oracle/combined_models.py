"""Hypothesis strategies for small models that combine features. In each list, the simplest value comes first."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache

from hypothesis import strategies as st

from oracle.choices import function_value
from oracle.convex import OPTIMAL
from oracle.forms import agreed, scaled, shifted
from oracle.models import INF, General, Indicator, Model, Row, Sos, Variable, between, dot, is_finite, nonzero
from oracle.search import optimum

FORMS = ("plain", "shifted", "scaled", "big_m", "far_big_m")
QUADRATIC_FEATURES = ("square", "product")
FEATURES = ("semi", "sos", "indicator", "general", "pwl", *QUADRATIC_FEATURES)
TIMESTAMP = 1_700_000_000
FAR_CENTRE = 1_000_000  # the square of a timestamp has more digits than a double
BINARY = Variable("B", 0, 1)
RANGES = {
    "C": [(0, 9), (-3, 5), (0, 4), (2, 40), (0, INF), (0, INF), (-INF, INF), (-INF, 6), (3, 3)],
    "I": [(0, 3), (-2, 2), (1, 6), (0, 12), (0, INF)],
    "B": [(0, 1)],
    "S": [(2, 6), (4, 20), (-5, -1), (3, INF), (-2, 3), (5, 3)],
    "N": [(2, 4), (3, 9), (-4, -2), (4, 2)],
}
COEFFICIENTS = (1, -1, 2, -2, 3, -3, 5, -7)
COSTS = (0, 1, -1, 2, -2, 3, -3, 4, -5, 7, -9)


@cache
def _places(count):
    return st.sampled_from(range(count))


def pick(draw, options):
    return list(options)[draw(_places(len(options)))]


def one_in(draw, count):
    return pick(draw, range(count)) == count - 1


def some(draw, options, least, most):
    """Distinct ones, in a drawn order."""
    left = list(options)
    count = pick(draw, range(min(least, len(left)), min(most, len(left)) + 1))
    return [left.pop(pick(draw, range(len(left)))) for _ in range(count)]


def terms_in(draw, indices, least=2, most=4):
    return {j: pick(draw, COEFFICIENTS) for j in some(draw, indices, least, most)}


def value_of(draw, variable):
    """A small whole value that the variable can take."""
    values = [value for value in sorted(range(-6, 10), key=abs) if variable.low <= value <= variable.high]
    return pick(draw, [0, *values] if variable.is_semi else values)


def row_near(draw, anchor, rooms=(0, 1, 2, 3, 5, 8), senses="<><>="):
    """A row that the anchor meets with some room, or misses if the room is negative."""
    terms = terms_in(draw, range(len(anchor)))
    activity = math.floor(dot(terms, anchor))
    room = pick(draw, rooms)
    sides = {"<": (-INF, activity + room), ">": (activity - room, INF), "=": (activity + min(room, 0),) * 2}
    return Row(terms, *sides[pick(draw, senses)])


@st.composite
def combined_models(draw, form, features=FEATURES, kinds="CCCIIB", with_integer=False, infeasible=False):
    """The rows are drawn around an anchor that meets the other conditions, so most models are feasible."""
    if one_in(draw, 2):
        features = [each for each in features if each not in QUADRATIC_FEATURES]
    chosen = some(draw, features, 2, 4) if len(features) > 2 else some(draw, features, 0, 2)
    variables = _variables(draw, kinds, chosen, form, with_integer)
    anchor = [value_of(draw, variable) for variable in variables]
    sets = [_set(draw, variables, anchor) for _ in range(_count(draw, "sos", chosen))]
    generals = [_general(draw, variables, anchor) for _ in range(_count(draw, "general", chosen))]
    model = Model(
        variables=tuple(variables),
        rows=tuple(row_near(draw, anchor) for _ in range(pick(draw, (1, 2, 2, 3, 3, 4)))),
        cost=nonzero({j: pick(draw, COSTS) for j in range(len(variables))}),
        constant=pick(draw, (0, 7, -100)),
        sets=tuple(each for each in sets if len(each.members) > each.order),
        indicators=tuple(_indicator(draw, variables, anchor) for _ in range(_count(draw, "indicator", chosen, 3))),
        generals=tuple(generals),
    )
    model = _with_curved_costs(draw, model, chosen)
    if form.endswith("big_m"):
        model = _with_big_ms(draw, model, anchor)
    if infeasible or one_in(draw, 20):
        model = made_infeasible(draw, model)
    if one_in(draw, 2):
        model = model.mirrored()
    if form in ("shifted", "far_big_m"):
        return _shifted(draw, model)
    return _scaled(draw, model) if form == "scaled" else model


def made_infeasible(draw, model):
    """Ask for a little less than the least of some sum, so that the conflict runs through the model's features."""
    terms = terms_in(draw, range(len(model.variables)), 1, 3)
    least = optimum(model.with_objective(terms))
    if least.status == OPTIMAL and abs(least.value) < FAR_CENTRE:
        return model.with_rows(Row(terms, -INF, math.floor(least.value - Fraction(1, 4)) - pick(draw, (0, 1, 4))))
    side = pick(draw, range(9))
    return model.with_rows(Row(terms, -INF, side), Row({j: 2 * a for j, a in terms.items()}, 2 * side + 1, INF))


def _count(draw, feature, chosen, most=2):
    return pick(draw, (1, *range(1, most + 1))) if feature in chosen else 0


def _variables(draw, kinds, chosen, form, with_integer):
    drawn = [pick(draw, kinds) for _ in range(pick(draw, (2, 3, 3, 4)))]
    drawn += [pick(draw, "SSN") for _ in range(_count(draw, "semi", chosen))]
    needs_switch = form.endswith("big_m") or "indicator" in chosen or "product" in chosen
    if (needs_switch and "B" not in drawn) or (with_integer and not set(drawn) & set("BIN")):
        drawn.append("B" if "B" in kinds else "C")
    return [Variable(kind, *pick(draw, RANGES[kind])) for kind in drawn]


def _binaries(variables):
    return [j for j, variable in enumerate(variables) if variable.kind == "B"]


def _set(draw, variables, anchor):
    """This also moves the anchor into the set."""
    order = pick(draw, (1, 2))
    may_be_zero = [j for j, variable in enumerate(variables) if variable.hull[0] <= 0 <= variable.hull[1]]
    members = some(draw, may_be_zero, order + 1, 4)
    for j in members[order:]:
        anchor[j] = 0
    return Sos(order, tuple(members))


def _points(draw, through=None):
    shape = pick(draw, ("convex", "any", "jump"))
    xs = sorted({*some(draw, range(-4, 10), 3, 4), *([] if through is None else [through])})
    slopes = [pick(draw, COSTS) for _ in xs[1:]]
    if shape == "convex":
        slopes.sort()
    points = [(xs[0], pick(draw, COSTS))]
    for x, slope in zip(xs[1:], slopes):
        points.append((x, points[-1][1] + slope * (x - points[-1][0])))
        if shape == "jump" and x == xs[1]:
            points.append((x, points[-1][1] + pick(draw, COSTS[1:])))
    return tuple(points)


def _general(draw, variables, anchor):
    """This also adds the result to the variables and to the anchor."""
    function = pick(draw, ("MAX", "MIN", "ABS", "PWL", "NORM1", "NORMINF", "AND", "OR"))
    if function in ("AND", "OR"):
        while len(_binaries(variables)) < 2:
            variables.append(BINARY)
            anchor.append(pick(draw, (0, 1)))
        arguments = some(draw, _binaries(variables), 2, 3)
    else:
        count = 1 if function in ("ABS", "PWL") else 2
        arguments = some(draw, range(len(variables)), count, count)
    general = General(function, len(variables), tuple(arguments))
    if function in ("MIN", "MAX"):
        general = general._replace(constant=pick(draw, (None, 0, 3, -2)))
    if function == "PWL":
        general = general._replace(points=_points(draw))
    value = int(function_value(general, anchor))
    ranges = [(-INF, INF), (min(value, 0), INF), (value - 4, value + 3)]
    variables.append(BINARY if function in ("AND", "OR") else Variable("C", *pick(draw, ranges)))
    anchor.append(value)
    return general


def _indicator(draw, variables, anchor):
    switch = pick(draw, _binaries(variables))
    value = pick(draw, (1, 0))
    rooms = (0, 1, 3) if anchor[switch] == value else (0, -1, -3, -6, 2)
    return Indicator(switch, value, row_near(draw, anchor, rooms))


def _with_curved_costs(draw, model, chosen):
    indices = range(len(model.variables))
    with_pwl = some(draw, indices, 1, pick(draw, (1, 1, 2))) if "pwl" in chosen else []
    for _ in range(_count(draw, "square", chosen, 3)):
        model = model.plus_square(pick(draw, (1, 2, 4)), terms_in(draw, indices, 1, 2), pick(draw, COSTS))
    for _ in range(_count(draw, "product", chosen)):
        pair = tuple(sorted((pick(draw, _binaries(model.variables)), pick(draw, indices))))
        products = model.products | {pair: model.products.get(pair, 0) + pick(draw, COEFFICIENTS)}
        model = replace(model, products=nonzero(products))
    for j in with_pwl:
        low = model.variables[j].low
        points = _points(draw, through=low if is_finite(low) and one_in(draw, 2) else None)
        if model.variables[j].kind == "C" and one_in(draw, 8):
            model = model.with_variable(j, low=points[1][0], high=points[1][0])
        model = replace(model, pwl=model.pwl | {j: points}, cost=nonzero(model.cost | {j: 0}))
    return model


def _with_big_ms(draw, model, anchor):
    """Rows that a binary switches off, capacities that come in huge lots, and huge bounds for "no limit"."""
    big = 10 ** pick(draw, (6, 7, 8, 9, 10, 12))
    switches = _binaries(model.variables) or range(len(model.variables))
    for _ in range(pick(draw, (1, 2, 3))):
        switch = pick(draw, switches)
        if one_in(draw, 3):
            lots = pick(draw, model.integers or switches)
            amount = pick(draw, [j for j in range(len(anchor)) if j != lots])
            model = model.with_rows(Row({amount: 1, lots: -big}, -INF, 0))
            continue
        row = row_near(draw, anchor, rooms=(0, -1, -3, 2, 4), senses="<>")
        loosening = big if row.high < INF else -big
        if one_in(draw, 2):
            row = row._replace(terms=row.terms | {switch: loosening}).with_rhs(row.rhs + loosening)
        else:
            row = row._replace(terms=row.terms | {switch: -loosening})
        model = model.with_rows(row)
    for j, variable in enumerate(model.variables):
        if variable.high == INF and one_in(draw, 2):
            model = model.with_variable(j, high=pick(draw, (10**9, 10**12)))
    return model


def _shifted(draw, model):
    pinned = {j for j, variable in enumerate(model.variables) if variable.kind not in "CI"}
    pinned |= {j for each in model.sets for j in each.members}
    pinned |= {each.result for each in model.generals if each.function not in ("MIN", "MAX", "PWL")}
    # A shift in a product gives the other factor a linear cost, which a variable with a PWLObj cannot have.
    pinned |= {j for pair in model.products if set(pair) & set(model.pwl) for j in pair}
    distances = (FAR_CENTRE,) if model.products else (TIMESTAMP, TIMESTAMP + 86_399, 30_000_000, -TIMESTAMP)
    distance = pick(draw, distances)
    wishes = [pick(draw, (distance, distance, distance, 0)) for _ in model.variables]
    shifts = agreed(model, wishes, pinned, neutral=0)
    if not any(shifts):  # nothing here can move, so add a time that follows from the rest
        time = len(model.variables)
        link = Row(terms_in(draw, range(time), 1, 2) | {time: -1}, -INF, 0)
        model = replace(
            model, variables=(*model.variables, Variable("C", 0, INF)), cost=model.cost | {time: model.sense}
        )
        model = model.with_rows(link)
        shifts.append(distance)
    moved = shifted(model, shifts)
    for j, variable in enumerate(moved.variables):
        if shifts[j] and is_finite(variable.low) and one_in(draw, 5):  # a bound that only a row states
            moved = moved.with_variable(j, low=-INF).with_rows(between(j, variable.low, INF))
    keeps_constant = bool(model.products) or one_in(draw, 2)
    return moved if keeps_constant else replace(moved, constant=model.constant)


def _scaled(draw, model):
    def power(most):
        return Fraction(10) ** pick(draw, sorted(range(-most, most + 1), key=abs))

    wishes = [power(4 if model.products else 6) for _ in model.variables]
    units = agreed(model, wishes, set(model.integers), neutral=1)
    return scaled(model, units, [power(7) for _ in (*model.rows, *model.indicators)], power(4))
