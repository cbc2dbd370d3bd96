import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.games import oracles
from tests.games.builders import (
    SCALES,
    allocations,
    amounts,
    cost_tables,
    game_of,
    membership,
    size_of,
    split,
    table_game,
    tables,
)

scales = st.sampled_from(SCALES)


def scaled_split(table, rule, scale, sense="benefit"):
    found = split(table * scale, rule, sense)
    return None if found is None else found / scale


@given(tables(), scales)
def test_shapley_is_the_average_over_all_orders(table, scale):
    assert scaled_split(table, "shapley", scale) == pytest.approx(oracles.shapley(table), abs=1e-9)


@given(tables(), scales)
def test_banzhaf_is_the_scaled_average_over_all_coalitions(table, scale):
    index, found = oracles.banzhaf_index(table), scaled_split(table, "banzhaf", scale)
    if abs(index.sum()) > 1e-9:
        assert found == pytest.approx(index * table[-1] / index.sum(), abs=1e-7)
    else:
        assert (found is None) == (table[-1] != 0)


@given(tables(most=6), scales)
def test_nucleolus_meets_kohlbergs_criterion(table, scale):
    assert oracles.meets_kohlberg(table, scaled_split(table, "nucleolus", scale))


@given(tables(most=6), scales)
def test_rational_nucleolus_meets_kohlbergs_criterion(table, scale):
    alone = table[1 << np.arange(size_of(table))]
    found = scaled_split(table, "nucleolus_rational", scale)
    if alone.sum() > table[-1] + 1e-9:
        assert found is None
    else:
        assert (found >= alone - 1e-9).all()
        assert oracles.meets_kohlberg(table, found, rational=True)


def test_kohlbergs_criterion_refuses_another_point_of_the_least_core():
    table = np.array([0, 0, 0, 4460.5, 0, 0, 826.8, 4633.1]) / 4633.1
    other = split(table, "nucleolus") + np.array([0.01, -0.01, 0])
    assert oracles.is_in_least_core(table, other)
    assert not oracles.meets_kohlberg(table, other)


def test_nucleolus_of_fourteen_creditors_is_the_talmud_rule():
    claims, estate = np.arange(10.0, 150.0, 10.0), 400.0
    table = np.maximum(0, estate - (1 - membership(14)) @ claims)
    award = (estate - claims[:7].sum() / 2) / 7  # half of each claim, up to one common award
    assert split(table, "nucleolus") == pytest.approx(np.minimum(claims / 2, award), abs=1e-8)


@given(tables(most=7), scales, st.sampled_from(["least_core_marginal", "least_core_equal"]))
def test_least_core_rules_are_projections(table, scale, rule):
    target = oracles.marginal(table) if rule == "least_core_marginal" else table[-1] / size_of(table)
    assert oracles.is_nearest_in_least_core(table, scaled_split(table, rule, scale), target)


@given(tables(), scales)
def test_min_max_least_core_is_lexicographically_least(table, scale):
    assert oracles.is_min_max_in_least_core(table, scaled_split(table, "min_max_least_core", scale))


@given(tables() | cost_tables().map(np.negative), scales)
def test_cost_gap_is_the_tau_value(table, scale):
    expected, found = oracles.tau_value(table), scaled_split(table, "cost_gap", scale)
    assert found is None if expected is None else found == pytest.approx(expected, abs=1e-8)


@given(cost_tables(), scales)
def test_equal_profit_has_the_least_spread(costs, scale):
    expected = oracles.least_spread(costs)
    found = allocations(table_game(costs * scale, "cost"), ["equal_profit"])["equal_profit"]
    if expected is None:
        assert found.unavailable
    else:
        assert found.figures["spread"] == pytest.approx(expected, abs=1e-7)
        assert found.stability.in_core
        assert amounts(found).min() >= 0


def test_equal_profit_breaks_ties_by_the_largest_ratio():
    # The first must pay 10 of 10 and the second at most 2 of 10; the others may split their 10 in many ways.
    def cost(coalition):
        first, second, third, fourth = (coalition >> player & 1 for player in range(4))
        return 10 * first + (12 if second and (third or fourth) else 10 * max(second, third, fourth))

    table = np.array([cost(coalition) for coalition in range(16)], dtype=float)
    table[[0b0110, 0b1010, 0b1100, 0b1101]] = 20, 20, 20, 30
    table[[0b0111, 0b1011]] = 30
    table[[0b1110, 0b1111]] = 12, 22
    table[0b0011] = 12
    assert split(table, "equal_profit", "cost") == pytest.approx([10, 2, 5, 5])


@given(tables(), scales)
def test_a_cost_game_is_the_mirror_of_a_benefit_game(table, scale):
    benefits, costs = allocations(table_game(table * scale)), allocations(table_game(-table * scale, "cost"))
    for rule in ("shapley", "nucleolus", "marginal", "least_core_marginal", "min_max_least_core"):
        assert amounts(costs[rule]) == pytest.approx(-amounts(benefits[rule]), abs=1e-8 * scale)
        assert costs[rule].stability == benefits[rule].stability


@given(tables())
def test_small_savings_on_large_costs_keep_their_digits(table):
    alone = 1e8 * np.arange(1, size_of(table) + 1)
    costs = membership(size_of(table)) @ alone - 1000 * table
    for rule in ("shapley", "nucleolus", "least_core_marginal"):
        assert alone - split(costs, rule, "cost") == pytest.approx(1000 * split(table, rule), abs=1e-4)


def test_formulas_of_a_cost_game():
    costs = np.array([0, 60, 30, 80, 10, 70, 40, 70.0])
    assert split(costs, "proportional", "cost") == pytest.approx([42, 21, 7])
    assert split(costs, "equal_shares", "cost") == pytest.approx([50, 20, 0])
    assert split(costs, "marginal", "cost") == pytest.approx([30, 0, -10])


@pytest.mark.parametrize(
    ("costs", "rule", "reason"),
    [
        ([0, 5, -5, -1], "proportional", "add up to zero"),
        ([0, 5, 0, 4], "equal_profit", "must be positive"),
        ([0, 5, 5, 11], "equal_profit", "there are none"),
        ([0, 5, 5, -1], "equal_profit", "pays some operator"),
        ([0, 5, 5, 11], "nucleolus_rational", "worse than alone"),
        ([0, 5, 5, 11], "cost_gap", "gap is negative"),
    ],
)
def test_a_rule_that_does_not_apply_says_why_and_the_others_run(costs, rule, reason):
    found = allocations(table_game(np.array(costs, dtype=float), "cost"))
    assert reason in found[rule].unavailable
    assert found["shapley"].stability.adds_up


def test_sampled_shapley_repeats_and_its_intervals_hold_the_exact_value():
    weights = np.arange(1, 13)
    table = (membership(12) @ weights) ** 0.6
    sampled, again = (
        allocations(table_game(table), ["shapley_sampled"])["shapley_sampled"] for _ in range(2)
    )
    low, high = np.array(list(sampled.intervals.values())).T
    exact = split(table, "shapley")
    assert sampled == again
    assert ((low <= exact) & (exact <= high)).sum() >= 10
    assert (high - low < 0.2 * exact).all()
    assert sampled.stability.adds_up
    assert "2,000 random orders" in sampled.caveat


def test_sampled_shapley_serves_more_players_than_a_machine_word():
    game = game_of(lambda coalition: coalition.bit_count() ** 2, 70, most_coalitions=3000)
    assert amounts(allocations(game, ["shapley_sampled"])["shapley_sampled"]) == pytest.approx([70] * 70)
