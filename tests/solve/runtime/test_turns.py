"""Who gets the cores: with no solver, no thread and no clock."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpattr.model.numbers import INF
from lpattr.solve.runtime.turns import MOST_CREDIT, TURN, next_turns

TURNS = 1000
WEIGHTS = st.lists(st.sampled_from([0.0, 0.03, 0.25, 0.6, 1.0, 2.5, 1000.0, INF]), min_size=1, max_size=8)


def history(weights, cores):
    credits = [0.0] * len(weights)
    for _ in range(TURNS):
        turns = next_turns(weights, credits, cores, TURN)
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
        assert all(abs(turn.credit) <= MOST_CREDIT for turn in turns)
