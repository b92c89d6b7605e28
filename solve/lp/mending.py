"""From an engine's point of a MIP to a checked one."""

from contextlib import suppress

import numpy as np

from lpattr.model.errors import SolverError
from lpattr.model.numbers import Array
from lpattr.model.tolerances import CLEAN_OPTIMUM, CLEAN_POINT, NEARLY_WHOLE
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.verifier.gaps import engine_error
from lpattr.solve.core.verifier.points import feasible_point, row_excess, shortened
from lpattr.solve.lp.certified import solve_lp
from lpattr.solve.runtime.run import Run


def mended_point(problem: Problem, x: Array | None, run: Run, has_bound: bool = False) -> Array | None:
    """If x misses a row, even slightly, its integers are held and the rest is solved anew.

    With `has_bound`, a bound rests on x. It then stays if it is within the tolerances and the exact point is worse.
    """
    request = run.request()
    point = feasible_point(problem, x, request)
    if problem.quadratic_rows:  # an LP would not see them
        return point
    if x is None or problem.integer.all() or not (np.abs(x - np.round(x))[problem.integer] <= NEARLY_WHOLE).all():
        return point
    if point is not None and (row_excess(problem, point, CLEAN_OPTIMUM if has_bound else CLEAN_POINT) <= 1).all():
        return shortened(problem, point)
    run, anew = run.overtime(), None
    with suppress(SolverError):
        held = problem.with_integers_at(np.clip(x, problem.lb, problem.ub))
        anew = feasible_point(problem, solve_lp(held, run, run.request()).x, request)
    if point is None or anew is None or not has_bound:
        return point if anew is None else anew
    return anew if problem.value(anew) <= problem.value(point) + engine_error(problem, point) / 2 else point
