"""Quadratic rows without their products that have a fixed or binary factor. A row with no other becomes linear."""

from dataclasses import replace

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array
from lpattr.model.quadratic_rows import Products
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.transforms.products import add_helpers, binaries
from lpattr.solve.transforms.transform import WithHelpers


def is_simple(problem: Problem, products: Products) -> Array:
    simple = (problem.lb == problem.ub) | binaries(problem)
    return simple[products.first] | simple[products.second]


class WithoutSimpleProducts(WithHelpers):
    """Only in the `chosen` rows. `moved` marks those that became linear; they follow the original's rows, in order."""

    def __init__(self, original: Problem, chosen: Array) -> None:
        rows = original.quadratic_rows
        assert rows
        is_bounding = np.isfinite(rows.low) | np.isfinite(rows.high)
        products = rows.products.where(is_bounding[rows.products.row])
        goes = chosen[products.row] & is_simple(original, products)
        staying, (row, first, second, value) = products.where(~goes), products.where(goes)
        self.moved = np.bincount(staying.row, minlength=len(rows)) == 0
        builder = Builder(original.without_quadratic_rows())
        new_rows = np.full(len(rows), -1)
        new_rows[self.moved] = builder.add_rows(int(self.moved.sum()), rows.low[self.moved], rows.high[self.moved])

        fixed = original.lb == original.ub
        leads = fixed[first] | (binaries(original)[first] & ~fixed[second])
        factor, column = np.where(leads, first, second), np.where(leads, second, first)
        value = np.where(fixed[factor], value * np.where(fixed, original.lb, 0.0)[factor], value)
        needs_helper = ~fixed[factor] & (first != second)
        pairs, places = np.unique((factor * original.num_cols + column)[needs_helper], return_inverse=True)
        switches, others = np.divmod(pairs, original.num_cols)
        # A helper must not be too small where a large one strains its row, and the reverse.
        has_high, has_low = (rows.high < INF)[row], (rows.low > -INF)[row]
        strains = (np.where(value > 0, has_high, has_low), np.where(value > 0, has_low, has_high))
        from_below, from_above = (np.bincount(places, each[needs_helper], len(pairs)) > 0 for each in strains)
        if len(pairs):
            column[needs_helper] = add_helpers(builder, original, switches, others, 0.0, from_below, from_above)[places]

        entries = map(np.append, (rows.linear.row, rows.linear.col, rows.linear.value), (row, column, value))
        linear = Matrix.from_entries((len(rows), builder.num_cols), *entries)
        is_moved = self.moved[linear.row]
        builder.add_entries(new_rows[linear.row[is_moved]], linear.col[is_moved], linear.value[is_moved])
        left = replace(rows, linear=linear, products=staying).select(~self.moved)
        problem = replace(builder.build(), quadratic_rows=left)
        super().__init__(original, problem, lambda x: np.append(x, x[switches] * x[others]))
