"""Seeded models with quadratic rows, in exact numbers, so that they can be shifted and scaled without any loss."""

import random
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal

Terms = dict[tuple[int, ...], Decimal]  # by the variables that are multiplied; () is the constant
INF = Decimal("inf")


@dataclass
class Drawn:
    sense: str = "Minimize"
    bounds: list[tuple[Decimal, Decimal]] = field(default_factory=list)
    integers: list[int] = field(default_factory=list)
    objective: Terms = field(default_factory=dict)
    rows: list[tuple[Terms, str]] = field(default_factory=list)  # each is compared with 0

    def variable(self, low: int | Decimal, high: int | Decimal, is_integer: bool = False) -> int:
        self.integers += [len(self.bounds)] * is_integer
        self.bounds.append((Decimal(low), Decimal(high)))
        return len(self.bounds) - 1

    def text(self) -> str:
        lines = [
            self.sense,
            f" {_algebra(self.objective, halved=True)} {self.objective.get((), 0):+} one",
            "Subject To",
        ]
        for k, (terms, sense) in enumerate(self.rows):
            lines.append(f" r{k}: {_algebra(terms)} {sense} {-terms.get((), 0)}")
        lines += ["Bounds", " one = 1", *(f" {low} <= x{j} <= {high}" for j, (low, high) in enumerate(self.bounds))]
        return "\n".join([*lines, "Generals", *(f" x{j}" for j in self.integers), "End", ""])

    def changed(self, rng: random.Random, most_shift: int, most_power: int) -> "Drawn":
        """The same model in y = (x + shift) / unit, with each row in other units too. Binaries stay."""
        other = Drawn(self.sense, integers=self.integers)
        old = []
        for j, (low, high) in enumerate(self.bounds):
            shift = 0 if j in self.integers and (low, high) == (0, 1) else rng.randint(-most_shift, most_shift)
            unit = Decimal(10) ** (0 if j in self.integers else rng.randint(-most_power, most_power))
            other.bounds.append(((low + shift) / unit, (high + shift) / unit))
            old.append({(j,): unit, (): Decimal(-shift)})

        def substituted(terms: Terms, factor: Decimal) -> Terms:
            return total(*(product({(): value * factor}, *(old[j] for j in key)) for key, value in terms.items()))

        other.objective = substituted(self.objective, Decimal(1))
        for terms, sense in self.rows:
            other.rows.append((substituted(terms, Decimal(10) ** rng.randint(-most_power, most_power)), sense))
        return other


def total(*parts: Terms) -> Terms:
    summed: Terms = defaultdict(Decimal)
    for key, value in (item for part in parts for item in part.items()):
        summed[key] += value
    return {key: value for key, value in summed.items() if value}


def product(first: Terms, *others: Terms) -> Terms:
    for other in others:
        first = total(*({tuple(sorted(a + b)): u * v} for a, u in first.items() for b, v in other.items()))
    return first


def _algebra(terms: Terms, halved: bool = False) -> str:
    linear = " ".join(f"{_signed(value)} x{key[0]}" for key, value in terms.items() if len(key) == 1)
    pairs = ((key, value * (1 + halved)) for key, value in terms.items() if len(key) == 2)
    products = " ".join(f"{_signed(value)} x{i} {'^2' if i == j else f'* x{j}'}" for (i, j), value in pairs)
    return (linear + (f" + [ {products} ]{' / 2' * halved}" if products else "")) or "0 x0"


def _signed(value: Decimal) -> str:
    return f"{'-' if value < 0 else '+'} {abs(value).normalize():f}"


def _linear(rng: random.Random, variables: list[int], most: int = 3, constant: int = 0) -> Terms:
    chosen = rng.sample(variables, rng.randint(1, min(most, len(variables))))
    return total({(j,): Decimal(rng.choice((-4, -3, -2, -1, 1, 2, 3, 5))) for j in chosen}, {(): Decimal(constant)})


def _squares(rng: random.Random, variables: list[int], most_constant: int) -> Terms:
    parts = (_linear(rng, variables, 2, rng.randint(-most_constant, most_constant)) for _ in range(rng.randint(1, 4)))
    return total(*(product(each, each) for each in parts))


def _frame(rng: random.Random, integers: int = 0, may_be_free: bool = True) -> tuple[Drawn, list[int]]:
    drawn = Drawn(rng.choice(("Minimize", "Maximize")))
    for j in range(rng.randint(2, 6)):
        is_free = may_be_free and j >= integers and rng.random() < 0.15
        drawn.variable(*((-INF, INF) if is_free else (rng.choice((0, 0, -5)), rng.randint(2, 9))), j < integers)
    variables = list(range(len(drawn.bounds)))
    drawn.objective = _linear(rng, variables, 6)
    for _ in range(rng.randint(0, 3)):
        drawn.rows.append((_linear(rng, variables, 4, rng.randint(-9, 2)), rng.choice(("<=", "<=", "<=", "="))))
    return drawn, variables


