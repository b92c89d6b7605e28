"""Whether a printed point, value and bound are right, within the tolerances of docs/solving.md."""

import math
from fractions import Fraction

from oracle.choices import choices, segments
from oracle.convex import INFEASIBLE, OPTIMAL
from oracle.models import between, dot, is_finite
from oracle.running import require

FEASIBILITY_TOL = 1e-6
INT_FEAS_TOL = 1e-5
MIP_GAP = 1e-4
MIP_GAP_ABS = 1e-10
OPTIMALITY_TOL = 1e-6
MOST_GROWTH = 100  # of a row's allowance, where its values are large
LAST_DIGITS = 1e-13  # of a row with very large values
ROUNDING = 2.0**-50  # a few units in the last place of a double
PROVED_DIGITS = 2e-9  # of a large optimum, whose first digits may be only a timestamp
ORDINARY_OPTIMUM = 1000  # in the objective's units
MOST_GAIN = 1e-3  # what a point may gain by missing rows within their tolerances, in the objective's units


def exact(printed):
    return float(printed) if isinstance(printed, str) else Fraction(printed)


def show(value):
    return repr(float(value))


def column(table, attribute, count, prefix="x"):
    by_name = {next(iter(line.values())): line[attribute] for line in table}
    return [exact(by_name[f"{prefix}{k}"]) for k in range(count)]


def is_double(value):
    return float(value) == value


def allowance(model, row, x):
    """An integer's term is exact, so it earns none, unless its coefficient is no double."""
    whole = {j: abs(a) for j, a in row.terms.items() if model.variables[j].is_integer}
    continuous = {j: abs(a) for j, a in row.terms.items() if j not in whole}
    unit = max(continuous.values()) if continuous else min(whole.values())
    size = sum(a * abs(x[j]) for j, a in continuous.items())
    misread = sum(a * abs(x[j]) for j, a in whole.items() if not is_double(a))
    return FEASIBILITY_TOL * min(MOST_GROWTH * unit, max(1, unit, size)) + LAST_DIGITS * size + ROUNDING * misread


def nearly_holds(model, row, x):
    activity = dot(row.terms, x)
    return max(row.low - activity, activity - row.high) <= allowance(model, row, x)


def check_point(model, printed, value):
    """The point is a solution, and the value is its value."""
    x = list(printed)
    where = f"at {[float(each) for each in printed]}"
    for j in model.integers:
        x[j] = round(printed[j])
        require(abs(x[j] - printed[j]) <= INT_FEAS_TOL, f"x{j} is not whole {where}")
    conditions = {f"the bounds of x{j}": [[between(j, *each.hull)]] for j, each in enumerate(model.variables)}
    conditions |= {f"r{i}": [[row]] for i, row in enumerate(model.rows)}
    for name, choice in (conditions | choices(model)).items():
        holds = any(all(nearly_holds(model, row, x) for row in alternative) for alternative in choice)
        require(holds, f"the point breaks {name} {where}")

    least, most = _values_at(model, [_as_printed(each) for each in printed])
    error = PROVED_DIGITS * (abs(value) + model.unit) + _reading_error(model, printed)
    require(least - error <= value <= most + error, f"ObjVal is {show(value)}, but {show(least)} {where}")


def _as_printed(value):
    """A short decimal stands for itself, and a longer one for its double."""
    short = f"{float(value):.15g}"
    return Fraction(short) if float(short) == value else value


def precision(model, best):
    """How closely a value can be asked to match the optimum when no gap is allowed."""
    if best.status != OPTIMAL:
        return 0
    size = abs(best.value)
    relative_part = size if model.products else min(size, ORDINARY_OPTIMUM * model.unit)
    tolerated = OPTIMALITY_TOL * (model.unit + relative_part) + PROVED_DIGITS * size + MIP_GAP_ABS
    return Fraction(tolerated + _spacing_error(model, best.point) + _reading_error(model, best.point))


def check_value(model, best, value, gap=0):
    loss = model.sense * (value - best.value)
    error = precision(model, best)
    complaint = f"the optimum is {show(best.value)}, not {show(value)}"
    require(-error - MOST_GAIN * model.unit <= loss <= error + gap * abs(value), complaint)


