import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.games.proposal import assess_split
from gridgame_gui.results.charts.triangle import CORNERS, triangle_of
from gridgame_gui.runs.run import run_study
from tests.results.typed_games import (
    cost_game,
    empty_core,
    many_players,
    small_core,
    three_player_study,
    three_players,
)


def core_corners(result):
    triangle = triangle_of(result)
    return {
        tuple(round(amount, 6) for amount in triangle.amounts_at(corner).values()) for corner in triangle.core
    }


def test_the_core_of_a_benefit_game():
    assert core_corners(small_core()) == {(100, 0, 0), (20, 80, 0), (10, 80, 10), (90, 0, 10)}


def test_in_a_cost_game_a_corner_is_where_one_player_has_the_whole_saving():
    triangle = triangle_of(cost_game())
    assert triangle.amounts_at(CORNERS[0]) == pytest.approx({"A": 50, "B": 60, "C": 50})
    assert core_corners(cost_game()) == {
        (70, 60, 30),
        (70, 40, 50),
        (90, 20, 50),
        (100, 20, 40),
        (100, 30, 30),
    }


def test_a_core_may_be_a_point_a_line_or_nothing():
    assert core_corners(three_players((60, 60, 60), 90)) == {(30, 30, 30)}
    assert core_corners(three_players((90, 0, 0), 90)) == {(90, 0, 0), (0, 90, 0)}
    assert core_corners(empty_core()) == set()
    assert "no split is stable" in triangle_of(empty_core()).reading(())


def test_a_split_outside_the_triangle_has_a_place_but_one_that_does_not_add_up_has_none():
    triangle = triangle_of(small_core())
    assert triangle.place_of({"A": 60, "B": 60, "C": -20})[1] < 0
    assert triangle.place_of({"A": 60, "B": 60, "C": 0}) is None


def test_there_is_no_triangle_without_three_players_and_a_gain():
    assert triangle_of(many_players(4, ("shapley",))) is None
    assert triangle_of(three_players((0, 0, 0), 0)) is None


@given(
    pairs=st.tuples(*[st.integers(0, 12)] * 3),
    alone=st.tuples(*[st.integers(0, 3)] * 3),
    scale=st.sampled_from([0.01, 1.0, 1e6]),
    sense=st.sampled_from(["benefit", "cost"]),
)
def test_the_drawn_core_is_exactly_the_stable_splits(pairs, alone, scale, sense):
    scale *= 1 if sense == "benefit" else -1
    study = three_player_study(
        [scale * value for value in pairs], 12 * scale, [scale * value for value in alone], sense
    )
    result = run_study(study, rules=["equal_shares"])
    triangle = triangle_of(result)
    # With whole values the core's corners are whole, so it is the hull of the stable whole splits.
    splits = [(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)]
    stable = [
        split for split in splits if assess_split("ABC", result.game, [scale * x for x in split]).in_core
    ]
    corners = [
        [amount / scale for amount in triangle.amounts_at(corner).values()] for corner in triangle.core
    ]
    assert {tuple(round(amount) for amount in corner) for corner in corners} <= set(stable)
    for first, second in ((0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)):
        furthest = [max((x[first] - x[second] for x in points), default=None) for points in (corners, stable)]
        assert furthest[0] == pytest.approx(furthest[1], abs=1e-6)


def test_a_close_up_of_a_sliver_spans_its_width_and_the_splits_near_it():
    triangle = triangle_of(small_core())
    near, far = (0.5, 0.1), (0.5, 0.6)
    (left, bottom), (right, top) = triangle.close_up([(0.4, 0.0), near, far])
    assert triangle.needs_close_up and not triangle_of(cost_game()).needs_close_up
    assert 0.3 < left < 0.4 and 0.5 < right < 0.6 and bottom < 0 and near[1] < top < far[1]
