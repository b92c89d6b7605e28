"""Who gets the cores: with no solver, no thread and no clock."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.model.numbers import INF
from lpattr.solve.mip.sharing import Standing, improver_weight, main_weight, next_turns, opinion_weight
from lpattr.solve.mip.tuning import TUNING

TURNS = 1000
WEIGHTS = st.lists(st.sampled_from([0.0, 0.03, 0.25, 0.6, 1.0, 2.5, 1000.0, INF]), min_size=1, max_size=8)
# Halfway to the limit, far from a proof, and a side search has just gained.
MIDWAY = Standing(2, 100.0, 50.0, 0.5, objective=100.0, main_bound=50.0, opinion_bound=50.0, since_side_gain=1.0)


def history(weights, cores):
    credits = [0.0] * len(weights)
    for _ in range(TURNS):
        turns = next_turns(weights, credits, cores, TUNING.turn)
        credits = [turn.credit for turn in turns]
        yield turns


@pytest.mark.parametrize(
    ("weights", "cores", "shares"),
    [
        ([1, 1], 1, [0.5, 0.5]),
        ([1, 3], 1, [0.25, 0.75]),
        ([1, 1, 1], 2, [2 / 3] * 3),
        ([INF, 1, 0.25], 2, [1, 0.8, 0.2]),
        ([1, 100, 1], 2, [0.5, 1, 0.5]),
        ([1000, INF], 1, [0, 1]),
        ([0, 0.03], 4, [0, 1]),
    ],
)
def test_time_follows_the_weights_up_to_one_core(weights, cores, shares):
    taken = [sum(turn.runs for turn in turns) / TURNS for turns in zip(*history(weights, cores))]
    assert taken == pytest.approx(shares, abs=0.01)


@given(WEIGHTS, st.integers(1, 4))
def test_no_core_is_idle_or_shared_and_an_ended_search_gets_none(weights, cores):
    for turns in history(weights, cores):
        assert sum(turn.runs for turn in turns) == min(cores, sum(weight > 0 for weight in weights))
        assert not any(turn.runs for turn, weight in zip(turns, weights) if weight == 0)
        assert all(abs(turn.credit) <= TUNING.most_credit for turn in turns)


@pytest.mark.parametrize(
    "change",
    [{"limit": INF}, {"elapsed": 5.0}, {"since_side_gain": 30.0}, {"main_bound": 99.9}, {"objective": INF}],
    ids=["no limit", "at first", "nobody else gains", "near its proof", "no point for long"],
)
def test_the_main_search_keeps_its_core(change):
    assert main_weight(MIDWAY._replace(**change)) == INF


def test_it_gives_way_to_a_search_that_gains_unless_it_is_ahead():
    assert main_weight(MIDWAY) < improver_weight(MIDWAY, 0) == main_weight(MIDWAY._replace(main_is_ahead=True))


def test_on_one_core_heuristics_is_the_improvement_searchs_share():
    now = MIDWAY._replace(cores=1, heuristics=0.2)
    assert improver_weight(now, 0) / (improver_weight(now, 0) + main_weight(now)) == pytest.approx(0.2)


def test_the_second_opinion_is_favoured_in_its_root_then_near_its_proof_then_while_it_gains():
    changes = [{"elapsed": 10.0}, {"opinion_bound": 99.0}, {"since_opinion_gain": 1.0}, {}]
    root, closing, gaining, stalled = (opinion_weight(MIDWAY._replace(**change)) for change in changes)
    assert root > closing > gaining > stalled > 0


def test_improvers_that_stall_yield_and_the_later_ones_most():
    stalled = MIDWAY._replace(since_side_gain=30.0)
    assert improver_weight(MIDWAY, 1) > improver_weight(stalled, 0) > improver_weight(stalled, 1) > 0
