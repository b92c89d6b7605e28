"""LPs and convex QPs in exact arithmetic, as linear complementarity problems."""

import math
from fractions import Fraction

from oracle.models import INF, dot

OPTIMAL = "OPTIMAL"
INFEASIBLE = "INFEASIBLE"
UNBOUNDED = "UNBOUNDED"


def minimise(bounds, rows, cost, products):
    """The status, and an optimal point if there is one. The objective must be convex in what is not fixed."""
    if any(low > high for low, high in bounds):
        return INFEASIBLE, None
    origin, columns = _nonnegative_columns(bounds)
    sides = _sides(bounds, rows, origin, columns)
    if sides is None:
        return INFEASIBLE, None

    gradient = [cost.get(j, 0) for j in range(len(bounds))]
    for (i, j), q in products.items():
        gradient[i] += q * origin[j]
        gradient[j] += q * origin[i]
    slopes = [sign * gradient[j] for j, sign in columns]
    hessian = [[s * t * second_derivative(products, i, j) for j, t in columns] for i, s in columns]
    steps = _stationary(hessian, slopes, sides)
    if steps is None:
        # A feasible convex QP that is bounded below attains its optimum (Frank and Wolfe).
        zeros = [0] * len(columns)
        is_feasible = any(slopes) and _stationary([zeros] * len(columns), zeros, sides) is not None
        return UNBOUNDED if is_feasible else INFEASIBLE, None
    for (j, sign), step in zip(columns, steps):
        origin[j] += sign * step
    return OPTIMAL, origin


def second_derivative(products, i, j):
    q = products.get((min(i, j), max(i, j)), 0)
    return 2 * q if i == j else q


def is_convex(products, moving):
    """Whether the Hessian in these variables is positive semidefinite, by symmetric elimination."""
    matrix = [[Fraction(second_derivative(products, i, j)) for j in moving] for i in moving]
    while matrix:
        (pivot, *first), *rest = matrix
        if pivot < 0 or (pivot == 0 and any(first)):
            return False
        matrix = [[a - lead * b / pivot if b else a for a, b in zip(row, first)] for lead, *row in rest]
    return True


def _nonnegative_columns(bounds):
    """Write x as an origin plus signed steps that are at least 0. A column is (variable, sign)."""
    origin = []
    columns = []
    for j, (low, high) in enumerate(bounds):
        if low > -INF:
            start, signs = low, [1] if low < high else []
        elif high < INF:
            start, signs = high, [-1]
        else:
            start, signs = 0, [1, -1]
        origin.append(start)
        columns += [(j, sign) for sign in signs]
    return origin, columns


def _sides(bounds, rows, origin, columns):
    """Pairs (a, b) that mean a . steps + b >= 0, or None if one of them can never hold."""
    sides = []
    for j, (low, high) in enumerate(bounds):
        if -INF < low < high < INF:
            sides.append(([-1 if k == j else 0 for k, _ in columns], high - low))
    for row in rows:
        slopes = [sign * row.terms.get(j, 0) for j, sign in columns]
        activity = dot(row.terms, origin)
        if row.low > -INF:
            sides.append((slopes, activity - row.low))
        if row.high < INF:
            sides.append(([-a for a in slopes], row.high - activity))
    if any(b < 0 and max(a, default=0) <= 0 for a, b in sides):
        return None
    return [(a, b) for a, b in sides if b < 0 or min(a, default=0) < 0]


def _stationary(hessian, slopes, sides):
    """Steps that meet the optimality conditions, whose matrix is [[H, -A'], [A, 0]], or None."""
    table = [[*row, *(-a[k] for a, _ in sides), slopes[k]] for k, row in enumerate(hessian)]
    table += [[*a, *[0] * len(sides), b] for a, b in sides]
    solution = _complementary(table)
    return None if solution is None else solution[: len(slopes)]


def _complementary(table):
    """For the table [M q], a z >= 0 with w = M z + q >= 0 and w . z = 0, or None.

    This is the least-index criss-cross method, which is finite since M is positive semidefinite.
    A row is kept as whole numbers [M_i, q_i, d], to be divided by d > 0.
    """
    size = len(table)
    rows = []
    for row in table:
        denominator = math.lcm(*(a.denominator for a in row))
        rows.append([*(a.numerator * (denominator // a.denominator) for a in row), denominator])
    z_is_basic = [False] * size
    while (r := next((i for i in range(size) if rows[i][size] < 0), None)) is not None:
        if rows[r][r]:
            _pivot(rows, r, r)
        else:
            s = next((j for j in range(size) if rows[r][j] > 0), None)
            if s is None:
                return None
            _pivot(rows, r, s)
            _pivot(rows, s, r)
            rows[r], rows[s] = rows[s], rows[r]
            for row in rows:
                row[r], row[s] = row[s], row[r]
            z_is_basic[s] = not z_is_basic[s]
        z_is_basic[r] = not z_is_basic[r]
    return [_quotient(*row[size:]) if basic else 0 for row, basic in zip(rows, z_is_basic)]


def _pivot(rows, r, s):
    """Solve row r for the unknown of column s, and put that into the other rows."""
    old = rows[r]
    sign = 1 if old[s] > 0 else -1
    solved = [-sign * a for a in old]
    solved[s] = sign * old[-1]
    solved[-1] = denominator = sign * old[s]
    rows[r] = solved
    for i, row in enumerate(rows):
        if i != r and (factor := row[s]):
            new = [denominator * a + factor * b for a, b in zip(row, solved)]
            new[s] = factor * solved[s]
            new[-1] = denominator * row[-1]
            common = math.gcd(*new)
            rows[i] = [a // common for a in new] if common > 1 else new


def _quotient(numerator, denominator):
    """Whole numbers stay ints, which are far quicker."""
    return Fraction(numerator, denominator) if numerator % denominator else numerator // denominator
