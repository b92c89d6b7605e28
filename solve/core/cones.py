"""Which quadratic rows are convex, and those rows as second-order cones.

With its sign turned so that it is a `<` row, each is |R x|^2 + c <= P S, where P and S are linear and not negative:

- a convex row has its linear terms and right side in P, and S is 1;
- a cone such as x^2 <= t^2 has P = S = t, and a rotated one such as x^2 <= y z has P = y and S = z.
  Each variable may be less a constant.

That is |(P - S, 2 sqrt(c), 2 R x)| <= P + S.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from lpattr.model import quadratic
from lpattr.model.lazy import cached_property
from lpattr.model.matrix import Matrix
from lpattr.model.numbers import INF, Array
from lpattr.model.quadratic_rows import Products
from lpattr.model.tolerances import ARITHMETIC, NEARLY_CONVEX_UNBOUNDED, ROW_ROUNDING
from lpattr.solve.core.curvature import is_convex, shifts, squares, with_diagonal
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.tips import tip_of

_MENDING_STEPS = 32


class Cones(NamedTuple):
    """`matrix x + constant`, in runs. In each run the first entry, its head, is at least the norm of the others."""

    matrix: Any  # SciPy's
    constant: Array
    owner: Array  # of each entry
    scale: Array  # head^2 - |others|^2 is this times the row's slack, in the sign of QCSlack

    @property
    def is_head(self) -> Array:
        return np.diff(self.owner, prepend=-1) > 0

    def at(self, x: Array) -> Array:
        return self.matrix @ x + self.constant

    def heads_and_norms(self, entries: Array) -> tuple[Array, Array]:
        is_head = self.is_head
        return entries[is_head], np.sqrt(np.bincount(self.owner, np.where(is_head, 0.0, entries**2)))

    def summed(self, weights: Array) -> tuple[Any, Array]:
        """A row and a constant for each cone: its entries times the weights."""
        shape = (len(self.scale), len(self.owner))
        adding = sparse.csr_matrix((weights, (self.owner, np.arange(len(self.owner)))), shape)
        return adding @ self.matrix, adding @ self.constant


class RowShapes:
    """`is_convex` marks the rows that bound a convex set, given the signs that the variables can have."""

    def __init__(self, problem: Problem) -> None:
        assert problem.quadratic_rows
        self._problem, self._rows = problem, (rows := problem.quadratic_rows)
        self._mended: list[tuple[int, Array, Array]] = []  # a row, its variables, and what was added to their squares
        self._sign = np.where(rows.sense == ">", -1.0, 1.0)
        products = rows.products._replace(value=rows.products.value * self._sign[rows.products.row])
        is_head = _stand_alone(products, problem.num_cols) & (
            (products.first != products.second) | (products.value < 0)
        )
        self._heads = heads = products.where(is_head)
        head_counts = np.bincount(heads.row, minlength=len(rows))
        self.is_cone = head_counts > 0
        self._tips, self._side = self._tips_and_sides((head_counts == 1) & (rows.sense != "="))
        self.is_convex = (rows.sense != "=") & (~self.is_cone | ((head_counts == 1) & (self._side <= 0)))
        self._signs = _signs(problem, heads, self._tips)
        self.is_convex[heads.row[~(heads.value * self._signs[0] * self._signs[1] < 0)]] = False
        self._roots, self._root_owner = self._factorised(products.where(~is_head), problem.num_cols)

    def _tips_and_sides(self, may_be_cone: Array) -> tuple[Any, Array]:
        """Of each cone, the point that it was moved to and its right side about that point; INF if there is none."""
        rows = self._rows
        tips, sides = sparse.lil_matrix(rows.linear.shape), self._sign * rows.rhs
        for k in np.flatnonzero(may_be_cone & (rows.linear.row_counts > 0) & np.isfinite(sides)).tolist():
            if found := tip_of(rows, k):
                tips[k, found[0]] = found[1]
            sides[k] = self._sign[k] * found[2] if found else INF
        return tips.tocsr(), sides

    def _factorised(self, products: Products, columns: int) -> tuple[Any, Array]:
        """R, and the row that each of its rows belongs to. Rows that have none lose their mark."""
        is_odd = (products.first != products.second) | (products.value < 0)
        coupled = np.unique(products.row[is_odd])
        lone = products.where(~np.isin(products.row, coupled))
        count = len(lone.row)
        entries: list[tuple[Array, ...]] = [(np.sqrt(lone.value), np.arange(count), lone.first)]
        owners = [lone.row]
        for row in coupled[self.is_convex[coupled]].tolist():
            own = products.of_row(row)
            used, places = np.unique(np.append(own.first, own.second), return_inverse=True)
            q = quadratic.from_terms(len(used), places[: len(own.row)], places[len(own.row) :], own.value / 2)
            if q is None or not (is_convex(q, ROW_ROUNDING) or (q := self._without_rounding(row, used, q))):
                self.is_convex[row] = False
                continue
            root = squares(q)
            entries.append((root.value, count + root.row, used[root.col]))
            owners.append(np.full(root.shape[0], row))
            count += root.shape[0]
        values, i, j = map(np.concatenate, zip(*entries))
        return sparse.csr_matrix((values, (i, j)), (count, columns)), np.concatenate(owners)

    def _without_rounding(self, row: int, used: Array, q: Matrix) -> Matrix | None:
        """A Q that is convex but for its rounding to eight digits, with the least that mends it added to its squares.

        `_secants` takes at least as much off again within the bounds, so the row still holds every solution.
        """
        if self.is_cone[row] or not np.isfinite([each[used] for each in self._box]).all():
            return q if is_convex(q) else None
        for share in np.geomspace(ROW_ROUNDING, NEARLY_CONVEX_UNBOUNDED, _MENDING_STEPS)[1:]:
            if is_convex(q, share):
                self._mended.append((row, used, added := shifts(q, share)))
                return with_diagonal(q, added)
        return None

    @cached_property
    def _box(self) -> tuple[Array, Array]:
        propagation = Propagation(self._problem)
        return (self._problem.lb, self._problem.ub) if propagation.infeasible else propagation.bounds

    def cones(self, centre: Array, units: Array) -> Cones:
        """In the variables d of x = centre + units d. Every row is convex."""
        rows, count, stretch = self._rows, len(self._rows), sparse.diags(units)
        side = self._side
        is_ball = ~self.is_cone & (rows.linear.row_counts == 0) & (side >= 0)
        is_ball[[row for row, *_ in self._mended]] = False
        is_expanded = ~self.is_cone & ~is_ball  # about the centre, where terms that cancel have done so
        radius = np.sqrt(np.where(is_ball, side, 0.0))
        secants, wider = self._secants(centre)
        left, right = map(self._factor, (self._heads.first, self._heads.second), self._signs)
        p_constant = (
            _about(left, centre, self._tips)
            + radius
            + np.where(is_expanded, self._sign * rows.slack(centre) + wider, 0.0)
        )
        s_constant = _about(right, centre, self._tips) + radius + is_expanded
        p = (left + secants - sparse.diags(self._sign * is_expanded) @ rows.slopes(centre).to_scipy()) @ stretch
        s = right @ stretch
        # P a and S / a have the same product. Of like size, neither is lost in their sum.
        p_size, s_size = np.hypot(_norms(p), p_constant), np.hypot(_norms(s), s_constant)
        balance = np.sqrt(np.divide(s_size, p_size, np.ones(count), where=(p_size > 0) & (s_size > 0)))
        p, s = sparse.diags(balance) @ p, sparse.diags(1 / balance) @ s
        p_constant, s_constant = p_constant * balance, s_constant / balance
        matrix = sparse.vstack([p + s, p - s, sparse.csr_matrix(p.shape), 2 * self._roots @ stretch], format="csr")
        offsets = 2 * np.sqrt(np.where(self.is_cone, -side, 0.0))
        roots = np.where(
            is_expanded[self._root_owner], 0.0, 2 * _about(self._roots, centre, self._tips[self._root_owner])
        )
        constant = np.concatenate([p_constant + s_constant, p_constant - s_constant, offsets, roots])
        return _normalised(matrix, constant, np.append(np.tile(np.arange(count), 3), self._root_owner), 4 * self._sign)

    def _secants(self, centre: Array) -> tuple[Any, Array]:
        """Between l and u, d^2 <= (l + u) d - l u. These are the slopes and constants of that, for what was added."""
        slopes, constants = sparse.lil_matrix(self._rows.linear.shape), np.zeros(len(self._rows))
        for row, used, added in self._mended:
            low, high = (each[used] - centre[used] for each in self._box)
            slopes[row, used], constants[row] = added * (low + high), -added @ (low * high)
        return slopes.tocsr(), constants

    def _factor(self, columns: Array, signs: Array) -> Any:
        values = np.sqrt(np.abs(self._heads.value)) * signs
        return sparse.csr_matrix((values, (self._heads.row, columns)), self._rows.linear.shape)


def _normalised(matrix: Any, constant: Array, owner: Array, scale: Array) -> Cones:
    """Cone by cone, with a longest row of 1 and no entry that is always 0. The first rows are the heads."""
    norms = _norms(matrix)
    used = np.flatnonzero((norms > 0) | (constant != 0) | (np.arange(len(owner)) < len(scale)))
    order = used[np.argsort(owner[used], kind="stable")]
    largest = np.zeros(len(scale))
    np.maximum.at(largest, owner, norms)
    factors = 1 / np.where(largest > 0, largest, 1.0)
    of_entries = factors[owner[order]]
    return Cones(
        sparse.diags(of_entries) @ matrix[order], of_entries * constant[order], owner[order], scale * factors**2
    )


def _about(matrix: Any, x: Array, tips: Any) -> Array:
    """Each row times x less its own row of `tips`."""
    entries = matrix.tocoo()
    distances = x[entries.col] - _entries(tips, entries.row, entries.col)
    return np.bincount(entries.row, entries.data * distances, matrix.shape[0]).astype(float)


def _entries(matrix: Any, rows: Array, columns: Array) -> Array:
    return np.asarray(matrix[rows, columns]).ravel() if matrix.nnz and len(rows) else np.zeros(len(rows))


def _norms(matrix: Any) -> Array:
    return np.sqrt(np.asarray(matrix.multiply(matrix).sum(axis=1)).ravel())


def _stand_alone(products: Products, columns: int) -> Array:
    """The products whose variables are in no other product of their row."""
    keys = np.append(products.first, products.second) + columns * np.tile(products.row, 2)
    _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return (counts[places].reshape(2, -1) == 1 + (products.first == products.second)).all(axis=0)


def _signs(problem: Problem, heads: Products, tips: Any) -> Array:
    """Of both factors of each head: 1 if it is never below the cone's tip, -1 if never above, and otherwise 0."""
    columns = np.append(heads.first, heads.second)
    tip = _entries(tips, np.tile(heads.row, 2), columns)

    def within(lb: Array, ub: Array) -> Array:
        rounding = ARITHMETIC * np.abs(tip)
        return np.select([lb[columns] >= tip - rounding, ub[columns] <= tip + rounding], [1.0, -1.0], 0.0)

    signs = within(problem.lb, problem.ub)
    if not signs.all() and not (propagation := Propagation(problem)).infeasible:
        signs = within(*propagation.bounds)
    return signs.reshape(2, -1)
