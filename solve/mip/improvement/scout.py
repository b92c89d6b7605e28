"""CP-SAT as a finder of solutions, on any problem. It uses few LPs, so it finds some where the others fail."""

from contextlib import suppress
from itertools import count

from lpattr.model.numbers import Array
from lpattr.model.result import Status
from lpattr.solve.core.incumbent import Incumbent
from lpattr.solve.core.outcome import FailedCheck
from lpattr.solve.core.request import Request
from lpattr.solve.engines.in_process import CPSAT
from lpattr.solve.lp.mending import mended_point
from lpattr.solve.mip.tuning import TUNING
from lpattr.solve.runtime.run import Run

NAME = "CP-SAT's search for solutions"
_OPENINGS = ("local", "clauses")  # for a first point
_METHODS = ("restarts", "portfolio")


class Scout:
    """It keeps to a method while that gains. The run's own engine mends its points."""

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        self._incumbent, self._run = incumbent, run
        self._attempt = self._misses = 0
        self.is_over = False

    @property
    def is_promising(self) -> bool:
        return self._misses < len(_METHODS)

    def work(self) -> None:
        run, incumbent = self._run, self._incumbent
        seconds, turn = min(TUNING.most_scout_seconds, TUNING.scout_share * run.seconds_left), 0
        with suppress(FailedCheck):
            for method in _OPENINGS:
                if incumbent.x is None and not run.stop():
                    first = run.request().with_limits(solutions=1, work_seconds=seconds)
                    self._search(first.with_settings(method=method))
            for seed in count(1):
                request = run.request().with_limits(work_seconds=seconds * (1 + self._misses // len(_METHODS)))
                before = incumbent.progressed_at.get(NAME)
                if run.stop() or not self._search(request.with_settings(method=_METHODS[turn], seed=seed)):
                    break
                if incumbent.progressed_at.get(NAME) == before:
                    self._misses, turn = self._misses + 1, (turn + 1) % len(_METHODS)
                else:
                    self._misses = 0
        self.is_over = True

    def _search(self, request: Request) -> bool:
        """Returns whether it may find more: not if it has searched its finest grid through."""
        incumbent, run = self._incumbent, self._run
        engine = run.engine_named(f"{CPSAT}-child")

        def take(x: Array) -> None:
            if incumbent.problem.value(x) < incumbent.objective:
                incumbent.offer(x, NAME)

        request = request.with_advice(start=incumbent.x).with_hooks(on_point=take).with_settings(attempt=self._attempt)
        claim = run.branch(engine).call(incumbent.problem, request)
        if claim.x is not None and incumbent.problem.value(claim.x) < incumbent.objective:
            incumbent.offer(mended_point(incumbent.problem, claim.x, run), NAME)
        self._attempt += claim.status is None and request.limits.solutions > 1
        return claim.status not in (Status.OPTIMAL, Status.INFEASIBLE) and self._attempt < engine.abilities.attempts
