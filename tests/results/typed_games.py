"""Real results for the tests of what shows them, from games typed in directly."""

from dataclasses import replace
from functools import cache
from itertools import combinations

from gridgame_gui.results.settlement import Settlement, Source, Term
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.cells import members_text
from gridgame_gui.study.study import Study

AWKWARD_NAMES = ("=1+1", "<b>x</b>", "R&D 'Süd'")


def game_study(players, value_of, sense="benefit"):
    groups = (group for size in range(1, len(players) + 1) for group in combinations(players, size))
    rows = [{"members": members_text(group), "value": value_of(group)} for group in groups]
    return Study.from_records(coalitions=rows).with_settings(study="game", game=sense, name="A game")


def three_player_study(pairs, joint, alone=(0, 0, 0), sense="benefit", players=("A", "B", "C")):
    """`pairs` are the values of the first and second, the first and third, and the second and third."""
    groups = [*((player,) for player in players), *combinations(players, 2), players]
    return game_study(players, dict(zip(groups, (*alone, *pairs, joint), strict=True)).get, sense)


@cache
def three_players(*values, **options):
    return run_study(three_player_study(*values, **options))


def small_core():
    """A and B save 90 together, so C can get at most 10."""
    return three_players((90, 20, 0), 100)


def empty_core():
    return three_players((90, 90, 90), 100)


def cost_game():
    return three_players((130, 140, 90), 160, alone=(100, 60, 50), sense="cost")


@cache
def many_players(count, rules=None):
    players = tuple(f"D{number}" for number in range(1, count + 1))

    def value_of(group):
        return 10.0 * (len(group) - 1) ** 0.5 * sum(int(player[1:]) for player in group)

    return run_study(game_study(players, value_of), rules=rules)


def with_unproved_value(result):
    *others, grand = result.game.coalitions
    unproved = replace(grand, status="best_found", cost=500.0, lower_bound=490.0)
    return replace(result, game=replace(result.game, coalitions=(*others, unproved)), is_provisional=True)


def with_market(result, costs_alone, market_costs):
    """A game of savings as if a market lay behind it, with a status quo and prices that are not unique."""
    settlement = Settlement(
        market_costs=dict(zip(result.players, market_costs, strict=True)),
        has_status_quo=True,
        terms=(Term("Set aside 2.37 MW on A:B"),),
        sources=(Source("Cheaper reserve", sum(costs_alone) - sum(market_costs)),),
        price_caveat="Prices are not unique.",
    )
    return replace(
        result,
        settlement=settlement,
        standalone_costs=dict(zip(result.players, costs_alone, strict=True)),
        time_basis="per hour",
        warnings=(settlement.price_caveat,),
    )
