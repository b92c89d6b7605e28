"""All the runs of a sweep: the grid is cut into chains, which go side by side, here or on a cluster.

The cut depends only on the sweep, never on the cores, so the same sweep always gives the same table.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from math import ceil, isqrt, prod
from typing import NamedTuple, Protocol

from lpattr.model.errors import SolverError, Undecided
from lpattr.model.records import cell_text
from lpattr.model.result import Status
from lpattr.solve.analysis.sweeps.axes import Axis, Choice, check_count, needs_step
from lpattr.solve.analysis.sweeps.cases import Row, Study
from lpattr.solve.analysis.sweeps.chains import Chain, can_share_proofs, follow
from lpattr.solve.analysis.sweeps.curve import Cut, Piece, corners, trace
from lpattr.solve.analysis.sweeps.typed_bounds import straight_ranges
from lpattr.solve.runtime.run import Run

_LONGEST_OF_LPS, _LONGEST_OF_MIPS = 32, 4  # runs of a chain; a basis helps far more than a start does
_FEWEST_FOR_LONG, _LONGEST_PROVED = 12, 50  # runs, where one solve may prove many


class Finished(NamedTuple):
    choices: tuple[Choice, ...]  # one for each axis
    row: Row


class Record(Protocol):
    """Where finished runs are kept, and those of an earlier sweep are found."""

    def earlier(self, choices: Sequence[Choice]) -> Row | None: ...

    def add(self, choices: Sequence[Choice], row: Row) -> None: ...


Listener = Callable[[int, int], None]  # hears how many runs are done, and of how many


class Grid:
    """The finished runs stay here however `run_all` ends."""

    def __init__(self, study: Study, axes: list[Axis], record: Record | None, listener: Listener) -> None:
        check_count(prod(len(axis.choices) for axis in axes))
        self._study, self._axes, self._record, self._listener = study, axes, record, listener
        self._along = max(range(len(axes)), key=lambda k: (axes[k].is_curve, bool(axes[k].edit), len(axes[k].choices)))
        self._finished: list[Finished] = []
        self._total = 0

    def run_all(self, run: Run, scheduler: str) -> None:
        study, axes, along = self._study, self._axes, self._along
        others = [axis.choices for axis in axes[:along] + axes[along + 1 :]]
        lines = [Chain(rest[:along], axes[along], rest[along:]) for rest in product(*others)]
        if axes[along].is_curve:
            lines = run.map(lambda line: _with_corners(study, line, run, self._finished), lines)
        self._total = sum(len(line.axis.choices) for line in lines)
        check_count(self._total)
        chains = [chain for line in lines for chain in _cut(study, self._still_missing(line), may_be_long=True)]
        while chains and not run.stop():
            self._listener(len(self._finished), self._total)
            counts = self._solve_on(scheduler, chains, run) if scheduler else self._solve_here(chains, run)
            left_over = (chain.part(count) for chain, count in zip(chains, counts) if chain.while_easy)
            chains = [chain for rest in left_over for chain in _cut(study, rest, may_be_long=False)]

    def finished(self) -> list[Finished]:
        """In the order of the axes, the last changing fastest; a curve's points stay together. There may be gaps."""
        place = {id(choice): k for axis in self._axes if not axis.is_curve for k, choice in enumerate(axis.choices)}

        def order(run: Finished) -> list[float]:
            listed = [place[id(choice)] for choice in run.choices if id(choice) in place]
            return [*listed, run.choices[self._along].position or 0.0]

        return sorted(self._finished, key=order)

    def _still_missing(self, line: Chain) -> Chain:
        missing = []
        for choice in line.axis.choices:
            choices = (*line.before, choice, *line.after)
            if self._record and (row := self._record.earlier(choices)):
                self._finished.append(Finished(choices, row))
            else:
                missing.append(choice)
        return line._replace(axis=line.axis._replace(choices=missing))

    def _take(self, chain: Chain, rows: Iterable[Row]) -> int:
        """Returns how many there were."""
        count = 0
        for row, choice in zip(rows, chain.axis.choices):
            choices = (*chain.before, choice, *chain.after)
            if self._record:
                self._record.add(choices, row)
            self._finished.append(Finished(choices, row))
            self._listener(len(self._finished), self._total)
            count += 1
        return count

    def _solve_here(self, chains: list[Chain], run: Run) -> list[int]:
        counts, waiting = [0] * len(chains), iter(range(len(chains)))

        def work(_worker: int) -> None:
            for k in waiting:
                counts[k] = self._take(chains[k], follow(self._study, chains[k], run))

        run.map(work, range(min(run.workers, len(chains))))
        return counts

    def _solve_on(self, scheduler: str, chains: list[Chain], run: Run) -> list[int]:
        from lpattr.solve.drivers.cluster import map_on_cluster

        counts = [0] * len(chains)
        for k, rows in map_on_cluster(scheduler, _whole_chain, self._study, chains, run):
            counts[k] = self._take(chains[k], rows)
        return counts


