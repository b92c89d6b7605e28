"""Guarded rows as linear ones, with a big-M that the model itself implies.

If a . x <= M at every feasible point, `a . x <= b while z = 1` is `a . x + (M - b) z <= M`. M comes from bound
propagation, or else from an LP. A row with no M, or with one too large for an engine's arithmetic, is left out here,
and the caller branches on it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.engines.interface import Request
from lpattr.solve.linear.certified import solve_lp
from lpattr.solve.problem import Builder, Problem
from lpattr.solve.propagation import Propagation
from lpattr.solve.runtime.run import Run

LARGEST = 1e7
_MOST_LPS = 100


class Ranges(NamedTuple):
    """The least and greatest activity of each guarded row."""

    least: Array
    most: Array


def guarded_ranges(problem: Problem, run: Run, request: Request) -> Ranges:
    rows, matrix = problem.guards.rows, problem.matrix
    if not len(rows):
        return Ranges(np.zeros(0), np.zeros(0))
    propagation = Propagation(problem)
    lb, ub = (problem.lb, problem.ub) if propagation.infeasible else propagation.bounds
    rising = matrix.value > 0
    with np.errstate(invalid="ignore"):
        least = matrix.row_sums(matrix.value * np.where(rising, lb[matrix.col], ub[matrix.col]))[rows]
        most = matrix.row_sums(matrix.value * np.where(rising, ub[matrix.col], lb[matrix.col]))[rows]
        open_below = np.isfinite(problem.row_lb[rows]) & ~(problem.row_lb[rows] - least <= LARGEST)
        open_above = np.isfinite(problem.row_ub[rows]) & ~(most - problem.row_ub[rows] <= LARGEST)
    wanted = [(int(k), sign) for sign, side in ((1.0, open_below), (-1.0, open_above)) for k in np.flatnonzero(side)]
    relaxation = replace(problem.relaxed(), offset=0.0)

    def extreme(item: tuple[int, float]) -> float:
        cost = item[1] * matrix.dense_row(rows[item[0]])
        outcome = solve_lp(replace(relaxation, cost=cost), run, run.request()._replace(deadline=request.deadline))
        return outcome.objective - 1e-6 * max(1.0, abs(outcome.objective)) if outcome.status is Status.OPTIMAL else -INF

    if not propagation.infeasible:
        for (k, sign), value in zip(wanted, run.map(extreme, wanted[:_MOST_LPS])):
            (least if sign > 0 else most)[k] = max(least[k], value) if sign > 0 else min(most[k], -value)
    return Ranges(
        np.nan_to_num(least, nan=-INF, neginf=-INF, posinf=-INF), np.nan_to_num(most, nan=INF, posinf=INF, neginf=INF)
    )


def linearise(problem: Problem, ranges: Ranges) -> tuple[Problem, Array]:
    """The problem with no guards, and which of the guards it does not enforce in full."""
    (rows, switches, values), matrix = problem.guards, problem.matrix
    if not len(rows):
        return problem, rows
    undecided = problem.lb[switches] < problem.ub[switches]
    builder = Builder(problem.with_guards_on(~undecided & (problem.lb[switches] == values)))
    unenforced = np.zeros(len(rows), bool)
    for sign, sides, reach in ((1.0, problem.row_ub[rows], ranges.most), (-1.0, problem.row_lb[rows], ranges.least)):
        with np.errstate(invalid="ignore"):
            excess = sign * (reach - sides)
        needed = undecided & (excess > 0)
        unenforced |= needed & (excess > LARGEST)
        chosen = np.flatnonzero(needed & (excess <= LARGEST))
        # A larger M is always valid, and one with few digits is kinder to the engine than 9.9999999997 or 1e-14.
        big, on = np.ceil(excess[chosen] * 1024 - 1e-7) / 1024, values[chosen] == 1
        added = builder.add_rows(len(chosen), -INF, sign * sides[chosen] + np.where(on, big, 0.0))
        builder.add_entries(added, switches[chosen], np.where(on, big, -big))
        new_row = np.full(problem.num_rows, -1)
        new_row[rows[chosen]] = added
        copied = new_row[matrix.row] >= 0
        builder.add_entries(new_row[matrix.row[copied]], matrix.col[copied], sign * matrix.value[copied])
    plain = builder.build()
    binding = np.isfinite(plain.row_lb) | np.isfinite(plain.row_ub)
    return plain.part(binding, np.ones(plain.num_cols, bool)), np.flatnonzero(unenforced)
