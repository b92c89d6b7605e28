"""CBC and HiGHS on one large LP. Neither always wins, so one leads and the other keeps pace on a little of a core."""

import threading
from functools import partial

from lpattr.model.numbers import INF
from lpattr.solve.core.problem import Problem
from lpattr.solve.core.request import Request
from lpattr.solve.engines.cbc.options import has_little_to_presolve
from lpattr.solve.runtime.contest import Entrant, Entry, Handicap, ahead_of, best_answer
from lpattr.solve.runtime.engine import Claim, Engine
from lpattr.solve.runtime.run import Run
from lpattr.solve.runtime.side_threads import SideThreads
from lpattr.solve.runtime.turns import TURN, share_cores

_LEAST_NONZEROS = 5_000  # CBC is done with less before HiGHS has started
_HIGHS_LEADS_FROM = 20_000  # nonzeros. Its presolve is the stronger, and CBC's bare simplex the quicker.
_SECOND = Handicap(delay=2.0, factor=15.0)  # so the two together take little more of the processor than the leader
_LOOKS_A_TURN = 4


def suits_two_solvers(problem: Problem, run: Run, request: Request) -> bool:
    """A basis, the barrier and a limit on iterations each belong to one solver."""
    is_plain = request.advice.basis is None and request.limits.iterations == INF
    is_simplex = request.settings.method in ("", "primal", "dual")
    is_open = run.parameters["Solver"].lower() in ("auto", "race") and run.engine.abilities.solver == "CBC"
    return is_open and is_plain and is_simplex and problem.matrix.nonzeros >= _LEAST_NONZEROS


def first_claim(problem: Problem, run: Run, request: Request) -> tuple[Claim | None, Engine, Engine]:
    """The claim that counts, the solver that made it, and the other."""
    cbc = Entry("CBC", lambda: run.engine)
    highs = Entry("HiGHS", partial(run.engine_named, "highs-by-size"))
    if problem.matrix.nonzeros >= _HIGHS_LEADS_FROM and not has_little_to_presolve(problem):
        entries = [highs, cbc._replace(handicap=_SECOND)]
    else:
        entries = [cbc, highs._replace(open=partial(run.engine_named, "highs-child"), handicap=_SECOND)]
    entrants = [_Solver(entry, run) for entry in entries]
    winner = _hold_contest(entrants, problem, run, request)
    run.count(winner.run.counts)
    other = next(each for each in entrants if each is not winner)
    return winner.claim, winner.entry.open(), other.entry.open()


class _Solver(Entrant):
    claim: Claim | None = None

    def solve(self, problem: Problem, request: Request, news: threading.Event) -> None:
        try:
            self.claim = claim = self.call(problem, request)
            self.has_answer = claim.status is not None and not claim.status.is_limit
        finally:
            self.is_out = not self.has_answer
            news.set()


def _hold_contest(entrants: list[_Solver], problem: Problem, run: Run, request: Request) -> _Solver:
    """If neither has an answer, the leader is returned."""
    threads, news, races = SideThreads(), threading.Event(), run.parameters["Solver"].lower() == "race"
    leader, second = entrants
    try:
        while not all(each.is_out for each in entrants):
            news.clear()
            if best := best_answer(entrants):
                if races or not (running := ahead_of(best, entrants)):
                    return best
                running[0].press(best, counts_alike=True)
            else:
                running = [each for each in entrants if not each.is_out and (races or _is_due(each, leader))]
            weights = [float(each in running) / each.entry.handicap.factor for each in entrants]
            share_cores([each.runner for each in entrants], weights, run.free_cores)
            for each in entrants:
                # CBC always takes part, and a solver that has to stop must begin in order to say so.
                if not each.has_begun and (each in running or each.name == "CBC" or run.stop(request.limits.deadline)):
                    each.has_begun = True
                    if not threads.start(each.name, partial(each.solve, problem, request, news)):
                        each.is_out = True
            news.wait(TURN / _LOOKS_A_TURN if best else TURN)
        return second if leader.claim is None else leader
    finally:
        threads.are_ending.set()
        for each in entrants:
            each.run.cancel()
        threads.join()


def _is_due(solver: _Solver, leader: _Solver) -> bool:
    """Whether it is behind the leader, if a counted second takes both as long."""
    score = solver.entry.handicap.score(solver.runner.processor_seconds())
    return solver is leader or leader.is_out or score < leader.runner.processor_seconds()
