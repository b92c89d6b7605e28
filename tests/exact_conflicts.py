"""Small infeasible models in awkward numbers, and the exact truth about them. Nothing here uses lpattr."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

DISGUISES = ("plain", "big_m", "shifted", "rows", "columns", "mixed")


class Condition(NamedTuple):
    """terms . x >= side, <= side or = side. A bound has the kind LB or UB, and the name of its variable."""

    kind: str
    name: str
    terms: tuple
    sense: str
    side: Fraction

    def miss(self, x):
        excess = sum(a * value for a, value in zip(self.terms, x)) - self.side
        return {"<": max(excess, 0), ">": max(-excess, 0), "=": abs(excess)}[self.sense]


class Exact(NamedTuple):
    """The types are B, C or I. The binaries come first, and there is at most one I."""

    types: str
    conditions: list

    def text(self):
        lines = ["Minimize", " " + " + ".join(f"0 x{j}" for j in range(len(self.types))), "Subject To"]
        bounds = {(each.kind, each.name): _decimal(each.side) for each in self.conditions}
        for kind, name, terms, sense, side in self.conditions:
            if kind == "row":
                left = " ".join(f"{_decimal(a)} x{j}" for j, a in enumerate(terms))
                lines.append(f" {name}: {left} {sense}= {_decimal(side)}")
        lines.append("Bounds")
        for name in (f"x{j}" for j, kind in enumerate(self.types) if kind != "B"):
            lines.append(f" {bounds.get(('LB', name), '-inf')} <= {name} <= {bounds.get(('UB', name), '+inf')}")
        for heading, kind in (("Binaries", "B"), ("Generals", "I")):
            lines += [heading, *(f" x{j}" for j, each in enumerate(self.types) if each == kind)]
        return "\n".join([*lines, "End", ""])

    def only(self, members):
        return self._replace(conditions=[each for each in self.conditions if each[:2] in members])

    def least_miss(self):
        """The least total by which a point misses the conditions: 0 if the model is feasible."""
        totals = []
        for binaries in itertools.product((0, 1), repeat=self.types.count("B")):
            held = dict(enumerate(binaries))
            total, x = self._least_with(held)
            if (j := self.types.find("I")) >= 0:  # the total is convex in that integer
                total = min(self._least_with(held | {j: k})[0] for k in {math.floor(x[j]), math.ceil(x[j])})
            totals.append(total)
        return min(totals)

    def _least_with(self, held):
        """The least is where some of the conditions' planes meet. The planes x = 0 see to it that some do."""
        count = len(self.types)
        planes = {(each.terms, each.side) for each in self.conditions} | {(_unit(j, count), 0) for j in range(count)}
        fixed = [(_unit(j, count), value) for j, value in held.items()]
        points = (_meeting([*fixed, *some]) for some in itertools.combinations(planes, count - len(held)))
        return min((sum(each.miss(x) for each in self.conditions), x) for x in points if x)


def _unit(j, count):
    return tuple(int(k == j) for k in range(count))


def _meeting(planes):
    table = [[*map(Fraction, terms), Fraction(side)] for terms, side in planes]
    for k in range(len(table)):
        table[k:] = sorted(table[k:], key=lambda row: row[k] == 0)
        if table[k][k] == 0:
            return None
        pivot = [value / table[k][k] for value in table[k]]
        table = [[a - row[k] * b for a, b in zip(row, pivot)] if row[k] else row for row in table]
        table[k] = pivot
    return [row[-1] for row in table]


def _decimal(value):
    return f"{Decimal(value.numerator) / Decimal(value.denominator):+}"


def random_exact(rng, disguise):
    """Rows are added until the model is infeasible."""
    types = "B" * rng.randint(disguise == "big_m", 2) + rng.choice(["CC", "CC", "CI"])
    count, conditions = len(types), []
    for j in range(types.count("B"), count):
        for kind, sense, side in (("LB", ">", rng.randint(-3, 1)), ("UB", "<", rng.randint(2, 6))):
            if rng.random() < 0.7:
                conditions.append(Condition(kind, f"x{j}", _unit(j, count), sense, Fraction(side)))
    for i in itertools.count():
        terms = [rng.choice([-3, -2, -1, 0, 1, 1, 2, 5]) for _ in types]
        sense, side = rng.choice("<<>>="), rng.randint(-7, 7)
        if not any(terms[-2:]):
            continue
        if disguise in ("big_m", "mixed") and "B" in types and sense != "=" and rng.random() < 0.6:
            big, z = 10 ** rng.choice([6, 8, 10, 12]) * (1 if sense == ">" else -1), rng.randrange(types.count("B"))
            terms[z], side = rng.choice([(big, side), (-big, side - big)])
        conditions.append(Condition("row", f"r{i}", tuple(terms), sense, Fraction(side)))
        if i and Exact(types, conditions).least_miss():
            return _disguised(rng, Exact(types, conditions), disguise)


def _disguised(rng, model, disguise):
    """The same model for x = unit * y + shift, with each row times a power of ten."""

    def power(wanted):
        return Fraction(10) ** rng.randint(-12, 12) if wanted else 1

    far = rng.choice([10**6, 30_000_000, 1_800_000_000, 10**10]) * (disguise in ("shifted", "mixed"))
    shifts = [0 if kind == "B" else far for kind in model.types]
    units = [power(kind == "C" and disguise in ("columns", "mixed")) for kind in model.types]
    conditions = []
    for each in model.conditions:
        side = each.side + sum(a * shift for a, shift in zip(each.terms, shifts))
        terms = [Fraction(a) / unit for a, unit in zip(each.terms, units)]
        factor = power(disguise in ("rows", "mixed")) if each.kind == "row" else 1 / max(terms)
        conditions.append(each._replace(terms=tuple(a * factor for a in terms), side=side * factor))
    return model._replace(conditions=conditions)
