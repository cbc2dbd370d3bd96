"""Guessing objectors, on games in which linked areas pool independent risks."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

from gridgame_gui.games.analysis import analyse
from gridgame_gui.markets.reserve_exchange.game.screening import likely_objectors
from gridgame_gui.solving.runner import Runner
from tests.games.builders import amounts, membership, table_game

LEAST_CORE_RULES = ("least_core_marginal", "least_core_equal", "min_max_least_core")


def links_of(graph):
    return SimpleNamespace(areas=np.array(graph.edges))


def pooling_saving(graph, risks, coalition):
    """A pool holds reserve for the root of its squared risks, and a large one is hampered by its grid."""
    pools = nx.connected_components(graph.subgraph(area for area in graph if coalition >> area & 1))
    return sum(
        (risks[list(pool)].sum() - np.hypot.reduce(risks[list(pool)])) / len(pool) ** 0.3 for pool in pools
    )


def shortfall_in_stability(seed, *, guesses):
    """How far the largest excess over all coalitions passes the least core's, as a share of the saving."""
    graph = nx.connected_watts_strogatz_graph(10, 2, 0.4, seed=seed)
    graph.add_edges_from([(0, 5), (2, 7)])
    risks = np.random.default_rng(seed).uniform(10, 100, 10)
    table = np.array([pooling_saving(graph, risks, coalition) for coalition in range(1024)])
    game = table_game(table, most_enumerated_players=0, most_coalitions=70)
    if guesses:
        game.screen = lambda *split: likely_objectors(
            links_of(graph), {c: table[c] for c in game.known}, *split
        )
    found = [each for each in analyse(game, Runner(), None).allocations if each.rule in LEAST_CORE_RULES]
    assert all("unproved" in each.caveat for each in found)
    level = analyse(
        table_game(table, most_enumerated_players=10), Runner(), ["shapley"]
    ).facts.least_core_epsilon
    largest = max((table - membership(10) @ amounts(each))[1:-1].max() for each in found)
    return (largest - max(level, 0)) / table[-1]


def test_guessing_comes_closer_to_the_least_core_than_adding_and_dropping_members():
    guessed, climbed = (
        [shortfall_in_stability(seed, guesses=way) for seed in range(4)] for way in (True, False)
    )
    assert max(guessed) < 0.01
    assert sum(guessed) < sum(climbed) / 3


@pytest.mark.parametrize("size", [8, 20])
def test_suspects_are_new_have_no_unlinked_member_and_run_out(size):
    graph, risks, grand = nx.cycle_graph(size), np.linspace(10, 50, size), (1 << size) - 1
    known = [grand, *(1 << area for area in range(size)), *(grand ^ 1 << area for area in range(size))]
    savings = {coalition: pooling_saving(graph, risks, coalition) for coalition in known}
    split = np.full(size, savings[grand] / size)
    candidates = likely_objectors(links_of(graph), savings, split, 0)
    assert candidates and not set(candidates) & set(known)
    for coalition in candidates:
        assert nx.number_of_isolates(graph.subgraph(a for a in graph if coalition >> a & 1)) == 0
    assert likely_objectors(links_of(graph), savings, split, 10 * savings[grand]) == []


def test_a_known_coalition_without_its_unlinked_member_is_suspected():
    graph = nx.path_graph(4)
    savings = {0b1111: 10, 0b1011: 9, 0b1101: 0, 0b0111: 9, 0b1110: 0, 1: 0, 2: 0, 4: 0, 8: 0}
    assert likely_objectors(links_of(graph), savings, np.full(4, 2.5), 0)[0] == 0b0011