def _with_corners(study: Study, line: Chain, run: Run, traced_in_part: list[Finished]) -> Chain:
    """After an interrupt the line has no runs, and the corners found so far are added to `traced_in_part`."""
    axis = line.axis
    first, last = (choice.position or 0.0 for choice in axis.choices)
    case = line.case(study, axis.choices[0])
    model, span = case.model, ":".join(cell_text(choice.label, "") for choice in axis.choices)
    if model.is_quadratic or model.objectives or model.scenarios:
        raise needs_step(axis.heading, span, "only an LP with one linear objective and no scenarios has an exact curve")
    if model.is_discrete and not study.relax:
        raise needs_step(axis.heading, span, "the model is a MIP, and only an LP (or --relax) has an exact curve")
    tracing = run.with_parameters(case.parameters)
    tracing.progress = run.progress
    pieces: list[Piece] = []
    try:
        for start, end in straight_ranges(partial(line.model_at, study), first, last):
            if (moving := line.line(study, start, end)) is None:
                raise needs_step(axis.heading, span, "a piecewise-linear objective bends this range")
            for piece in trace(moving, start, end, tracing):
                pieces.append(piece)
        positions = sorted({first, *(corner.t for corner in corners(pieces)), last})
    except Cut as cut:
        if cut.status is not Status.INTERRUPTED:
            because, remedy = f"it ended with {cut.status.name}", "Raise the limit, narrow the range, or give a step."
            raise Undecided(f"the curve of {axis.heading} is not complete", because, remedy) from None
        positions = []
        for tangent in filter(None, (corner.tangent for corner in corners(pieces))):
            choices = (*line.before, axis.at(tangent.t), *line.after)
            with suppress(SolverError):
                row = study.verified_row(study.case(choices), tangent.outcome, tracing)
                traced_in_part.append(Finished(choices, row))
    return line._replace(axis=axis._replace(choices=[axis.at(float(t)) for t in positions]))


def _cut(study: Study, line: Chain, may_be_long: bool) -> Iterator[Chain]:
    count = len(line.axis.choices)
    is_long = may_be_long and count >= _FEWEST_FOR_LONG and can_share_proofs(study, line.axis)
    if is_long:
        length = ceil(count / ceil(count / _LONGEST_PROVED))
    elif line.axis.edit:
        length = min(isqrt(count), _LONGEST_OF_MIPS if study.model.is_mip and not study.relax else _LONGEST_OF_LPS)
    else:  # a start would hide what a parameter does, and sidecars may have nothing in common
        length = 1
    for first in range(0, count, length or 1):
        yield line.part(first, first + length)._replace(while_easy=is_long)


def _whole_chain(study: Study, chain: Chain, run: Run) -> list[Row]:
    return list(follow(study, chain, run))
