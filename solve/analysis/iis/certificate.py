"""Multipliers that prove a linear subsystem infeasible and irreducible. No solver is believed here."""

from typing import NamedTuple

import numpy as np

from lpattr.model.matrix import Matrix
from lpattr.model.numbers import Array, finite_or_zero
from lpattr.solve.analysis.iis.rank import dependence, exact_certificate
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.propagation import Conflict
from lpattr.solve.core.verifier.rays import farkas_margin

_MOST_EXACT_ROWS = 500  # beyond it, the fractions of a dense subsystem grow too long
# A margin under this share of its terms, as beside timestamps, may be the multipliers' rounding error.
_LEAST_SURE_SHARE = 1e-7


class Certificate(NamedTuple):
    """y'Ax + z'x is 0, yet at least `margin`. A positive multiplier takes a lower side, a negative one an upper."""

    y: Array
    z: Array
    margin: float
    tolerance: float  # FeasibilityTol
    is_irreducible: bool = True  # if not, the members are only likely to conflict

    @property
    def members(self) -> Conflict:
        return Conflict(self.y != 0, self.z > 0, self.z < 0)

    @property
    def is_marginal(self) -> bool:
        """A set that is infeasible by about the tolerance would not convince another solver."""
        return bool(self.margin < 2 * self.tolerance * np.abs(np.append(self.y, self.z)).max())


def proposed(problem: Problem, y: Array, tolerance: float) -> Certificate | None:
    """What the multipliers would be if `certify` bore them out. This is cheap, and enough to discard most."""
    margin, y, z = farkas_margin(problem, y)
    return Certificate(y, z, margin, tolerance) if margin > 0 else None


def certify(problem: Problem, found: Certificate, basic: Array | None) -> Certificate | None:
    """`basic` marks the columns and rows of the multipliers' basis."""
    members = np.append(found.z, found.y) != 0
    dimension, needed = dependence(_normals(problem, members))
    if dimension != 1 or not needed.all():  # rounding error has added a member, or hidden one
        exact = _exactly(problem, members if basic is None else basic, found.tolerance)
        return exact or found._replace(is_irreducible=False)
    multipliers = np.append(found.z, found.y)
    terms = multipliers * finite_or_zero(np.where(multipliers > 0, *problem.all_bounds()))
    if found.margin > _LEAST_SURE_SHARE * np.abs(terms).sum():
        return found
    if np.count_nonzero(found.y) > _MOST_EXACT_ROWS:
        return found._replace(is_irreducible=False)
    return _exactly(problem, members, found.tolerance)


def _normals(problem: Problem, members: Array) -> Matrix:
    """The member rows, on the columns that must cancel among them: a member bound absorbs its column."""
    bounded, rows = np.split(members, [problem.num_cols])
    return problem.matrix.select(rows, problem.matrix.columns_in(rows) & ~bounded)


def _exactly(problem: Problem, candidates: Array, tolerance: float) -> Certificate | None:
    """The certificate in fractions, if the candidates have just one dependence."""
    members, n = candidates.copy(), problem.num_cols
    dimension, members[n:][candidates[n:]] = dependence(_normals(problem, candidates))
    if dimension != 1 or (rows := members[n:]).sum() > _MOST_EXACT_ROWS:
        return None
    columns = problem.matrix.columns_in(rows)
    if not (found := exact_certificate(_normals(problem, members), problem.part(rows, columns))):
        return None
    y, z = np.zeros(problem.num_rows), np.zeros(n)
    y[rows], z[columns], margin = found
    return Certificate(y, z, margin, tolerance)
