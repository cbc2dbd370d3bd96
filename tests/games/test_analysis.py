from dataclasses import replace
from itertools import product
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.errors import InputError, RunCancelled
from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.game import Objection
from gridgame_gui.games.rules import Needs, Rule, RuleUnavailable, Split
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool
from tests.games import oracles
from tests.games.builders import (
    SCALES,
    allocations,
    amounts,
    cost_tables,
    exact_separation,
    game_of,
    membership,
    size_of,
    table_game,
    tables,
)

CHAIN = np.array([0, 0, 0, 4460.5, 0, 0, 826.8, 4633.1])
GENERATED = ["least_core_marginal", "least_core_equal", "min_max_least_core", "equal_profit"]


def facts_of(game, rules=None):
    return analyse(game, Runner(), rules).facts


def test_an_unstable_split_names_who_would_leave():
    stability = allocations(table_game(CHAIN))["shapley"].stability
    assert (stability.in_core, stability.objector, stability.worse_off) == (False, ("P1", "P2"), ())
    assert stability.max_excess == pytest.approx(22.73, abs=0.01)


def test_a_split_that_does_not_add_up_is_not_in_the_core():
    stability = allocations(table_game(CHAIN))["marginal"].stability
    assert stability.max_excess < 0
    assert (stability.adds_up, stability.in_core) == (False, False)


@given(tables(), st.sampled_from(SCALES))
def test_facts_match_their_definitions(table, scale):
    facts, size = facts_of(table_game(table * scale)), size_of(table)
    saved = table - membership(size) @ table[1 << np.arange(size)]
    epsilon, groups = oracles.least_core_epsilon(table), range(len(table))
    assert facts.least_core_epsilon / scale == pytest.approx(epsilon, abs=1e-8)
    assert facts.core_is_empty == (epsilon > 1e-8)
    assert facts.is_convex == all(
        table[a | b] + table[a & b] >= table[a] + table[b] - 1e-9 for a, b in product(groups, groups)
    )
    for player in range(size):
        others = [group for group in groups if not group >> player & 1]
        is_dummy = all(abs(saved[group | 1 << player] - saved[group]) < 1e-9 for group in others)
        assert (f"P{player + 1}" in facts.dummy_players) == is_dummy
        assert (f"P{player + 1}" in facts.veto_players) == (saved[-1] > 1e-9 >= saved[others].max())


@pytest.mark.parametrize("sense", ["benefit", "cost"])
@pytest.mark.parametrize("table", [[0, 7], [0, 0], [0] * 8, [0, 1, 2, 3, 4, 5, 6, 7]])
def test_with_nothing_to_gain_everyone_keeps_their_own_value(table, sense):
    table = np.array(table, dtype=float)
    analysis = analyse(table_game(table, sense), Runner(), None)
    assert analysis.facts.core_is_empty is False
    for allocation in analysis.allocations:
        if not allocation.unavailable and allocation.rule != "equal_shares":
            assert amounts(allocation) == pytest.approx(table[1 << np.arange(size_of(table))])
            assert allocation.stability.in_core


def test_the_rational_nucleolus_is_listed_where_it_differs_or_is_asked_for():
    assert "nucleolus_rational" not in allocations(table_game(CHAIN))
    assert "nucleolus_rational" in allocations(table_game(CHAIN), ["nucleolus_rational"])
    assert "nucleolus_rational" in allocations(table_game(np.array([0, 0, 0, 10, 0, 0, 0, 2.0])))


def test_a_misspelt_rule_is_refused_before_any_solve():
    game = table_game(CHAIN)
    with pytest.raises(InputError, match="Did you mean shapley"):
        analyse(game, Runner(), ["Shapely"])
    assert not game.known


def test_a_market_rule_is_measured_like_any_other():
    def refuse(game, market):
        raise RuleUnavailable("No volumes.")

    rules = [
        Rule("mine", "Mine", "", lambda game, market: Split(np.array(market)), Needs.MARKET),
        Rule("no", "No", "", refuse, Needs.MARKET),
    ]
    mine, refused = analyse(table_game(CHAIN), Runner(), ["mine", "no"], rules, [4633.1, 0, 0]).allocations
    assert (mine.stability.objector, refused.unavailable) == (("P2", "P3"), "No volumes.")


def test_unproved_values_put_a_caveat_on_every_split():
    game = table_game(CHAIN)
    exact = game.evaluate
    game.evaluate = lambda asked: [replace(found, status="best_found") for found in exact(asked)]
    assert all("best found" in found.caveat for found in allocations(game).values() if found.amounts)
    assert all(found.caveat is None for found in allocations(table_game(CHAIN)).values())


def test_a_named_rule_asks_only_for_what_it_needs():
    table = membership(8).sum(axis=1) ** 2.0
    game = table_game(table)
    stability = allocations(game, ["equal_shares"])["equal_shares"].stability
    assert len(game.known) == 17
    assert (stability.in_core, stability.coalitions_examined) == (None, 16)


@given(
    st.tuples(tables(4, 6), st.just("benefit")) | st.tuples(cost_tables(6), st.just("cost")),
    st.sampled_from(SCALES),
)
def test_constraint_generation_agrees_with_enumeration(case, scale):
    table, sense = case[0] * scale, case[1]
    lazy = table_game(table, sense, most_enumerated_players=0, separate=exact_separation(table, sense))
    generated, enumerated = (analyse(game, Runner(), GENERATED) for game in (lazy, table_game(table, sense)))
    close = {"abs": 1e-7 * scale}
    assert generated.facts.least_core_epsilon == pytest.approx(enumerated.facts.least_core_epsilon, **close)
    for found, expected in zip(generated.allocations, enumerated.allocations, strict=True):
        assert found.amounts == pytest.approx(expected.amounts, **close)
        if found.amounts:
            assert found.stability.in_core == expected.stability.in_core
            assert found.stability.max_excess == pytest.approx(expected.stability.max_excess, **close)


