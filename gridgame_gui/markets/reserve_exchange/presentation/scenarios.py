"""Each wind scenario by itself: its balancing, its costs, its settlement and its own game."""

import numpy as np

from gridgame_gui.games.game import members_of
from gridgame_gui.markets.reserve_exchange.presentation import ClearedMarkets, SolvedExchange
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Section, rows_of
from gridgame_gui.results.formatting import members_label


def scenario_section(solved: SolvedExchange) -> Section:
    by_rule = (_amounts(solved),) if solved.settlement.amounts else ()
    tables = (
        balancing_table(solved),
        _by_area_and_scenario(solved),
        _organiser(solved),
        *by_rule,
        _scenario_games(solved),
    )
    return Section("Wind scenarios", tables, Group.MARKETS)


def balancing_table(solved: ClearedMarkets) -> DetailTable:
    wind, today, cooperating = solved.system.wind, solved.today, solved.cooperating
    figures = (("Balancing", "¤"), ("Shed", "MW"), ("Spilled", "MW"))
    return DetailTable(
        "balancing",
        "Balancing in each wind scenario, per hour",
        (
            Column("Wind scenario"),
            Column("Probability", "%"),
            *(
                Column(f"{title} {case}", unit)
                for title, unit in figures
                for case in ("today", "cooperating")
            ),
        ),
        rows_of(
            wind.scenarios,
            wind.probability,
            *(outcome.balancing_area_cost.sum(axis=1) for outcome in (today, cooperating)),
            *(today.shed_mw, cooperating.shed_mw, today.spill_mw, cooperating.spill_mw),
        ),
        "A negative cost is fuel saved by turning units down.",
        (Chart("bars", "Balancing cost in each wind scenario", 0, (2, 3), "Cost"),),
    )


def _by_area_and_scenario(solved: SolvedExchange) -> DetailTable:
    today = solved.today
    costs = today.scenario_area_cost
    return DetailTable(
        "cost_by_area_and_scenario",
        "What each area bears today, in each wind scenario, per hour",
        (
            Column("Wind scenario"),
            *(Column(title, "¤") for title in (*solved.system.areas, "Total")),
            Column("Prices unique"),
        ),
        rows_of(
            solved.system.wind.scenarios,
            *costs.T,
            costs.sum(axis=1),
            [market.has_unique_prices and today.day_ahead.has_unique_prices for market in today.balancing],
        ),
    )


def _organiser(solved: SolvedExchange) -> DetailTable:
    wind, settlement = solved.system.wind, solved.settlement
    stable = [
        {True: "No", False: "Yes", None: "Not known"}[is_empty] for is_empty in settlement.core_is_empty
    ]
    return DetailTable(
        "organiser",
        "Paying the expected benefits, whatever the wind does, per hour",
        (
            Column("Wind scenario"),
            Column("Probability", "%"),
            Column("Actual saving", "¤"),
            Column(
                "Organiser's surplus", "¤", help="The actual saving less the expected one that is paid out."
            ),
            Column(
                "Stable split of this scenario exists", help="Whether the core of its own game is not empty."
            ),
        ),
        rows_of(wind.scenarios, wind.probability, settlement.saving, settlement.organiser_surplus, stable),
        "A negative surplus is a deficit that the organiser must carry until other days make up for it.",
        (Chart("bars", "Actual saving and the organiser's surplus", 0, (2, 3), "Amount"),),
    )


def _amounts(solved: SolvedExchange) -> DetailTable:
    scenarios, amounts = solved.system.wind.scenarios, solved.settlement.amounts
    titles = {allocation.rule: allocation.title for allocation in solved.analysis.allocations}
    return DetailTable(
        "settlement_by_scenario",
        "Settling each wind scenario by itself, per hour",
        (Column("Rule"), Column("Wind scenario"), *(Column(area, "¤") for area in solved.system.areas)),
        rows_of(
            [titles[rule] for rule in amounts for _ in scenarios],
            scenarios * len(amounts),
            *np.vstack(list(amounts.values())).T,
        ),
        "Each area takes its fraction of the expected saving out of the scenario's actual saving, so the "
        "organiser is left with nothing, and on average each gets what the rule gives it. Under "
        "market prices, each gets what that scenario's prices give it.",
    )


def _scenario_games(solved: SolvedExchange) -> DetailTable:
    system = solved.system
    coalitions = [coalition for coalition in solved.scenario_values if system.links.inside(coalition)]
    coalitions.sort(key=lambda coalition: (coalition.bit_count(), coalition))
    return DetailTable(
        "scenario_games",
        "What each coalition saves in each wind scenario, per hour",
        (Column("Coalition"), *(Column(scenario, "¤") for scenario in system.wind.scenarios)),
        rows_of(
            [members_label(members_of(coalition, system.areas)) for coalition in coalitions],
            *np.array([solved.scenario_values[coalition] for coalition in coalitions]).T,
        ),
        "At the shares that are best for it in expectation. Coalitions with no link among their members "
        "save nothing and are left out.",
    )
