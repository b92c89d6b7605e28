"""From an engine's point of a MIP to a checked one."""

from contextlib import suppress

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import Array
from lpattr.model.tolerances import CLEAN_POINT, NEARLY_WHOLE
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.gaps import engine_error
from lpattr.solve.core.verifier.points import feasible_point, row_excess
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.runtime.run import Run

_DECIMALS = 6  # an engine's 119.99999999999277 is 120, if that meets the rows as well


def mended_point(problem: Problem, x: Array | None, run: Run, has_bound: bool = False) -> Array | None:
    """If x misses a row, even slightly, its integers are held and the rest is solved anew.

    With `has_bound`, a bound rests on x. It then stays if it is within the tolerances and the exact point is worse.
    """
    request = run.request()
    point = feasible_point(problem, x, request)
    if x is None or problem.integer.all() or not (np.abs(x - np.round(x))[problem.integer] <= NEARLY_WHOLE).all():
        return point
    if point is not None and (excess := row_excess(problem, point, CLEAN_POINT).max(initial=0.0)) <= 1:
        short = np.round(point, _DECIMALS)
        short = np.where(np.abs(short - point) <= CLEAN_POINT * np.minimum(1.0, np.abs(point)), short, point)
        short = np.clip(short, problem.lb, problem.ub)
        return short if row_excess(problem, short, CLEAN_POINT).max(initial=0.0) <= excess else point
    run, anew = run.overtime(), None
    with suppress(SolverError):
        held = problem.with_integers_at(np.clip(x, problem.lb, problem.ub))
        anew = feasible_point(problem, solve_lp(held, run, run.request()).x, request)
    if point is None or anew is None or not has_bound:
        return point if anew is None else anew
    return anew if problem.value(anew) <= problem.value(point) + engine_error(problem, point) / 2 else point
