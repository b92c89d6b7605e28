"""For each family that can mend a model alone, its least and best repair."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lpattr.model.errors import SolverError, Undecided, in_one_line
from lpattr.model.families import named_families, row_families
from lpattr.model.model import Model
from lpattr.model.notices import warn
from lpattr.model.numbers import INF
from lpattr.model.result import Status
from lpattr.solve.analysis.repair.fewest import Unrepairable
from lpattr.solve.analysis.repair.prices import Prices
from lpattr.solve.analysis.repair.search import Repair, repair
from lpattr.solve.runtime.run import Run

_TIME_SHARES = 3  # a family may take so many equal shares of the time that is left, since most need next to none


class Option(NamedTuple):
    family: str
    member: str  # rows, or bounds
    repair: Repair


class Options(NamedTuple):
    found: list[Option]
    status: Status  # OPTIMAL if every family was settled
    is_feasible: bool = False  # as it is


def repair_options(model: Model, prices: Prices, fewest: bool, run: Run) -> Options:
    """Small families go first, since they are the quickest."""
    found = []
    status = Status.OPTIMAL
    families = sorted(_families(model, prices), key=lambda each: np.isfinite(np.concatenate(each[2])).sum())
    if not families:  # nothing may move, so the model is feasible or cannot be repaired
        return Options([], repair(model, prices, run).status, is_feasible=True)
    for done, (family, member, within) in enumerate(families):
        run.progress.stage = f"trying {family}, family {done + 1} of {len(families)}"
        part = run.part(run.seconds_left * min(1.0, _TIME_SHARES / (len(families) - done)))
        try:
            mended = repair(model, within, part, fewest, best=True)
        except Unrepairable:
            continue
        except (Undecided, SolverError) as error:
            warn(f"it is not known whether {family} can mend the model: {in_one_line(error)}")
            status = part.stop() or Status.SUBOPTIMAL
        else:
            if not mended.changes:
                return Options([], Status.OPTIMAL, is_feasible=True)
            found.append(Option(family, member, mended))
            status = status if mended.status is Status.OPTIMAL else mended.status
        if status is Status.INTERRUPTED:
            break
    return Options(found, status)


def _families(model: Model, prices: Prices) -> Iterator[tuple[str, str, Prices]]:
    """Those in which something may move."""
    rows, variables = row_families(model), named_families(model.var_names)
    no_row, no_variable = np.zeros(model.num_rows, bool), np.zeros(model.num_vars, bool)
    for code in rows.among(np.flatnonzero(np.minimum(prices.row_lb, prices.row_ub) < INF)):
        yield rows.labels[code], "rows", prices.within(rows.codes == code, no_variable, no_variable)
    for code in variables.among(np.flatnonzero(np.minimum(prices.lb, prices.ub) < INF)):
        yield variables.labels[code], "bounds", prices.within(no_row, variables.codes == code, variables.codes == code)
