"""Three methods that share little must agree: the enumeration, the MILP, and the plain model with angles."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from pytest import approx

import gridgame_gui
from gridgame_gui.games.analysis import analyse
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver
from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.bilevel.enumeration import RegionEnumeration
from gridgame_gui.markets.reserve_exchange.bilevel.kkt import KktMilp, with_every_limit
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Proof, Task, solve_task
from gridgame_gui.markets.reserve_exchange.game.coalitions import TODAY, CoalitionCosts
from gridgame_gui.markets.reserve_exchange.interface import costs_at_shares
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.matrices import compile_markets
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from tests.markets.reserve_exchange.plain import PlainMarkets
from tests.markets.reserve_exchange.systems import random_system
from tests.support import example

SEEDS = st.integers(0, 10_000)


class SearchOnly(SearchEffort):
    def enumeration_solves(self, matrices):
        return 0

    def milp_nodes(self, matrices):
        return 0


def matrices_of(study):
    return compile_markets(ReserveSystem.from_study(study))


def run_if_feasible(study):
    try:
        return gridgame_gui.run(study)
    except gridgame_gui.InfeasibleError:
        assert PlainMarkets(study).cost_at({}, ()) == float("inf")
        reject()


@settings(max_examples=4)
@given(SEEDS)
def test_every_cost_is_a_sequential_outcome_that_no_other_shares_beat(seed):
    study = random_system(seed)
    result, plain, random = run_if_feasible(study), PlainMarkets(study), np.random.default_rng(seed)
    for coalition in result.game.coalitions:
        assert plain.cost_at(coalition.shares, coalition.members) == approx(coalition.cost, abs=1e-3)
        free = [plain.links[link] for link in plain.inside(coalition.members)]
        for _ in range(10 * len(free)):
            shares = {link.name: link.max_share * random.random() ** 2 for link in free}
            assert plain.cost_at(shares, coalition.members) >= coalition.lower_bound - 1e-3
    for one, other in combinations(result.game.coalitions, 2):
        assert not set(one.members) < set(other.members) or one.value <= other.value + 1e-4
    assert sum(result.standalone_costs.values()) == approx(result.details["baseline_cost"])
    for case in ("baseline", "cooperative"):
        markets = result.details[case]
        balancing = np.dot(
            list(markets["balancing_cost"].values()), study.table("wind_scenarios").values("probability")
        )
        assert markets["reserve_cost"] + markets["day_ahead_cost"] + balancing == approx(
            result.details[f"{case}_cost"]
        )


@settings(max_examples=8)
@given(SEEDS, st.booleans(), st.sets(st.integers(0, 2), max_size=2))
def test_enumeration_alone_finds_the_milps_optimum(seed, tied_offers, free):
    matrices = matrices_of(random_system(seed, tied_offers=tied_offers)).for_coalition(frozenset(free))
    enumerated = RegionEnumeration(RegionSolver(SequentialMarkets(matrices)), None).run(50_000)
    if enumerated.best is None:
        reject()
    milp = KktMilp(with_every_limit(matrices)).solve(100_000)
    assert enumerated.is_complete and milp.is_finished
    assert enumerated.best.cost == approx(milp.lower_bound, abs=0.01)


def test_an_enumeration_cut_short_claims_no_proof_and_keeps_a_true_bound():
    matrices = matrices_of(example("nine_bus"))
    enumerated = RegionEnumeration(
        RegionSolver(SequentialMarkets(matrices.for_coalition(frozenset({0, 1})))), None
    ).run(3)
    assert not enumerated.is_complete
    assert enumerated.lower_bound < 13238.05


def test_the_milp_proves_what_enumeration_is_not_given_time_for():
    class NoEnumeration(SearchEffort):
        def enumeration_solves(self, matrices):
            return 0

    optimum = solve_task(
        Task(matrices_of(example("nine_bus")).for_coalition(frozenset({0, 1})), NoEnumeration(1))
    )
    assert (optimum.proof, optimum.cost) == (Proof.MILP, approx(13238.05, abs=0.01))


def test_without_a_proof_the_bound_is_the_joint_optimum_and_not_the_cost():
    optimum = solve_task(
        Task(matrices_of(example("nine_bus")).for_coalition(frozenset({0, 1})), SearchOnly(1))
    )
    assert optimum.proof is None
    assert (optimum.cost, optimum.lower_bound) == approx((13238.05, 13114.50), abs=0.01)


def test_big_m_bounds_that_are_too_small_are_raised(monkeypatch):
    monkeypatch.setattr("gridgame_gui.markets.reserve_exchange.bilevel.kkt._FIRST_BIG_M_FACTOR", 0.02)
    matrices = with_every_limit(matrices_of(example("nine_bus"))).for_coalition(frozenset({0}))
    outcome = KktMilp(matrices).solve(100_000)
    assert outcome.is_finished
    assert outcome.lower_bound == approx(13410.66, abs=0.01)


@pytest.mark.parametrize("separation_nodes", [pytest.param(5000, marks=pytest.mark.slow), 0])
def test_constraint_generation_agrees_with_enumeration(separation_nodes):
    class Quick(SearchOnly):
        def separation_nodes(self, matrices):
            return separation_nodes

    def least_core_split(most_enumerated_players):
        game = CoalitionCosts(ReserveSystem.from_study(random_system(3, areas=4)), Quick(1), Runner()).game()
        game.most_enumerated_players = most_enumerated_players
        if most_enumerated_players:
            game.solve_all()
        return analyse(game, Runner(), ["least_core_equal"]).allocations[0], len(game.known)

    (enumerated, _), (generated, solved) = least_core_split(4), least_core_split(0)
    assert generated.amounts == approx(enumerated.amounts, abs=0.01)
    if separation_nodes:
        assert solved < 15
        assert generated.stability.in_core == enumerated.stability.in_core


def test_a_larger_coalition_is_solved_again_when_a_smaller_one_undercuts_it():
    costs = CoalitionCosts(ReserveSystem.from_study(example("nine_bus")), SearchEffort(1), Runner())
    costs.solve([frozenset({0})])
    costs.optima[frozenset({0, 1})] = costs.optima[TODAY]
    assert costs.restore_monotonicity()
    assert costs.optima[frozenset({0, 1})].cost == approx(13238.05, abs=0.01)
    assert not costs.restore_monotonicity()


def test_costs_at_given_shares_open_only_links_with_a_share():
    study = example("nine_bus")
    today, one_link, infeasible = costs_at_shares(
        study, [{}, {"A1:A2": 0.2}, {"A1:A2": 1, "A2:A3": 1}], Runner()
    )
    assert today.total == approx(17871.16)
    assert one_link.total == approx(PlainMarkets(study).cost_at({"A1:A2": 0.2}, ("A1", "A2")))
    assert sum(one_link.by_area.values()) == approx(one_link.total)
    assert infeasible is None


def test_results_are_announced_as_they_arrive_with_the_cheap_rules_first():
    class Sparing(SearchOnly):
        def most_link_sets(self, matrices):
            return 12

        def separation_nodes(self, matrices):
            return 0

    seen = []
    run_study(example("nine_bus"), Runner(None, seen.append))
    assert seen[-1].findings[:3] == (
        "Today's expected cost is 17,871.2 € per hour.",
        "Best so far: A1 + A2 save 4,460.5 € of today's 17,871.2 € per hour.",
        "Best so far: all 3 areas together save 4,633.1 € of today's 17,871.2 € per hour.",
    )
    runner = Runner(None, seen.append)
    game = CoalitionCosts(ReserveSystem.from_study(random_system(5, areas=5)), Sparing(1), runner).game()
    analyse(game, runner, ["least_core_equal", "equal_shares"])
    assert str(seen[-1].findings[0]).startswith("Equal shares, not yet checked for stability: A0 ")


def test_an_enumeration_that_could_not_afford_one_visit_stops_with_a_true_bound(monkeypatch):
    matrices = matrices_of(example("nine_bus")).for_coalition(frozenset({0}))
    monkeypatch.setattr(
        "gridgame_gui.markets.reserve_exchange.bilevel.enumeration._TERMS_IN_A_SMALL_LP", 1e-3
    )
    enumerated = RegionEnumeration(RegionSolver(SequentialMarkets(matrices)), None).run(2000)
    assert (enumerated.is_complete, enumerated.best) == (False, None)
    assert -np.inf < enumerated.lower_bound < 13410.66


def test_without_an_enumeration_todays_cost_still_has_a_bound():
    optimum = solve_task(Task(matrices_of(example("nine_bus")).for_coalition(TODAY), SearchOnly(1)))
    assert -np.inf < optimum.lower_bound <= optimum.cost == approx(17871.16, abs=0.01)
