"""A run of reserve exchange: today's markets, the coalitions, their splits, and then prices."""

from collections.abc import Callable, Sequence

import numpy as np

from gridgame_gui.games.analysis import analyse, check_rule_names
from gridgame_gui.games.game import Game
from gridgame_gui.games.outcome import GameAnalysis
from gridgame_gui.markets.reserve_exchange import KIND
from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import CurveTask, cost_curve
from gridgame_gui.markets.reserve_exchange.game.coalitions import CoalitionCosts
from gridgame_gui.markets.reserve_exchange.game.scenario_settlement import settle
from gridgame_gui.markets.reserve_exchange.horizon.solve import solve_over_periods
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.pricing import PricedOutcome, price_outcome
from gridgame_gui.markets.reserve_exchange.market.system import TODAY
from gridgame_gui.markets.reserve_exchange.presentation import SolvedExchange
from gridgame_gui.markets.reserve_exchange.presentation.costs import cost_sections, json_details, price_caveat
from gridgame_gui.markets.reserve_exchange.presentation.dispatch import dispatch_sections, overlays
from gridgame_gui.markets.reserve_exchange.presentation.proof import proof_section, solver_status
from gridgame_gui.markets.reserve_exchange.presentation.scenarios import settlement_section
from gridgame_gui.results.formatting import members_label, money_text
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.series.horizon import has_horizon
from gridgame_gui.study.study import Study


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    check_rule_names(rules)
    if has_horizon(study, KIND.table_names):
        return solve_over_periods(study, runner, rules)
    runner.begin("Clearing today's markets", until=0.02, steps=2)
    costs = CoalitionCosts.of_study(study, runner)
    currency = study.setting("currency")
    runner.announce(f"Today's expected cost is {money_text(costs.optima[TODAY].cost, currency)}.")
    game, analysis = _solve_game(costs, runner, rules, lambda: runner.announce(_best_so_far(costs, currency)))
    return _result(_price_and_settle(costs, game, analysis, runner), currency)


def _best_so_far(costs: CoalitionCosts, currency: str) -> str:
    free, best = min(costs.optima.items(), key=lambda found: found[1].cost)
    today = costs.optima[TODAY].cost
    if not free:
        return f"No saving so far on today's {money_text(today, currency)}."
    areas = [costs.system.areas[area] for area in np.unique(costs.system.links.areas[sorted(free)])]
    is_everyone = len(areas) == len(costs.system.areas)
    who = f"all {len(areas)} areas together" if is_everyone else members_label(areas)
    saving = money_text(today - best.cost, currency)
    return f"Best so far: {who} save {saving} of today's {money_text(today, currency)}."


def _solve_game(
    costs: CoalitionCosts, runner: Runner, rules: Sequence[str] | None, announce: Callable[[], None]
) -> tuple[Game, GameAnalysis]:
    if link_sets := costs.every_link_set:
        runner.begin("Solving the coalitions", until=0.9, steps=costs.job_count(link_sets))
        costs.solve(link_sets, announce)
    else:
        runner.begin("Solving full cooperation", until=0.1, steps=costs.job_count([costs.system.links.every]))
        costs.solve([costs.system.links.every], announce)
        runner.begin("Looking for coalitions that would leave", until=0.9, steps=costs.most_link_sets)
    while True:
        game = costs.game()
        analysis = analyse(game, runner, rules)
        if not costs.restore_monotonicity():
            return game, analysis


def _price_and_settle(
    costs: CoalitionCosts, game: Game, analysis: GameAnalysis, runner: Runner
) -> SolvedExchange:
    system, links = costs.system, costs.system.links
    runner.begin("Pricing, and tracing cost against share", until=1, steps=len(links.names) + 3)
    cases = [
        (costs.matrices.for_coalition(free), costs.optima[free].first_stage) for free in (TODAY, links.every)
    ]
    today, cooperating = runner.map(_price, cases)
    best = costs.optima[links.every]
    curves = runner.map(
        cost_curve,
        [CurveTask(cases[1][0], link, Point(best.cost, best.first_stage)) for link in sorted(links.every)],
    )
    scenario_values = {
        coalition: costs.optima[TODAY].scenario_costs - costs.optima[links.inside(coalition)].scenario_costs
        for coalition in game.known
    }
    settlement = runner.call(
        settle, scenario_values, system.wind.probability, analysis.allocations, game.tolerance
    )
    return SolvedExchange(
        system, today, cooperating, costs.optima, analysis, scenario_values, settlement, curves
    )


def _price(case: tuple[MarketMatrices, Floats]) -> PricedOutcome:
    return price_outcome(*case)


def _result(solved: SolvedExchange, currency: str) -> Result:
    system, analysis = solved.system, solved.analysis
    baseline, cooperative = solved.baseline.cost, solved.cooperation.cost
    saving = analysis.facts.coalitions[-1].value
    return Result(
        players=system.areas,
        allocations=analysis.allocations,
        game=analysis.facts,
        summary=_summary(baseline, saving, currency),
        amounts_title="Share of the saving",
        solver_status=solver_status(solved),
        headlines=(
            Headline("Saving", saving),
            Headline("Expected cost today", baseline),
            Headline("Expected cost cooperating", cooperative),
        ),
        standalone_costs=dict(zip(system.areas, solved.today.area_cost.tolist(), strict=True)),
        is_provisional=any(optimum.proof is None for optimum in solved.optima.values()),
        details=json_details(solved),
        sections=(
            *cost_sections(solved),
            settlement_section(solved),
            *dispatch_sections(solved),
            proof_section(solved),
        ),
        overlays=tuple(overlays(solved)),
        warnings=(*system.capped_requirements(), *analysis.warnings, *filter(None, [price_caveat(solved)])),
    )


def _summary(baseline: float, saving: float, currency: str) -> str:
    today = money_text(baseline, currency)
    if saving == 0:
        return f"Cooperation saves nothing here: the expected cost stays at {today}."
    percent = f" ({saving / baseline:.1%})" if baseline > 0 else ""
    return (
        f"Cooperation saves {money_text(saving, currency)}{percent}: the expected cost falls from {today} "
        f"to {money_text(baseline - saving, currency)}."
    )
