"""The decomposed market against one plain LP, and what must hold in any system."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.markets.flexibility.decomposition.common_market import CommonMarket
from gridgame_gui.markets.flexibility.decomposition.standalone import clear_alone
from gridgame_gui.markets.flexibility.game.coalitions import cost_game
from gridgame_gui.markets.flexibility.market.system import System
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.network.feeders import scale_interface_headroom
from tests.markets.flexibility import whole_system
from tests.markets.flexibility.systems import allocation, costs_of, random_system, table_named
from tests.support import example

seeds = st.integers(0, 10**6)
RULES = ["shapley", "lagrangian"]


def solved(study):
    """A random system may be incurable, but then the plain LP must find it so too."""
    try:
        return run_study(study, rules=RULES)
    except InfeasibleError:
        players = ["TSO", *study.table("dsos").values("id")]
        assert any(whole_system.clear(study, {player}) is None for player in players)
        assume(False)


@given(seeds)
def test_every_coalition_costs_what_the_whole_system_lp_says(seed):
    study = random_system(seed)
    for members, cost in costs_of(solved(study)).items():
        assert cost == pytest.approx(whole_system.clear(study, members).cost, rel=1e-8, abs=1e-6)


@settings(max_examples=25)
@given(seeds)
def test_nodal_costs_and_prices_are_those_of_the_whole_system_lp(seed):
    study = random_system(seed).with_settings(settlement="nodal")
    result = solved(study)
    for members, cost in costs_of(result).items():
        assert cost == pytest.approx(whole_system.clear(study, members).nodal_cost, rel=1e-7, abs=1e-5)
    prices = whole_system.clear(study, result.players).prices
    for bid in table_named(result, "bids"):
        if bid["Accepted together"]:  # where nothing is bought, prices need not be unique
            assert bid["Nodal price"] == pytest.approx(prices[bid["Bus"]], abs=1e-5)
    assert allocation(result, "lagrangian").stability.adds_up


@given(seeds)
def test_cooperating_never_costs_more_and_the_lagrangian_split_is_in_the_core(seed):
    result = solved(random_system(seed))
    costs, lagrangian = costs_of(result), allocation(result, "lagrangian")
    for first, second in itertools.combinations(costs, 2):
        if not first & second:
            assert costs[first | second] <= costs[first] + costs[second] + 1e-6
    for members, cost in costs.items():
        assert sum(lagrangian.amounts[member] for member in members) <= cost + 1e-6
    assert sum(lagrangian.amounts.values()) == pytest.approx(costs[frozenset(result.players)], abs=1e-6)
    assert lagrangian.stability.in_core


@settings(max_examples=15)
@given(seeds)
def test_the_headroom_curve_is_what_a_study_with_that_headroom_costs(seed):
    study = random_system(seed)
    result = solved(study)
    for joined, row in enumerate(table_named(result, "cost_as_dsos_join"), start=1):
        markets = [result.players[:joined], *([dso] for dso in result.players[joined:])]
        narrow = scale_interface_headroom(study, 0.2)
        total = sum(whole_system.clear(narrow, members).cost for members in markets)
        assert row["20% headroom"] == pytest.approx(total, rel=1e-8, abs=1e-6)


@settings(max_examples=20)
@given(seeds)
def test_the_milp_finds_the_coalition_with_the_largest_excess(seed):
    system, runner = System.from_study(random_system(seed, most_dsos=6)), Runner()
    try:
        market = CommonMarket(system, clear_alone(system, runner), runner)
    except InfeasibleError:
        assume(False)
    game = cost_game(market, runner, nodal=False)
    proper = range(1, game.grand)
    members = np.array([[coalition >> player & 1 for player in range(game.size)] for coalition in proper])
    random = np.random.default_rng(seed)
    for centre in (-10, 0, 10):
        amounts = market.standalone_costs(nodal=False) + random.normal(centre, 10, game.size)
        excesses = members @ amounts - game.values(proper)
        objection = game.separate(amounts)
        assert objection.is_proved
        assert excesses[proper.index(objection.coalition)] == pytest.approx(excesses.max(), abs=1e-5)


def test_real_feeders_with_unlimited_interfaces_and_binding_voltages():
    study = example("three_identical_feeders")
    dsos, buses = study.table("dsos"), study.table("buses")
    study = study.with_tables(
        dsos.with_cells({(row, end): None for row in range(len(dsos)) for end in ("p_min_mw", "p_max_mw")}),
        buses.with_cells({(row, "v_min_pu"): 0.92 for row in range(len(buses))}),
    )
    result = run_study(study, rules=RULES)
    assert min(row["Alone"] for row in table_named(result, "voltages_D2")) == pytest.approx(0.92)
    for members, cost in costs_of(result).items():
        assert cost == pytest.approx(whole_system.clear(study, members).cost, abs=1e-5)
