"""When no answer passes: which check failed, on which row or variable, and by how much."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from lpattr.model.numbers import Array, rounded
from lpattr.solve.core.outcome import FailedCheck
from lpattr.solve.core.request import Request
from lpattr.solve.core.verifier.allowances import bound_misses, row_misses
from lpattr.solve.core.verifier.prices import Prices
from lpattr.solve.transforms.reformulations.plain import Plain


@contextmanager
def failures_named(plain: Plain, request: Request) -> Iterator[None]:
    try:
        yield
    except FailedCheck as error:
        if error.x is not None and len(error.x) == plain.problem.num_cols and np.isfinite(error.x).all():
            fault = _fault_of_point(plain, error.x, request) or _fault_of_duals(plain, error.x, error.duals, request)
            error.because += f": {fault}" if fault else ""
        raise


def _name(plain: Plain, index: int) -> str:
    """Of a column, or past the columns of a row."""
    model, row = plain.model, index - plain.problem.num_cols
    if row < 0:
        return f"variable {model.var_names[index]}" if index < model.num_vars else "a helper variable"
    return f"row {model.row_names[row]}" if row < model.num_rows else "a set, indicator or general constraint"


def _fault_of_point(plain: Plain, x: Array, request: Request) -> str:
    problem = plain.problem
    whole = np.where(problem.integer, np.round(x), x)
    if (fractions := np.abs(x - whole)).max() > request.tolerances.integrality:
        return f"{_name(plain, int(np.argmax(fractions)))} is {rounded(fractions.max())} from a whole number"
    of_bounds = bound_misses(problem, whole, request.tolerances.feasibility)
    of_rows = row_misses(problem.with_guards_at(whole), whole, request.tolerances.feasibility)
    excess = np.append(of_bounds.excess, of_rows.excess)
    if excess[worst := int(np.argmax(excess))] <= 1:
        return ""
    amount, allowed = (rounded(np.append(*pair)[worst]) for pair in zip(of_bounds, of_rows))
    what = f"a bound of {_name(plain, worst)}" if worst < problem.num_cols else _name(plain, worst)
    return f"its solution misses {what} by {amount}, where {allowed} is allowed"


def _fault_of_duals(plain: Plain, x: Array, duals: Array | None, request: Request) -> str:
    if duals is None or len(duals) != plain.problem.num_rows:
        return ""
    prices = Prices(plain.problem, x, duals, request.tolerances.feasibility)
    wrong = np.where(prices.is_misplaced, prices.shares(), 0.0)
    worst = int(np.argmax(wrong))
    gain = f"{_name(plain, worst)} could still gain {rounded(abs(prices.values[worst]))} a unit"
    return f"its solution is not shown to be optimal, since {gain}" if wrong[worst] > 0 else ""
