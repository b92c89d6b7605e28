"""Small random MIPs in awkward numbers, and their optima by exact enumeration. Nothing here uses lpattr."""

import itertools
import random
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

FORMS = ("plain", "big_m", "shifted", "scaled", "costs", "big_m_shifted")


@dataclass
class Exact:
    """Minimise cost . x + constant. A row is (coefficients, sense, rhs). `hidden` bounds are written as rows."""

    integer: list
    bounds: list
    rows: list
    cost: list
    constant: Fraction = Fraction(0)
    hidden: tuple = ()

    def text(self):
        def terms(coefficients):
            return " ".join(f"{written(a, '+')} x{j}" for j, a in enumerate(coefficients) if a) or "0 x0"

        lines = ["Minimize", f" {terms(self.cost)} {written(self.constant, '+')}", "Subject To"]
        lines += [f" r{i}: {terms(a)} {sense}= {written(b)}" for i, (a, sense, b) in enumerate(self.rows)]
        bounds = ["Bounds"]
        for j, (low, high) in enumerate(self.bounds):
            if j in self.hidden:
                lines += [f" low{j}: x{j} >= {written(low)}", f" high{j}: x{j} <= {written(high)}"]
            bounds.append(f" x{j} free" if j in self.hidden else f" {written(low)} <= x{j} <= {written(high)}")
        generals = [f" x{j}" for j, whole in enumerate(self.integer) if whole]
        return "\n".join([*lines, *bounds, "Generals", *generals, "End", ""])

    def optimum(self):
        """None if it is infeasible."""
        ranges = [range(int(low), int(high) + 1) if whole else [None] for whole, (low, high) in self._variables()]
        values = (self._best_vertex(held) for held in itertools.product(*ranges))
        return min((value for value in values if value is not None), default=None)

    def _variables(self):
        return zip(self.integer, self.bounds)

    def _best_vertex(self, held):
        free = [j for j, value in enumerate(held) if value is None]
        sides = []  # a . x <= b, on the continuous variables
        for a, sense, b in self.rows:
            rest = b - sum(a[j] * value for j, value in enumerate(held) if value is not None)
            for sign in {"<": [1], ">": [-1], "=": [1, -1]}[sense]:
                sides.append(([sign * a[j] for j in free], sign * rest))
        if any(b < 0 and not any(a) for a, b in sides):
            return None
        for j in free:
            unit = [Fraction(k == j) for k in free]
            sides += [(unit, self.bounds[j][1]), ([-each for each in unit], -self.bounds[j][0])]
        sides = [(a, b) for a, b in sides if any(a)]
        vertices = filter(lambda x: x is not None, map(_solved, itertools.combinations(sides, len(free))))
        values = [_dot([self.cost[j] for j in free], x) for x in vertices if all(_dot(a, x) <= b for a, b in sides)]
        base = self.constant + sum(self.cost[j] * value for j, value in enumerate(held) if value is not None)
        return base + min(values) if values else None


def written(value, sign="-"):
    """Every number here is a decimal of at most 16 digits."""
    value = Fraction(value)
    return f"{(Decimal(value.numerator) / value.denominator).normalize():{sign}g}"


def _dot(a, x):
    return sum(p * q for p, q in zip(a, x))


def _solved(equations):
    """For up to two unknowns, by Cramer's rule."""
    if len(equations) < 2:
        return [Fraction(b) / a for (a,), b in equations]
    ((a, b), e), ((c, d), f) = equations
    determinant = Fraction(a * d - b * c)
    return [(e * d - b * f) / determinant, (a * f - e * c) / determinant] if determinant else None


def _ordinary(rng):
    integer = [True] * rng.randint(2, 4) + [False] * rng.randint(0, 2)
    bounds = [(0, 1), (0, 1)]
    bounds += [rng.choice([(0, 1), (0, 3), (-2, 1)] if whole else [(0, 9), (-3, 5), (2, 40)]) for whole in integer[2:]]
    point = [rng.randint(low, high) for low, high in bounds]
    rows = [_row(rng, point, rng.choice("<<>>="), rng.randint(-2, 5)) for _ in range(rng.randint(1, 4))]
    return Exact(integer, bounds, rows, [rng.randint(-9, 9) for _ in integer]), point


