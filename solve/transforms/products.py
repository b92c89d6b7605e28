"""Products with a binary factor z as linear terms, exactly.

z z is z. For any other term q z x a helper w stands for z x, at the cost q: w = x while z = 1, and w = 0 while z = 0.
Only the side towards which q pushes w is needed. If x is binary too, the rows need no guard: w >= z + x - 1 where q
is positive, and w <= z, w <= x where it is negative.
"""

from dataclasses import replace

import numpy as np

from lpattr.model import quadratic
from lpattr.model.arithmetic import written
from lpattr.model.numbers import INF, Array
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.transforms.transform import WithHelpers


def binaries(problem: Problem) -> Array:
    whole = problem.with_whole_bounds()
    return problem.integer & (whole.lb >= 0) & (whole.ub <= 1)


def without_fixed_factors(problem: Problem) -> Problem:
    """A product with a fixed variable is linear. The problem keeps its shape, and its value within the bounds."""
    q, fixed = problem.quadratic, problem.lb == problem.ub
    if q is None or not fixed[q.col].any():
        return problem
    held, (first, second, values) = np.where(fixed, problem.lb, 0.0), quadratic.terms(q)
    kept = ~fixed[first] & ~fixed[second]
    return replace(
        problem,
        cost=np.where(fixed, 0.0, problem.precise_gradient(written(held)).high),
        offset=problem.value(held),
        quadratic=quadratic.from_terms(problem.num_cols, first[kept], second[kept], values[kept]),
    )


def linearised(problem: Problem) -> WithHelpers:
    """Its quadratic part has no binary left."""
    assert problem.quadratic is not None
    binary, (first, second, values) = binaries(problem), quadratic.terms(problem.quadratic)
    switches, others = np.where(binary[first], first, second), np.where(binary[first], second, first)
    stays, square = ~binary[switches], binary[switches] & (first == second)
    rest = quadratic.from_terms(problem.num_cols, first[stays], second[stays], values[stays])
    cost = problem.cost + np.bincount(first[square], values[square], problem.num_cols)
    builder = Builder(replace(problem, cost=cost, quadratic=rest))
    switches, others, values = (each[~stays & ~square] for each in (switches, others, values))

    add_helpers(builder, problem, switches, others, values, values > 0, values < 0)
    return WithHelpers(problem, builder.build(), lambda x: np.append(x, x[switches] * x[others]))


def add_helpers(
    builder: Builder,
    problem: Problem,
    switches: Array,
    others: Array,
    cost: Array | float,
    from_below: Array,
    from_above: Array,
) -> Array:
    """A column for each product. The masks say which are held at least at it, and which at most."""
    propagation = Propagation(problem)
    lb, ub = (problem.lb, problem.ub) if propagation.infeasible else propagation.bounds
    helpers = builder.add_columns(len(others), np.minimum(lb[others], 0.0), np.maximum(ub[others], 0.0), cost)
    both = binaries(problem)[others]

    def add(chosen: Array, low: float, high: float, *subtracted: Array) -> Array:
        rows = builder.add_rows(int(chosen.sum()), low, high)
        builder.add_entries(rows, helpers[chosen], 1.0)
        for columns in subtracted:
            builder.add_entries(rows, columns[chosen], -1.0)
        return rows

    add(both & from_below, -1.0, INF, switches, others)
    add(both & from_above, -INF, 0.0, switches)
    add(both & from_above, -INF, 0.0, others)
    for chosen, low, high in ((~both & from_below, 0.0, INF), (~both & from_above, -INF, 0.0)):
        builder.guard(add(chosen, low, high, others), switches[chosen], 1)
        builder.guard(add(chosen, low, high), switches[chosen], 0)
    return helpers
