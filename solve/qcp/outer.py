"""Convex quadratic rows with integers: the rounds of outer approximation, with tangents of cones.

A cone |t| <= h is split into t_i^2 <= w_i h and sum(w) <= h, since a few tangents of each part then stand for very many
of the whole. For any number g, the part's tangent is w_i >= 2 g t_i - g^2 h.
"""

from dataclasses import replace

import numpy as np

from lpattr.model import quadratic
from lpattr.model.numbers import INF, Array
from lpattr.model.quadratic_rows import Products, single_row, stacked
from lpattr.model.result import Status
from lpattr.model.tolerances import Steering
from lpattr.solve.core.cones import RowShapes
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import Outcome, failed_check
from lpattr.solve.core.problem import Builder, Problem
from lpattr.solve.core.request import Request
from lpattr.solve.mip.quadratic.outer import Rounds
from lpattr.solve.qcp.convex import solve_convex_rows
from lpattr.solve.qcp.rays import unbounded
from lpattr.solve.runtime.run import Run
from lpattr.solve.transforms.frame import Frame
from lpattr.solve.transforms.transform import WithHelpers

_TIGHT: Steering[float] = 1e-6  # a cone with less room than this share of its head gets tangents
_LEAST_SLOPE: Steering[float] = 1e-4  # a smaller g adds nothing that an engine would see
_SAME_SLOPE = 6  # decimals


def solve_by_cone_tangents(problem: Problem, shapes: RowShapes, run: Run, request: Request) -> Outcome:
    own = run.request().with_limits(deadline=request.limits.deadline)
    relaxed = solve_convex_rows(problem.relaxed(), shapes, run, own)
    if relaxed.status is Status.UNBOUNDED:
        return _without_end(problem, shapes, relaxed, run, own)
    if relaxed.x is None:
        return Outcome(relaxed.status, bound=relaxed.bound, proof=relaxed.proof)
    linear, centre = _with_linear_objective(problem), relaxed.x

    def held_at(x: Array, finishing: Run) -> Array | None:
        exact = solve_convex_rows(
            problem.with_integers_at(x[: problem.num_cols]), shapes, finishing, finishing.request()
        ).x
        return None if exact is None else linear.forward(exact)

    def search(changed: Problem, asked: Request) -> Outcome:
        best, tangents = Incumbent(changed, asked), ConeTangents(changed)
        best.offer(asked.advice.start)
        tangents.add_at(linear.forward(centre))
        rounds = Rounds(best, tangents, relaxed.bound, run, asked.with_hooks(on_solution=None), held_at)
        if outcome := rounds.solve():
            return outcome
        raise failed_check("the search by tangents", "its bound and its best solution did not meet")

    return linear.solved(search, request)


def _without_end(problem: Problem, shapes: RowShapes, relaxed: Outcome, run: Run, request: Request) -> Outcome:
    """The relaxation's ray counts once there is a solution to start from."""
    found = solve_by_cone_tangents(problem.without_objective(), shapes, run, request)
    if found.x is None:
        return found
    frame = Frame(problem, np.zeros(problem.num_cols), np.ones(problem.num_cols))
    if outcome := unbounded(frame, found.x, relaxed.ray, run):
        return outcome
    raise failed_check("the search by tangents", "the relaxation is unbounded, but no ray of the model was found")


def _with_linear_objective(problem: Problem) -> WithHelpers:
    """A last column is at least the objective's quadratic part."""
    if (q := problem.quadratic) is None:
        return WithHelpers(problem, problem)
    assert problem.quadratic_rows
    builder = Builder(replace(problem, quadratic=None))
    (column,) = builder.add_columns(1, cost=1.0).tolist()
    first, second, values = quadratic.terms(q)
    row = single_row("objective", Products.of(0 * first, first, second, values), column + 1, {column: -1.0})
    changed = replace(builder.build(), quadratic_rows=stacked([problem.quadratic_rows, row], column + 1))
    return WithHelpers(problem, changed, lambda x: np.append(x, max(0.0, quadratic.value(q, x))))


class ConeTangents:
    """Its problem has a column for each entry of the cones, and then the w of each that is no head."""

    def __init__(self, problem: Problem) -> None:
        frame = Frame.likely(problem)
        self._cones = cones = RowShapes(problem).cones(frame.centre, frame.units)
        self._frame, self._known = frame, set[tuple[int, float]]()
        self._builder = builder = Builder(problem.without_quadratic_rows())
        is_head, matrix = cones.is_head, cones.matrix.tocoo()
        self._parts, self._heads = np.flatnonzero(~is_head), np.flatnonzero(is_head)
        self._entries = builder.add_columns(len(is_head), np.where(is_head, 0.0, -INF))
        self._shares = builder.add_columns(len(self._parts))
        constant = cones.at(frame.forward(np.zeros(problem.num_cols)))
        rows = builder.add_rows(len(constant), constant, constant)
        builder.add_entries(rows, self._entries, 1.0)
        builder.add_entries(rows[matrix.row], matrix.col, -matrix.data / frame.units[matrix.col])
        sums, self._owner = builder.add_rows(len(self._heads), -INF, 0.0), cones.owner[self._parts]
        builder.add_entries(sums, self._entries[self._heads], -1.0)
        builder.add_entries(sums[self._owner], self._shares, 1.0)
        even = 1 / np.sqrt(np.bincount(self._owner)[self._owner])
        for slopes in (even, -even, np.ones(len(even)), -np.ones(len(even))):
            self._add(slopes)

    def problem(self) -> Problem:
        return self._builder.build()

    def extend(self, x: Array) -> Array:
        entries = self._cones.at(self._frame.forward(x))
        head = np.maximum(*self._cones.heads_and_norms(entries))[self._owner]
        shares = np.divide(entries[self._parts] ** 2, head, np.zeros(len(head)), where=head > 0)
        return np.concatenate([x, entries, shares])

    def add_at(self, x: Array) -> bool:
        """Of the cones that x touches or leaves. Returns whether any is new."""
        entries = self._cones.at(self._frame.forward(x))
        head, norm = (each[self._owner] for each in self._cones.heads_and_norms(entries))
        is_tight = (norm > 0) & (norm >= (1 - _TIGHT) * head)
        return self._add(np.divide(entries[self._parts], norm, np.zeros(len(norm)), where=is_tight))

    add_at_relaxed = add_at

    def rescale(self, x: Array) -> None:
        """A cone's tangents have no scale."""

    def widen(self) -> None:
        """The tangents at the relaxation's optimum already bound the master."""

    def _add(self, slopes: Array) -> bool:
        slopes = np.round(slopes, _SAME_SLOPE)
        wanted = np.flatnonzero(np.abs(slopes) >= _LEAST_SLOPE)
        new = [key for key in zip(wanted.tolist(), slopes[wanted].tolist()) if key not in self._known]
        self._known.update(new)
        parts = np.array([k for k, _ in new], int)
        rows = self._builder.add_rows(len(parts), 0.0, INF)
        self._builder.add_entries(rows, self._shares[parts], 1.0)
        self._builder.add_entries(rows, self._entries[self._parts[parts]], -2 * slopes[parts])
        self._builder.add_entries(rows, self._entries[self._heads[self._owner[parts]]], slopes[parts] ** 2)
        return bool(new)