def _row(rng, point, sense, room):
    a = [rng.choice([-7, -3, -2, -1, 0, 0, 1, 1, 2, 3, 5]) for _ in point]
    return a, sense, _dot(a, point) + {"<": room, ">": -room, "=": int(room < -1)}[sense]


def _with_big_m(rng, model, point):
    """Rows that hold only while one or two binaries have certain values. Some ranges grow far past what is used."""
    rows, big = list(model.rows), 10 ** rng.randint(6, 15)
    for _ in range(rng.randint(1, 3)):
        a, sense, b = _row(rng, point, rng.choice("<>"), rng.randint(-6, 2))
        for switch in rng.sample([0, 1], rng.choice([1, 1, 2])):
            loosening, while_on = big * (1 if sense == "<" else -1), rng.random() < 0.5
            a[switch], b = (loosening, b + loosening) if while_on else (-loosening, b)
        rows.append((a, sense, b))
    bounds = [
        (low, 10**12 if not whole and cost >= 0 and rng.random() < 0.5 else high)
        for (whole, (low, high)), cost in zip(model._variables(), model.cost)
    ]
    return replace(model, rows=rows, bounds=bounds)


def _shifted(rng, model):
    shift = [
        rng.choice([0, 1, 1, -1]) * rng.randint(1, 10 ** rng.randint(5, 10)) * (j > 1) for j in range(len(model.cost))
    ]
    return replace(
        model,
        bounds=[(low + s, high + s) for (low, high), s in zip(model.bounds, shift)],
        rows=[(a, sense, b + _dot(a, shift)) for a, sense, b in model.rows],
        constant=-_dot(model.cost, shift) * rng.randint(0, 1),
        hidden=tuple(j for j, s in enumerate(shift) if s and rng.random() < 0.3),
    )


def _power(rng):
    return Fraction(10) ** rng.randint(-12, 12)


def _scaled(rng, model):
    units, worth = [1 if whole else _power(rng) for whole in model.integer], _power(rng)
    rows = []
    for a, sense, b in model.rows:
        factor = min(_power(rng), Fraction(10**14) / max(units))  # 1e20 and more would mean infinity
        rows.append(([factor * p * unit for p, unit in zip(a, units)], sense, factor * b))
    bounds = [(Fraction(low) / unit, Fraction(high) / unit) for (low, high), unit in zip(model.bounds, units)]
    worth = min(worth, Fraction(10**18) / max(units))
    return replace(model, rows=rows, bounds=bounds, cost=[worth * c * unit for c, unit in zip(model.cost, units)])


def awkward_mip(seed, form):
    rng = random.Random(seed)
    model, point = _ordinary(rng)
    if "big_m" in form:
        model = _with_big_m(rng, model, point)
    if "shifted" in form:
        model = _shifted(rng, model)
    if form == "costs":
        model = replace(model, cost=[c * _power(rng) for c in model.cost])
    return _scaled(rng, model) if form == "scaled" else model


def is_right(facts, model, best):
    """Whether a solve's Status and ObjVal, with both gaps at 0, are those of `best`."""
    if best is None:
        return facts["Status"] == "INFEASIBLE"
    if facts["Status"] != "OPTIMAL":
        return False
    ends = [max(abs(low), abs(high)) if low * high <= 0 else min(abs(low), abs(high)) for low, high in model.bounds]
    far_terms = sum(abs(c) * end for c, end, (low, high) in zip(model.cost, ends, model.bounds) if low * high > 0)
    least_term = min((abs(c) * min(high - low, 40) for c, (low, high) in zip(model.cost, model.bounds) if c), default=1)
    near = 1e-6 * min(abs(best), 1000 * least_term) if far_terms > 1e4 * least_term else 1e-6 * abs(best)
    return abs(facts["ObjVal"] - best) <= near + 1e-7 * least_term + 2e-9 * abs(best) + 1e-14 * far_terms