@given(tables(4, 6))
def test_keeping_amounts_above_zero_changes_nothing_in_a_monotone_game(table):
    size = size_of(table)
    table[1 << np.arange(size)] = 0
    table = np.array([max(table[part & group] for part in range(1 << size)) for group in range(1 << size)])
    lazy = table_game(table, most_enumerated_players=0, separate=exact_separation(table), is_monotone=True)
    expected = allocations(table_game(table), GENERATED)
    for rule, found in allocations(lazy, GENERATED).items():
        assert found.amounts == pytest.approx(expected[rule].amounts, abs=1e-7)


def shortfall_game(dsos):
    """The first player needs 10 units, and each of the others has one to offer, worth 1 to 2 to it."""
    worth = np.append(0, np.linspace(2, 1, dsos))

    def value(coalition):
        offered = [worth[player] for player in range(1, dsos + 1) if coalition >> player & 1]
        return sum(offered[:10]) * (coalition & 1)

    def separate(split):
        candidates = [1 << int(np.argmin(split))]
        order = 1 + np.argsort((split - worth)[1:], kind="stable")
        candidates += [1 + sum(1 << int(player) for player in order[:count]) for count in range(11)]
        free = sum(1 << player for player in range(1, dsos + 1) if split[player] <= 0)
        candidates += [group | free for group in candidates if group | free != (2 << dsos) - 1]

        def excess(group):
            return value(group) - sum(split[player] for player in range(dsos + 1) if group >> player & 1)

        return Objection(max(candidates, key=excess), is_proved=True)

    return game_of(value, dsos + 1, most_enumerated_players=12, separate=separate, most_coalitions=2000)


def test_thirty_one_players_are_proved_stable_without_enumeration():
    analysis = analyse(shortfall_game(30), Runner(), None)
    found = {allocation.rule: allocation for allocation in analysis.allocations}
    assert found["least_core_equal"].stability.in_core is True
    assert found["least_core_equal"].figures["coalitions_solved"] < 2000
    assert found["equal_shares"].stability.in_core is False
    assert found["shapley_sampled"].intervals
    assert "2,147,483,647 coalitions" in found["nucleolus"].unavailable
    assert "Nucleolus" in analysis.warnings[0]
    assert (analysis.facts.is_complete, analysis.facts.core_is_empty) == (False, False)


def test_an_unproved_search_keeps_to_its_allowance_and_says_so():
    table = (membership(12) @ np.arange(1, 13)) ** 1.5
    game = table_game(table, most_enumerated_players=6, most_coalitions=120)
    analysis = analyse(game, Runner(), None)
    found = {allocation.rule: allocation for allocation in analysis.allocations}
    assert len(game.known) <= 120 + 12
    assert "Left out" in found["shapley_sampled"].unavailable
    assert (analysis.facts.least_core_epsilon, analysis.facts.core_is_empty) == (None, None)
    for rule in GENERATED[:3]:
        assert found[rule].stability.in_core is None
        assert "unproved" in found[rule].caveat


def test_an_exact_search_that_is_cut_short_does_not_pass_for_final():
    table = membership(10).sum(axis=1) * np.random.default_rng(1).uniform(0, 1, 1024)
    game = table_game(table, most_enumerated_players=6, most_coalitions=23, separate=exact_separation(table))
    found = allocations(game)["least_core_equal"]
    assert found.amounts != pytest.approx(allocations(table_game(table))["least_core_equal"].amounts)
    assert "unproved" in found.caveat


def test_adding_and_dropping_members_finds_an_objector():
    def value(coalition):
        return 10 * (coalition & 0b111).bit_count() ** 2 + coalition.bit_count() ** 2 / 10

    expected = allocations(game_of(value, 9), ["least_core_equal"])["least_core_equal"]
    game = game_of(value, 9, most_enumerated_players=4)
    assert allocations(game, ["least_core_equal"])["least_core_equal"].amounts == pytest.approx(
        expected.amounts
    )
    assert len(game.known) < 200


def test_an_unproved_search_ends_in_enumeration_where_that_is_practical():
    table = membership(5).sum(axis=1) ** 2.0
    game = table_game(table, separate=exact_separation(table, is_proved=False))
    assert allocations(game, ["least_core_equal"])["least_core_equal"].stability.in_core is True
    assert game.is_complete


def test_heavy_rules_run_in_a_worker_with_the_same_answer():
    table = (membership(15) @ np.arange(1, 16)) ** 1.5
    steps = []
    with WorkerPool(1) as pool:
        found = analyse(table_game(table), Runner(pool, steps.append), ["nucleolus"])
    assert steps
    assert found.allocations == analyse(table_game(table), Runner(), ["nucleolus"]).allocations


def test_cancel_stops_the_search():
    cancel, game = Event(), shortfall_game(30)
    separate = game.separate
    game.separate = lambda split: cancel.set() or separate(split)
    with pytest.raises(RunCancelled):
        analyse(game, Runner(cancel=cancel), ["least_core_equal"])
