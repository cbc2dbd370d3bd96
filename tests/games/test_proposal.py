import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.proposal import assess_split, excesses, nearest_stable_split, split_by_weights
from gridgame_gui.solving.runner import Runner
from tests.games import oracles
from tests.games.builders import SCALES, amounts, membership, player_names, size_of, table_game, tables

PLAYERS = player_names(3)


def facts_of(table, sense="benefit"):
    return analyse(table_game(np.array(table, dtype=float), sense), Runner(), ["shapley"]).facts


@pytest.fixture
def costs():
    return facts_of([0, 60, 30, 80, 10, 70, 40, 85], "cost")


def test_a_proposal_is_told_who_objects(costs):
    proposal = {"P3": 0, "P1": 65, "P2": 20}
    stability = assess_split(PLAYERS, costs, proposal)
    assert (stability.in_core, stability.worse_off, stability.objector) == (False, ("P1",), ("P1",))
    assert excesses(costs, proposal) == [5, -10, -10, 5, -5, -20, 0]


def test_a_stable_proposal_is_its_own_nearest(costs):
    nearest = nearest_stable_split(PLAYERS, costs, [52, 26, 7])
    assert nearest.figures["distance"] == pytest.approx(0, abs=1e-9)
    assert (nearest.stability.in_core, nearest.caveat) == (True, None)


@given(tables(most=6), st.sampled_from(SCALES), st.sampled_from([0.01, 1, 100]), st.randoms())
def test_the_nearest_stable_split_is_the_projection(table, scale, reach, random):
    players, facts = player_names(size_of(table)), facts_of(table * scale)
    proposal = np.array([random.uniform(-reach, reach) for _ in players])
    nearest = nearest_stable_split(players, facts, proposal * scale)
    assert oracles.is_nearest_in_least_core(table, amounts(nearest) / scale, proposal)
    assert nearest.stability.in_core is not facts.core_is_empty
    assert (nearest.caveat is not None) == facts.core_is_empty


def test_with_some_coalitions_unknown_stability_is_left_open():
    game = table_game(membership(6).sum(axis=1) ** 2.0)
    facts = analyse(game, Runner(), ["marginal"]).facts
    nearest = nearest_stable_split(game.players, facts, [36, 0, 0, 0, 0, 0])
    assert nearest.stability.in_core is None
    assert "13 coalitions examined" in nearest.caveat


def test_weights_share_out_the_saving(costs):
    assert split_by_weights(PLAYERS, costs, [3, 2, 0]) == pytest.approx({"P1": 51, "P2": 24, "P3": 10})
    with pytest.raises(InputError, match="above zero"):
        split_by_weights(PLAYERS, costs, [0, 0, 0])


@pytest.mark.parametrize("proposal", [[1, 2], {"P1": 1}, [1, 2, float("nan")]])
def test_an_incomplete_proposal_is_refused(costs, proposal):
    with pytest.raises(InputError, match="one number for each"):
        assess_split(PLAYERS, costs, proposal)
