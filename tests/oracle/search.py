"""The exact optimum of a model, by best-first branching on its choices and its integers."""

import heapq
import itertools
import math
from fractions import Fraction
from typing import NamedTuple

from oracle.choices import choices, segments
from oracle.convex import INFEASIBLE, OPTIMAL, UNBOUNDED, is_convex, minimise
from oracle.models import INF, MINIMIZE, between, is_finite

MOST_NODES = 400


class Undecided(Exception):
    """Integers without bounds can keep the search from ending."""


class Optimum(NamedTuple):
    """Without an optimum, `value` is infinite, with the sign that makes it the best true bound."""

    status: str
    value: Fraction
    point: list | None = None


class Node(NamedTuple):
    bounds: list
    rows: list
    open_choices: list
    pieces: dict  # the segment on which each variable with a PWLObj lies


def optimum(model, further_choices=()):
    if model.sense != MINIMIZE:
        found = optimum(model.mirrored(), further_choices)
        return found._replace(value=-found.value)

    queue = []
    serial = itertools.count()

    def enqueue(node):
        if (order := next(serial)) > MOST_NODES:
            raise Undecided
        relaxation = _relaxation(model, node)
        if relaxation.status != INFEASIBLE:
            heapq.heappush(queue, (relaxation.value, order, relaxation, node))

    for root in _convex_roots(model, [*choices(model).values(), *further_choices]):
        enqueue(root)
    while queue:
        *_, relaxation, node = heapq.heappop(queue)
        if relaxation.status == OPTIMAL:
            children = _branches(model, node, relaxation.point)
            if not children:
                return relaxation
        elif node.open_choices:
            children = _decided(model, node, node.open_choices[0])
        else:
            # The data are rational, so a multiple of the ray is whole: any integer point can follow it.
            rows = [*node.rows, *(between(j, *ends) for j, ends in enumerate(node.bounds))]
            if is_feasible(model.with_rows(*rows)):
                return Optimum(UNBOUNDED, -INF)
            children = []
        for child in children:
            enqueue(child)
    return Optimum(INFEASIBLE, INF)


def is_feasible(model):
    return optimum(model.with_objective({})).status == OPTIMAL


def has_convex_products(model):
    moving = [j for j, variable in enumerate(model.variables) if variable.hull[0] < variable.hull[1]]
    return is_convex((model if model.sense == MINIMIZE else model.mirrored()).products, moving)


def _convex_roots(model, all_choices):
    """One node for each choice of the objective's segments, and of the binaries that keep it from being convex."""
    root = Node([(-INF, INF)] * len(model.variables), [], all_choices, {})
    hulls = [between(j, *variable.hull) for j, variable in enumerate(model.variables)]
    root = _with_rows(model, root, [*hulls, *model.rows])
    factors = []
    if not has_convex_products(model):
        factors = sorted({j for pair in model.products for j in pair if model.variables[j].kind == "B"})
        others = [j for j, (low, high) in enumerate(root.bounds) if low < high and j not in factors]
        assert is_convex(model.products, others), "the oracle takes no other nonconvex objective"
    for values in itertools.product((0, 1), repeat=len(factors)):
        held = [between(j, value, value) for j, value in zip(factors, values)]
        for chosen in itertools.product(*map(segments, model.pwl.values())):
            pieces = dict(zip(model.pwl, chosen))
            spans = [between(j, piece.low, piece.high) for j, piece in pieces.items()]
            yield _with_rows(model, root, held + spans)._replace(pieces=pieces)


def _relaxation(model, node):
    cost = model.cost | {j: model.cost.get(j, 0) + piece.slope for j, piece in node.pieces.items()}
    status, x = minimise(node.bounds, node.rows, cost, model.products)
    if status != OPTIMAL:
        return Optimum(status, INF if status == INFEASIBLE else -INF)
    return Optimum(status, model.smooth_value(x) + sum(piece.at(x[j]) for j, piece in node.pieces.items()), x)


def _branches(model, node, x):
    """No branches if x is a solution."""
    for choice in node.open_choices:
        if not any(all(row.holds(x) for row in alternative) for alternative in choice):
            return _decided(model, node, choice)
    fractional = [j for j in model.integers if x[j].denominator > 1]
    if not fractional:
        return []

    def urgency(j):
        """Binaries first, and then the variable in which the objective curves most."""
        return model.variables[j].kind == "B", model.products.get((j, j), 0)

    j = max(fractional, key=urgency)
    return [_with_rows(model, node, [side]) for side in (between(j, -INF, x[j]), between(j, x[j], INF))]


def _decided(model, node, choice):
    rest = node._replace(open_choices=[each for each in node.open_choices if each is not choice])
    return [_with_rows(model, rest, alternative) for alternative in choice]


def _with_rows(model, node, new_rows):
    bounds = list(node.bounds)
    rows = list(node.rows)
    for row in new_rows:
        if all(model.variables[j].is_integer for j in row.terms):
            row = _rounded_inwards(row)
        if list(row.terms.values()) == [1]:
            (j,) = row.terms
            bounds[j] = (max(bounds[j][0], row.low), min(bounds[j][1], row.high))
        else:
            rows.append(row)
    return node._replace(bounds=bounds, rows=rows)


def _rounded_inwards(row):
    """A row of integers takes only multiples of its coefficients' greatest common divisor."""
    coefficients = row.terms.values()
    step = Fraction(math.gcd(*(a.numerator for a in coefficients)), math.lcm(*(a.denominator for a in coefficients)))
    return row._replace(
        terms={j: int(a / step) for j, a in row.terms.items()},
        low=math.ceil(row.low / step) if is_finite(row.low) else row.low,
        high=math.floor(row.high / step) if is_finite(row.high) else row.high,
    )