def check_bound(model, best, bound):
    is_true = model.sense * bound <= model.sense * best.value + precision(model, best)
    require(is_true, f"ObjBound {show(bound)} cuts off the optimum {show(best.value)}")


def check_answer(model, best, facts, x, gap):
    """`facts` has Status and, as far as they were printed, ObjVal and ObjBound."""
    if best.status == INFEASIBLE and facts["Status"] == OPTIMAL and _is_solution_within_tolerance(model, x):
        return check_point(model, x, exact(facts["ObjVal"]))
    require(facts["Status"] == best.status, f"{facts['Status']}, but it is {best.status} at {show(best.value)}")
    if best.status != OPTIMAL:
        return
    value = exact(facts["ObjVal"])
    check_point(model, x, value)
    check_value(model, best, value, gap)
    bound = exact(facts["ObjBound"])
    check_bound(model, best, bound)
    is_closed = model.sense * (value - bound) <= gap * abs(value) + precision(model, best)
    require(is_closed, f"OPTIMAL at {show(value)}, with ObjBound {show(bound)}")


def _is_solution_within_tolerance(model, x):
    """Beside a big-M, a model can be infeasible by 1e-12. Here no coefficient earns a row a wider allowance."""
    x = [round(value) if each.is_integer else value for each, value in zip(model.variables, x)]
    steps = [0 if each.is_integer else math.ulp(value) for each, value in zip(model.variables, x)]
    return all(
        max(row.low - dot(row.terms, x), dot(row.terms, x) - row.high)
        <= FEASIBILITY_TOL * min(1, row.unit) + 2 * sum(abs(a) * steps[j] for j, a in row.terms.items())
        for row in model.rows
    )


def default_gap(model):
    """A PWLObj makes a MIP unless it is convex."""
    return MIP_GAP if model.is_discrete or not has_convex_pwl(model) else 0


def has_convex_pwl(model):
    """Within the bounds, and concave for a maximum."""
    for j, points in model.pwl.items():
        low, high = model.variables[j].hull
        reached = [each for each in segments(points) if each.low <= high and low <= each.high]
        inside = [each for each in reached if each.low < high and low < each.high] if low < high else []
        # A convex function is above each of its lines, on every piece that is reached.
        for line in inside:
            for piece in reached:
                ends = [end for end in (max(piece.low, low), min(piece.high, high)) if is_finite(end)]
                if any(model.sense * (piece.at(end) - line.at(end)) < 0 for end in ends):
                    return False
        slopes = [model.sense * each.slope for each in inside]
        if slopes != sorted(slopes):
            return False
    return True


def _values_at(model, x):
    """The least and the most that the point is worth. They differ only within the tolerance of a jump."""
    least = most = model.smooth_value(x)
    for j, points in model.pwl.items():
        pieces = segments(points)
        near = [each.at(x[j]) for each in pieces if nearly_holds(model, between(j, each.low, each.high), x)]
        own = [each.at(x[j]) for each in pieces if each.low <= x[j] <= each.high]
        if model.sense > 0:
            least, most = least + min(near), most + min(own)
        else:
            least, most = least + max(own), most + max(near)
    return least, most


def _reading_error(model, x):
    """A decimal such as 0.1 is read as the nearest double. Whole numbers are read exactly, and earn nothing."""
    terms = [(model.constant, 1), *((c, x[j]) for j, c in model.cost.items())]
    terms += [(q, x[i] * x[j]) for (i, j), q in model.products.items()]
    return ROUNDING * sum(abs(a * factor) for a, factor in terms if not is_double(a))


def _spacing_error(model, x):
    """What is lost because the continuous values of a point must be doubles."""
    steps = [0 if each.is_integer else 4 * math.ulp(value) for each, value in zip(model.variables, x)]
    slopes = [abs(slope) for slope in model.gradient(x)]
    for j, points in model.pwl.items():
        slopes[j] += max(abs(each.slope) for each in segments(points))
    curved = sum(abs(q) * steps[i] * steps[j] for (i, j), q in model.products.items())
    return sum(slope * step for slope, step in zip(slopes, steps)) + curved
