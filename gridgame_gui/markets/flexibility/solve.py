"""A run: the disjoint markets, the common market, the cost game and its splits."""

from collections.abc import Sequence

from gridgame_gui.games.analysis import analyse, check_rule_names
from gridgame_gui.games.game import Coalition, Game, members_of
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.markets.flexibility.common_market import CommonMarket
from gridgame_gui.markets.flexibility.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.presentation.result import flexibility_result
from gridgame_gui.markets.flexibility.rules import RULES
from gridgame_gui.markets.flexibility.separation import Separation
from gridgame_gui.markets.flexibility.standalone import clear_alone
from gridgame_gui.markets.flexibility.system import System
from gridgame_gui.results.formatting import money_text
from gridgame_gui.results.result import Result
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.study import Study

MOST_ENUMERATED_PLAYERS = 14


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    check_rule_names(rules, RULES)
    system, nodal = System.from_study(study), study.setting("settlement") == "nodal"
    runner.begin("Clearing each operator's own market", until=0.35, steps=len(system.grids))
    operators = clear_alone(system, runner)
    runner.begin("Clearing the common market", until=0.45, steps=len(system.grids) + 4)
    market = CommonMarket(system, operators, runner)
    outcome = MarketOutcome.of(market, nodal=nodal)
    currency = study.setting("currency")
    together, alone = (
        money_text(c.sum(), currency) for c in (outcome.common_costs, outcome.standalone_costs)
    )
    runner.announce(f"One common market costs {together}, against {alone} in separate markets.")
    game = cost_game(market, runner, nodal=nodal)
    steps = market.jobs_for(game.grand // 2) if game.is_enumerable and not nodal else 0
    runner.begin("Clearing the coalitions and splitting the cost", until=1.0, steps=steps)
    analysis = analyse(game, runner, rules, RULES, outcome)
    return flexibility_result(outcome, analysis, currency)


def cost_game(market: CommonMarket, runner: Runner, *, nodal: bool) -> Game:
    players = market.system.players

    def evaluate(coalitions: Sequence[Coalition]) -> list[CoalitionValue]:
        costs = market.costs(coalitions, nodal=nodal).tolist()
        return [
            CoalitionValue(members_of(coalition, players), cost, cost=cost)
            for coalition, cost in zip(coalitions, costs, strict=True)
        ]

    # A bill at nodal prices is not what the market minimises, so no MILP finds its worst coalition.
    separate = None if nodal or len(players) == 1 else Separation(market, runner)
    return Game(players, "cost", evaluate, most_enumerated_players=MOST_ENUMERATED_PLAYERS, separate=separate)
