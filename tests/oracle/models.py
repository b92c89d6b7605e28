"""A model whose numbers are fractions. Only an absent bound is a float."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

INF = math.inf
MINIMIZE = 1
MAXIMIZE = -1


class Variable(NamedTuple):
    """`kind` is the VType. `unit` is what a step of 1 has become in a scaled model."""

    kind: str
    low: Fraction
    high: Fraction
    unit: Fraction = 1

    @property
    def is_integer(self):
        return self.kind in "BIN"

    @property
    def is_semi(self):
        return self.kind in "SN"

    @property
    def hull(self):
        """The least interval that holds all its values."""
        if not self.is_semi:
            return self.low, self.high
        return (min(self.low, 0), max(self.high, 0)) if self.low <= self.high else (0, 0)


class Row(NamedTuple):
    """low <= terms . x <= high, where `terms` maps a variable's index to its coefficient."""

    terms: dict
    low: Fraction
    high: Fraction
    unit: Fraction = 1

    @property
    def rhs(self):
        return self.high if self.high < INF else self.low

    def with_rhs(self, rhs):
        return self._replace(low=rhs if self.low > -INF else -INF, high=rhs if self.high < INF else INF)

    def holds(self, x):
        return self.low <= dot(self.terms, x) <= self.high


class Sos(NamedTuple):
    order: int
    members: tuple


class Indicator(NamedTuple):
    switch: int
    value: int
    row: Row


class General(NamedTuple):
    """`function` is MIN, MAX, ABS, AND, OR, NORM1, NORMINF or PWL."""

    function: str
    result: int
    arguments: tuple
    constant: Fraction | None = None
    points: tuple = ()


class Change(NamedTuple):
    """A new LB, UB, Obj or RHS."""

    attribute: str
    index: int
    value: Fraction

    @property
    def name(self):
        return f"r{self.index}" if self.attribute == "RHS" else f"x{self.index}"


@dataclass(frozen=True)
class Model:
    """The objective is constant + cost . x + products[i, j] x_i x_j + pwl[j](x_j), summed, with i <= j."""

    variables: tuple
    rows: tuple = ()
    cost: dict = field(default_factory=dict)
    constant: Fraction = 0
    products: dict = field(default_factory=dict)
    pwl: dict = field(default_factory=dict)
    sense: int = MINIMIZE
    sets: tuple = ()
    indicators: tuple = ()
    generals: tuple = ()
    unit: Fraction = 1  # of the objective

    @property
    def integers(self):
        return [j for j, variable in enumerate(self.variables) if variable.is_integer]

    @property
    def is_discrete(self):
        has_discrete_variable = any(variable.kind != "C" for variable in self.variables)
        return has_discrete_variable or bool(self.sets or self.indicators or self.generals)

    def smooth_value(self, x):
        """The objective without its piecewise-linear part."""
        return self.constant + dot(self.cost, x) + sum(q * x[i] * x[j] for (i, j), q in self.products.items())

    def gradient(self, x):
        slopes = [self.cost.get(j, 0) for j in range(len(x))]
        for (i, j), q in self.products.items():
            slopes[i] += q * x[j]
            slopes[j] += q * x[i]
        return slopes

    def with_variable(self, j, **fields):
        return replace(self, variables=replaced(self.variables, j, self.variables[j]._replace(**fields)))

    def with_rows(self, *rows):
        return replace(self, rows=(*self.rows, *rows))

    def with_objective(self, cost):
        return replace(self, cost=cost, constant=0, products={}, pwl={}, sense=MINIMIZE, unit=1)

    def plus_square(self, weight, terms, centre):
        """Add weight (terms . x - centre)^2, multiplied out."""
        cost = dict(self.cost)
        products = dict(self.products)
        for i, a in terms.items():
            cost[i] = cost.get(i, 0) - 2 * weight * centre * a
            for j, b in terms.items():
                pair = (min(i, j), max(i, j))
                products[pair] = products.get(pair, 0) + weight * a * b
        return replace(self, cost=cost, products=nonzero(products), constant=self.constant + weight * centre**2)

    def mirrored(self):
        """The same problem with the other sense."""
        return replace(
            self,
            sense=-self.sense,
            cost=times(-1, self.cost),
            constant=-self.constant,
            products=times(-1, self.products),
            pwl={j: tuple((x, -y) for x, y in points) for j, points in self.pwl.items()},
        )

    def changed(self, *changes):
        model = self
        for attribute, index, value in changes:
            if attribute == "RHS":
                model = replace(model, rows=replaced(model.rows, index, model.rows[index].with_rhs(value)))
            elif attribute == "Obj":
                model = replace(model, cost=model.cost | {index: value})
            else:
                model = model.with_variable(index, **{"low" if attribute == "LB" else "high": value})
        return model

    def relaxed(self):
        variables = tuple(Variable("C", *variable.hull, variable.unit) for variable in self.variables)
        return replace(self, variables=variables, sets=(), indicators=(), generals=())


def dot(terms, x):
    return sum(a * x[j] for j, a in terms.items())


def times(factor, terms):
    return {key: factor * a for key, a in terms.items()}


def nonzero(terms):
    return {key: a for key, a in terms.items() if a}


def replaced(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


def between(j, low, high):
    return Row({j: 1}, low, high)


def is_finite(value):
    return -INF < value < INF
