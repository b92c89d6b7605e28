"""Each search's claim on the cores: with no solver, no thread and no clock."""

import pytest

from lpattr.model.numbers import INF
from lpattr.solve.mip.sharing import (
    Standing,
    improver_weight,
    leader_weight,
    opinion_weight,
    rest_weight,
    rival_weight,
    scout_weight,
)

# Halfway to the limit, far from a proof, and the improvement search has just gained.
MIDWAY = Standing(2, 100.0, 50.0, 0.5, objective=100.0, bound=50.0, since_gain=1.0)


def test_only_a_leader_that_finds_points_late_keeps_its_core_beside_a_search_that_gains():
    assert leader_weight(MIDWAY, False) < improver_weight(MIDWAY, 0)
    assert leader_weight(MIDWAY, False, finds_points_late=True) == INF


def test_the_improvement_search_goes_before_a_slower_solver_only_while_it_gains():
    stalled = MIDWAY._replace(since_gain=30.0)
    assert improver_weight(MIDWAY, 0) > rival_weight(MIDWAY, 1 / 8)
    assert rival_weight(stalled, 1 / 8) >= improver_weight(stalled, 0) > improver_weight(stalled, 1) > 0


@pytest.mark.parametrize(
    "change",
    [{"limit": INF}, {"elapsed": 5.0}, {"since_gain": 30.0}, {"bound": 99.0}, {"objective": INF}, {"heuristics": 0}],
    ids=["no limit", "at first", "nobody gains", "near its proof", "no point", "no improvement search"],
)
def test_a_solver_gives_way_only_late_and_to_a_search_that_gains(change):
    assert leader_weight(MIDWAY._replace(**change), is_awaited=False) == INF
    assert rival_weight(MIDWAY._replace(**change), 1.0) > improver_weight(MIDWAY, 0) > rival_weight(MIDWAY, 1.0)


@pytest.mark.parametrize(
    ("change", "is_far"), [({}, True), ({"objective": INF}, True), ({"bound": -INF}, True), ({"bound": 90.0}, False)]
)
def test_a_proof_is_far_without_a_point_or_a_bound(change, is_far):
    assert MIDWAY._replace(**change).is_far_from_a_proof == is_far


@pytest.mark.parametrize(("is_guided", "nonzeros"), [(True, 10), (False, 10**6)], ids=["guided", "large"])
def test_the_second_opinion_waits_for_some_searches_while_they_gain(is_guided, nonzeros):
    early = MIDWAY._replace(elapsed=5.0)
    assert opinion_weight(early, is_guided, nonzeros) == 0 < opinion_weight(early, False, 10)
    assert opinion_weight(early._replace(since_gain=4.0), is_guided, nonzeros) > 0


def test_the_second_core_rests_only_early_and_when_little_is_asked_of_it():
    early = MIDWAY._replace(elapsed=5.0)
    assert rest_weight(early, [0.25, 0.25]) == 0.5
    assert (
        rest_weight(early, [1.0, 0.25]) == rest_weight(MIDWAY, [0.25]) == rest_weight(early._replace(cores=8), []) == 0
    )


def test_on_one_core_heuristics_is_the_improvement_searchs_share():
    now = MIDWAY._replace(cores=1, heuristics=0.2)
    assert improver_weight(now, 0) / (improver_weight(now, 0) + leader_weight(now, True)) == pytest.approx(0.2)


def test_on_one_core_only_a_named_solver_keeps_the_others_waiting():
    now = MIDWAY._replace(cores=1, heuristics=0, limit=INF)
    assert leader_weight(now, is_awaited=False) < leader_weight(now, is_awaited=True) == INF


def test_cpsat_scouts_while_it_is_promising_and_a_proof_is_far():
    near = MIDWAY._replace(bound=99.0)
    assert scout_weight(MIDWAY, True) > scout_weight(MIDWAY, False) == scout_weight(near, True) > 0
    assert scout_weight(MIDWAY._replace(objective=INF), False) > scout_weight(MIDWAY, True)
