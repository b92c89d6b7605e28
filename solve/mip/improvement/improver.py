"""One problem's improvement search. Any number of threads may each call `step`, with a run of their own."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lpattr.model.numbers import INF, Array
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Advice
from lpattr.solve.core.verifier.gaps import engine_error
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.improvement.choice import Choice
from lpattr.solve.mip.improvement.neighbourhoods import NAME, Freeing, Kind, Landscape
from lpattr.solve.mip.improvement.sub_problem import held_at
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.engine import Claim
from lpattr.solve.runtime.run import Run


class Searched(NamedTuple):
    """Of one neighbourhood."""

    x: Array | None  # its best point, unchecked
    is_exhausted: bool
    held: int  # variables


class Improver:
    def __init__(
        self, incumbent: Incumbent, advice: Advice, seed: int, on_guided: Callable[[dict[str, Any]], None] | None = None
    ) -> None:
        self.incumbent, self.problem, self.advice = incumbent, incumbent.problem, advice
        self.landscape, self.on_guided = Landscape(incumbent, advice, seed), on_guided or (lambda _: None)
        self.choice, self._misses = Choice(self.landscape), 0

    def step(self, run: Run, busy_seconds: Callable[[], float]) -> None:
        """One sub-MIP. `busy_seconds` is a clock that stands still while this thread has no core."""
        arm, began, base = self.choice.next(), busy_seconds(), self.incumbent.x
        assert base is not None
        sideways = self._misses >= TUNING.sideways_after and self.landscape.random.random() < TUNING.sideways_share
        while True:
            before, turn = busy_seconds(), next(arm.turns)
            x, exhausted, held = self.search(arm.kind, arm.share, run, arm.effort, sideways, turn)
            gain = self._take(x, base, run, sideways)
            if arm.kind.is_guided:
                self.on_guided(self._facts(arm.kind, turn) | {"fixed": held, "gain": gain})
            was_quick = busy_seconds() - before < TUNING.quick_share * TUNING.sub_seconds
            if gain or not exhausted or not was_quick or arm.share == 1 or run.stop():
                break
            arm.share = min(1.0, arm.share * TUNING.quick_step)
        self.choice.record(arm, gain, busy_seconds() - began, exhausted)
        self._misses = 0 if gain else self._misses + 1

    def _facts(self, kind: Kind, turn: int) -> dict[str, Any]:
        """Of a sub-MIP that the user's guidance has shaped."""
        if kind.needs == "groups" and self.landscape.groups:
            return self.landscape.groups.facts(turn)
        return {"kind": "crossing"} if kind.freeing is Freeing.ACROSS else {"kind": "hints", "stage": "release"}

    def search(
        self, kind: Kind, share: float, run: Run, effort: float, sideways: bool = False, turn: int = 0
    ) -> Searched:
        landscape, centre = self.landscape, self.incumbent.x
        if kind.around_relaxation:
            assert landscape.relaxation
            centre = np.where(self.problem.integer, np.round(landscape.relaxation.x), landscape.relaxation.x)
        assert centre is not None
        free = landscape.free(kind, centre, share, turn)
        if kind.around_relaxation and landscape.relaxation:
            free |= centre != landscape.relaxation.x
        held = int((landscape.movable & ~free).sum())
        if not (reduced := held_at(self.problem, free, centre)):
            return Searched(None, True, held)
        part, columns, x = reduced
        if kind.freeing is Freeing.CHOSEN and not (core := landscape.core(part, columns, centre)).all():
            part, columns = part.part(np.ones(part.num_rows, bool), core, centre[columns]), columns[core]
        if not part.matrix.nonzeros:
            return Searched(x, True, held)
        claim = self._solve(part, None if sideways or kind.around_relaxation else centre[columns], run, effort)
        if claim.x is not None:
            x[columns] = claim.x
        return Searched(None if claim.x is None else x, claim.status in (Status.OPTIMAL, Status.INFEASIBLE), held)

    def _solve(self, part: Problem, start: Array | None, run: Run, effort: float) -> Claim:
        best = self.incumbent.x
        cutoff = INF if best is None else self.problem.value(best) + engine_error(self.problem, best)
        request = run.request().with_settings(light=True, seed=int(self.landscape.random.integers(1, 2**30)))
        request = request.with_limits(nodes=TUNING.sub_nodes * effort**2, work_seconds=TUNING.sub_seconds * effort)
        request = request.with_goal(gap=TUNING.sub_gap, cutoff=cutoff)
        return run.call(part, request.with_advice(start=start if part.is_mip else None))

    def _take(self, x: Array | None, base: Array, run: Run, sideways: bool) -> float:
        """If the incumbent moved while x was sought, both changes are tried together too."""
        incumbent, problem, moved = self.incumbent, self.problem, self.incumbent.x
        if x is None or problem.value(x) > problem.value(base) - (-1 if sideways else 1) * engine_error(problem, base):
            return 0.0
        if (x := mended_point(problem, x, run)) is None:
            return 0.0
        gain = incumbent.take(x, NAME, sideways)
        if moved is not None and moved is not base:
            both = np.where(x != base, x, moved)
            gain += incumbent.offer(both, NAME) or incumbent.offer(mended_point(problem, both, run), NAME)
        return gain
