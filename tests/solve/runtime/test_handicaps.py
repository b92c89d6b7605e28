"""The rules of a contest, with a stand-in for the solver."""

import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.model.parameters import Parameters
from lpattr.model.result import Status
from lpattr.solve.engines.opening import open_run
from lpattr.solve.runtime.contest import Entrant, Entry, Handicap, ahead_of, best_answer
from lpattr.solve.runtime.engine import Abilities, Claim

from processes import wait_until

SECONDS = st.floats(0, 1000)


@given(SECONDS, st.floats(1, 10), SECONDS)
def test_the_work_for_a_score_has_that_score(delay, factor, work):
    handicap = Handicap(delay, factor)
    assert handicap.work_for(handicap.score(work)) == pytest.approx(work, abs=1e-6)


@pytest.fixture
def run():
    with open_run(Parameters()) as opened:
        yield opened


def entrant(run, work, has_answer=False, **entry):
    made = Entrant(Entry("any", None, **entry), run)
    made.work, made.has_answer = work, has_answer
    return made


@pytest.mark.parametrize(("work", "is_awaited"), [(0.0, True), (1.9, True), (2.0, False), (50.0, False)])
def test_an_answer_stands_once_the_other_has_passed_it(run, work, is_awaited):
    both = [entrant(run, 9.0, has_answer=True), entrant(run, work, handicap=Handicap(1.0, 4.0))]
    assert ahead_of(best_answer(both), both) == both[1:] * is_awaited


def test_a_stand_in_wins_only_when_the_other_is_out(run):
    named, stand_in = both = [entrant(run, 1000.0), entrant(run, 0.1, has_answer=True, is_stand_in=True)]
    assert ahead_of(stand_in, both) == [named]
    named.is_out = True
    assert ahead_of(stand_in, both) == []


class EndsTheSecondTime:
    name, abilities, calls = "any", Abilities("any"), 0

    def solve_problem(self, problem, request, channel):
        self.calls += 1
        if self.calls == 1:
            wait_until(lambda: channel.interrupts.asked)
            return Claim(Status.INTERRUPTED, work=1.0, nodes=5)
        return Claim(Status.OPTIMAL, work=3.0, nodes=7)


def test_a_look_tells_the_work_so_far_and_changes_neither_answer_nor_counts(run):
    engine, claims = EndsTheSecondTime(), []
    looked_at = Entrant(Entry("any", lambda: engine), run)
    (thread := threading.Thread(target=lambda: claims.append(looked_at.call(None, run.request())))).start()
    wait_until(lambda: engine.calls)
    looked_at.look()
    wait_until(lambda: looked_at.work)
    assert 0.5 < looked_at.work <= 1.0 and engine.calls == 1
    wait_until(lambda: looked_at.runner.let_run(True) or claims)
    thread.join()
    assert (claims[0].status, looked_at.work, looked_at.run.counts["NodeCount"]) == (Status.OPTIMAL, 3.0, 7)
