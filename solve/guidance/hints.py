"""Hints are advice that may be wrong. Short searches look near them before the whole model is solved.

1. Hold the hinted integers. While that is infeasible, release the lowest priority.
2. Leave everything free, at a cost for each step away from a hint. This mends hints that are wrong or contradictory.
3. If that followed most hints, release them a part at a time, by rising priority, and hold the rest at the incumbent.

Where the improvement search takes the guidance, it does the work of the last two, beside the solvers.
"""

import numpy as np

from lpattr.model.access import stored
from lpattr.model.numbers import INF, Array
from lpattr.model.tolerances import FOLLOWED_HINT
from lpattr.solve.core.outcome import Outcome, infeasible
from lpattr.solve.core.propagation import Propagation
from lpattr.solve.guidance.stage import Failed, Search
from lpattr.solve.mip.improvement.hinted import near_hints

_MOST_LEVELS = 4
_HOLD, _BRIEF_HOLD, _NEAR = 0.15, 0.05, 0.5  # shares of the time left
_PART, _MOST_PARTS = 50, 20


def hinted_values(search: Search) -> Array:
    """Within the bounds, whole where the variable is, and NaN where there is no hint."""
    problem, values = search.problem, search.plain.extend(stored(search.plain.model, "VarHintVal"))
    return np.clip(np.where(problem.integer, np.round(values), values), problem.lb, problem.ub)


def followed(search: Search, x: Array) -> tuple[int, int]:
    """How many hints x follows, and how many there are."""
    hints = stored(search.plain.model, "VarHintVal")
    near = np.abs(search.plain.restore(x) - hints) <= FOLLOWED_HINT * np.maximum(1.0, np.abs(hints))
    return int(near.sum()), int((~np.isnan(hints)).sum())


def try_hints(search: Search) -> None:
    hints = hinted_values(search)
    if np.isnan(hints).all():
        return
    priority = search.plain.extend(stored(search.plain.model, "VarHintPri"), 0)
    search.run.progress.stage = "following hints"
    _hold(search, hints, priority, search.run.share(_BRIEF_HOLD if search.guides_the_improver else _HOLD))
    if search.guides_the_improver:
        search.request = search.request.with_advice(hints=hints, hint_priorities=priority)
    else:
        _stay_near(search, hints, priority, search.run.share(_NEAR))


def _record(search: Search, stage: str, what: str, x: Array | None, last: Outcome) -> None:
    value = search.offer(x)
    facts = {"stage": stage, "followed": followed(search, x)[0] if x is not None and value < INF else None}
    verdict = "a solution" if value < INF else "no solution"
    if isinstance(last, Failed):
        verdict = last.reason
    search.record("hints", f"hints, {what}: {verdict}", value, **facts)


def _hold(search: Search, hints: Array, priority: Array, deadline: float) -> None:
    problem, hinted = search.problem, ~np.isnan(hints)
    if (hinted & problem.integer).any():
        hinted &= problem.integer
    levels = np.unique(priority[hinted])
    for level in levels[np.unique(np.linspace(0, len(levels) - 1, _MOST_LEVELS).astype(int))]:
        held = hinted & (priority >= level)
        part, outcome = problem.fixing(held, hints), infeasible()
        if not Propagation(part, rounds=5).infeasible:
            outcome = search.solve_part(part, search.sub_request(deadline, nodes=20))
        _record(search, "hold", f"holding {int(held.sum())} of priority {level:.0f} or more", outcome.x, outcome)
        if outcome.x is not None or search.run.stop(deadline):
            return


def _stay_near(search: Search, hints: Array, priority: Array, deadline: float) -> None:
    problem, hinted = search.problem, ~np.isnan(hints)
    request = search.sub_request(deadline, nodes=0).with_advice(priorities=None).with_goal(gap=0.01)
    outcome = search.solve_part(near_hints(problem, hints, priority), request)
    x = None if outcome.x is None else outcome.x[: problem.num_cols]
    _record(search, "near", "at a cost for leaving them", x, outcome)
    # More time is worth it only if the hints are mostly right, and the model is too hard for its root.
    if x is not None and outcome.status.is_limit and np.mean(x[hinted] == hints[hinted]) >= 0.9:
        _release(search, np.flatnonzero(hinted & problem.integer), priority, deadline)


def _release(search: Search, hinted: Array, priority: Array, deadline: float) -> None:
    problem, parts = search.problem, min(_MOST_PARTS, len(hinted) // _PART)
    if parts < 2 or search.best is None:
        return
    for part in np.array_split(hinted[np.argsort(priority[hinted], kind="stable")], parts):
        held = np.bincount(np.setdiff1d(hinted, part), minlength=problem.num_cols) > 0
        outcome = search.solve_part(problem.fixing(held, search.best), search.sub_request(deadline, nodes=0))
        if outcome.objective < search.objective:
            search.offer(outcome.x)
        if isinstance(outcome, Failed):
            break
    _record(search, "release", f"released in {parts} parts", search.best, outcome)