def convex(rng: random.Random, integers: int = 0) -> Drawn:
    drawn, variables = _frame(rng, integers)
    for _ in range(rng.randint(1, 3)):
        rest = _linear(rng, variables) if rng.random() < 0.5 else {}
        terms, sign = total(_squares(rng, variables, 3), rest, {(): Decimal(-rng.randint(5, 90))}), rng.choice((1, -1))
        drawn.rows.append((product(terms, {(): Decimal(sign)}), "<=" if sign > 0 else ">="))
    if rng.random() < 0.3:
        sign = Decimal(1 if drawn.sense == "Minimize" else -1)
        drawn.objective = total(drawn.objective, product(_squares(rng, variables, 3), {(): sign}))
    return drawn


def cones(rng: random.Random, integers: int = 0) -> Drawn:
    drawn, variables = _frame(rng, integers)
    for _ in range(rng.randint(1, 3)):
        heads = [drawn.variable(0, rng.choice((6, 20, INF))) for _ in range(rng.randint(1, 2))]
        head = {(heads[0], heads[-1]): Decimal(-rng.randint(1, 4)), (): Decimal(rng.choice((0, 0, 2)))}
        drawn.rows.append((total(_squares(rng, variables, 0), head), "<="))
        drawn.objective |= {(j,): Decimal(rng.randint(1, 9)) / 5 * (-1) ** (drawn.sense == "Maximize") for j in heads}
    return drawn


def with_integers(rng: random.Random) -> Drawn:
    return rng.choice((convex, cones))(rng, rng.randint(1, 4))


def binary_products(rng: random.Random) -> Drawn:
    drawn, variables = _frame(rng, rng.randint(0, 2), may_be_free=False)
    binaries = [drawn.variable(0, 1, True) for _ in range(rng.randint(1, 4))]
    drawn.objective = total(drawn.objective, _linear(rng, binaries))
    for _ in range(rng.randint(1, 3)):
        terms = product(_linear(rng, binaries, 2), _linear(rng, variables + binaries))
        drawn.rows.append((total(terms, _linear(rng, variables, 2, rng.randint(-6, 3))), rng.choice(("<=", ">=", "="))))
    return drawn


def bilinear(rng: random.Random) -> Drawn:
    if rng.random() < 0.4:
        return _pooling(rng)
    drawn, variables = _frame(rng, rng.choice((0, 0, 2)), may_be_free=False)
    for _ in range(rng.randint(0, 2)):
        terms = product(_linear(rng, variables, 2), _linear(rng, variables, 2))
        drawn.rows.append((total(terms, _linear(rng, variables, 2, rng.randint(-9, 3))), rng.choice(("<=", ">=", "="))))
    drawn.objective = total(drawn.objective, product(_linear(rng, variables, 2), _linear(rng, variables, 2)))
    return drawn


def _pooling(rng: random.Random) -> Drawn:
    """Sources mix in one pool, whose quality is a variable. Each product may also take from a source of its own."""
    drawn, one = Drawn(), Decimal(1)
    quality = drawn.variable(1, 5)
    sources = {drawn.variable(0, 300): rng.randint(1, 5) for _ in range(rng.randint(2, 3))}
    outflows = [drawn.variable(0, 200) for _ in range(rng.randint(2, 3))]
    drawn.objective = {(j,): Decimal(20 - 3 * sulphur + rng.randint(0, 3)) for j, sulphur in sources.items()}
    drawn.rows.append(({(j,): one for j in sources} | {(j,): -one for j in outflows}, "="))
    drawn.rows.append(({(j,): Decimal(s) for j, s in sources.items()} | {(quality, j): -one for j in outflows}, "="))
    for j in outflows:
        direct, limit, price = drawn.variable(0, 200), Decimal(rng.randint(3, 8)) / 2, rng.randint(9, 18)
        drawn.objective |= {(j,): Decimal(-price), (direct,): Decimal(12 - price)}
        drawn.rows.append(({(quality, j): one, (j,): -limit, (direct,): 2 - limit}, "<="))
        drawn.rows.append(({(j,): one, (direct,): one, (): Decimal(-rng.randint(100, 200))}, "<="))
    return drawn


KINDS = {each.__name__: each for each in (convex, cones, with_integers, binary_products, bilinear)}
