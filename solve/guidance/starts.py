"""MIP starts: each is completed by a bounded sub-MIP, checked, and accounted for."""

import numpy as np

from lpattr.model.model import Sparse, spread
from lpattr.model.numbers import INF, UNDEFINED, Array, rounded
from lpattr.model.result import Status
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.core.verifier.gaps import is_within
from lpattr.solve.core.verifier.violations import measure, worst
from lpattr.solve.guidance.stage import Failed, Search
from lpattr.solve.lp.mending import mended_point

_DEFAULT_NODES = 500


def try_starts(search: Search) -> None:
    starts = [(number, start) for number, start in enumerate(search.plain.model.starts) if start]
    deadline = search.run.share(0.5)
    attempts = search.run.map(lambda numbered: _complete(search, numbered[1], deadline), starts)
    for (number, start), (x, remark) in zip(starts, attempts):
        value = search.offer(x)
        if value < INF and not is_within(value, search.request.goal.cutoff, search.problem):
            value, remark = INF, "it is worse than Cutoff"
        verdict = f"used{remark}" if value < INF else f"not used: {remark}"
        search.record(
            "start", f"start {number} {verdict}", value, StartNumber=number, used=value < INF, given=len(start)
        )


def _complete(search: Search, start: Sparse, deadline: float) -> tuple[Array | None, str]:
    """The whole point and how it was made, or None and the reason."""
    plain, problem, tolerances = search.plain, search.problem, search.request.tolerances
    model, nodes = plain.model, search.run.parameters["StartNodeLimit"]
    values = spread(start, model.num_vars, UNDEFINED)
    given, whole = ~np.isnan(values), len(start) == model.num_vars
    if nodes == -3 or (nodes == -2 and not whole):
        return None, f"StartNodeLimit is {nodes}"
    if np.isinf(values).any():
        return None, f"the value of {model.var_names[int(np.argmax(np.isinf(values)))]} is infinite"
    measures = measure(model, np.where(given, values, 0.0), tolerances.feasibility, tolerances.integrality)
    for each in measures:  # only a condition on given values alone can be judged yet
        if not whole:
            judged = {"row": ~model.matrix.rows_on(~given), "bound": given, "integrality": given}.get(each.kind, False)
            each.amount[:] = np.where(judged, each.amount, 0.0)
    broken = worst(measures[:1], 1) or worst(measures[2:3], 1) or worst(measures, 1)
    if broken:
        return None, f"it breaks {broken[0]}"
    x = plain.extend(values)
    x = np.where(problem.integer, np.round(x), x)
    if whole and problem.num_cols == model.num_vars:
        return mended_point(problem, x, search.run), ""  # a file's values may have lost digits
    held = problem.fixing(~np.isnan(x), x)
    nodes = _DEFAULT_NODES if nodes < 0 else nodes
    outcome = search.solve_part(held, search.sub_request(deadline, nodes))
    if isinstance(outcome, Failed):
        return None, outcome.reason
    if outcome.x is not None:
        how = "" if whole else f", completed from {len(start)} of {model.num_vars} values"
        return mended_point(problem, outcome.x, search.run), how
    if outcome.status is not Status.INFEASIBLE:
        return None, f"no completion was found within {rounded(nodes)} nodes and its time"
    conflicts = Propagation(held).conflicts(1)
    rows = model.row_names.take(np.flatnonzero(conflicts[0].rows[: model.num_rows])) if conflicts else []
    where = f": it breaks row {', '.join(rows[:5])}" + (" and more" if len(rows) > 5 else "") if rows else ""
    return None, f"no values of the other variables make it feasible{where}"
