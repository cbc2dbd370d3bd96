"""A flexibility run: the disjoint markets, the common market, the cost game, and the result's sentences."""

from collections.abc import Iterator, Sequence

from gridgame_gui.games.analysis import analyse, check_rule_names
from gridgame_gui.games.outcome import GameAnalysis
from gridgame_gui.markets.flexibility.decomposition.common_market import (
    HEADROOMS,
    CommonMarket,
    MarketOutcome,
)
from gridgame_gui.markets.flexibility.decomposition.standalone import clear_alone
from gridgame_gui.markets.flexibility.game.coalitions import cost_game
from gridgame_gui.markets.flexibility.game.rules import RULES
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, System
from gridgame_gui.markets.flexibility.presentation import markets, network
from gridgame_gui.results.formatting import money_text, number_text
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text, list_text


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    check_rule_names(rules, RULES)
    system, nodal = System.from_study(study), study.setting("settlement") == "nodal"
    runner.begin("Clearing each operator's own market", until=0.35, steps=len(system.grids))
    operators = clear_alone(system, runner)
    runner.begin("Clearing the common market", until=0.45, steps=len(system.grids) + len(HEADROOMS) + 1)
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
    return _result(outcome, analysis, currency)


def _result(outcome: MarketOutcome, analysis: GameAnalysis, currency: str) -> Result:
    players, facts = outcome.system.players, analysis.facts
    alone, together = float(outcome.standalone_costs.sum()), float(outcome.common_costs.sum())
    solved = "Every coalition's market" if facts.is_complete else "The market of each coalition examined"
    return Result(
        players=players,
        allocations=analysis.allocations,
        game=facts,
        summary=_summary(outcome, currency, facts.tolerance),
        amounts_title="Share of the cost",
        solver_status=f"{solved} ({len(facts.coalitions):,}) is a linear programme solved to optimality.",
        headlines=(
            Headline("Saving", alone - together),
            Headline("Cost alone", alone),
            Headline("Cost together", together),
            Headline("Joint up volume", sum(clearing.up_mw for clearing in outcome.together), "MW"),
            Headline("Joint down volume", sum(clearing.down_mw for clearing in outcome.together), "MW"),
        ),
        standalone_costs=dict(zip(players, outcome.standalone_costs.tolist(), strict=True)),
        details={
            "baseline_cost": alone,
            "cooperative_cost": together,
            "settlement": "nodal" if outcome.is_nodal else "pay_as_bid",
            "exchange_mw": dict(zip(players[DSO_PLAYERS], outcome.exchanges_mw.tolist(), strict=True)),
            "unserved_mw": {clearing.grid.operator: clearing.unserved_mw for clearing in outcome.together},
        },
        sections=(*markets.sections(outcome), *network.sections(outcome)),
        overlays=tuple(network.overlays(outcome)),
        warnings=(*_warnings(outcome, currency, facts.tolerance), *analysis.warnings),
    )


def _summary(outcome: MarketOutcome, currency: str, tolerance: float) -> str:
    alone, together = outcome.standalone_costs.sum(), outcome.common_costs.sum()
    basis = " at nodal prices" if outcome.is_nodal else ""
    if not outcome.system.feeders:
        return f"The TSO's flexibility costs {money_text(alone, currency)}{basis}."
    market = f"A common market of the TSO and {count_text(len(outcome.system.feeders), 'DSO')}"
    saving = alone - together
    if abs(saving) <= tolerance:
        return f"{market} saves nothing{basis}: flexibility costs {money_text(alone, currency)} either way."
    share = f" ({abs(saving) / alone:.1%})" if alone > tolerance else ""
    change = "saves" if saving > 0 else "adds"
    return (
        f"{market} {change} {money_text(abs(saving), currency)}{share}{basis}: flexibility costs "
        f"{money_text(together, currency)} together against {money_text(alone, currency)} alone."
    )


def _warnings(outcome: MarketOutcome, currency: str, tolerance: float) -> Iterator[str]:
    if outcome.is_nodal:
        yield (
            f"{markets.PRICES_NEED_NOT_BE_UNIQUE} The coalitions' costs and the splits rest on those prices, "
            "so cooperating may cost more, and the Lagrangian split need not be stable."
        )
    for market, clearings in (("Alone", outcome.alone), ("In the common market", outcome.together)):
        unserved = [(c.grid.operator, c.unserved_mw) for c in clearings if c.unserved_mw]
        if unserved and (price := outcome.system.transmission.unserved_price):
            amounts = list_text([f"{number_text(size)} MW in the grid of {name}" for name, size in unserved])
            yield (
                f"{market}, flexibility goes unserved and is charged at {money_text(price, currency)}/MWh: "
                f"{amounts}. The flows and voltages shown assume that it is found."
            )
    costs = list(zip(outcome.system.players, outcome.standalone_costs, strict=True))
    if free := [player for player, cost in costs if abs(cost) <= tolerance]:
        yield f"The stand-alone cost of {list_text(free)} is zero, so percent saved is left blank."
    if earning := [player for player, cost in costs if cost < -tolerance]:
        yield (
            f"The stand-alone cost of {list_text(earning)} is negative: down bids earn more than up bids "
            "cost. A negative share is money received."
        )
