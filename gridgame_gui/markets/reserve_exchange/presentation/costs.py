"""Shares, and what the markets cost today and when cooperating."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.pricing import PricedOutcome
from gridgame_gui.markets.reserve_exchange.presentation import ClearedMarkets, SolvedExchange
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, rows_of
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.wording import list_text

MARKETS = ("Reserve", "Day-ahead", "Balancing, expected")


def cost_sections(solved: SolvedExchange) -> list[Section]:
    return [
        Section("Shares and costs", (_shares(solved), _by_market(solved), _by_scenario(solved))),
        Section("Cost against share", (_curves(solved),)),
        Section("Cost by area", (_by_area(solved), _by_area_and_scenario(solved))),
    ]


def market_section(cleared: ClearedMarkets) -> Section:
    """The costs of one period of a horizon, which come before its shares."""
    return Section("Costs and shares", (_by_market(cleared), _by_scenario(cleared), _shares(cleared)))


def market_costs(outcome: PricedOutcome) -> Floats:
    """Each area's cost, with a row for the reserve, the day-ahead and the expected balancing market."""
    balancing = outcome.probability @ outcome.balancing_area_cost
    return np.array([outcome.reserve_area_cost, outcome.day_ahead.area_cost, balancing])


def price_caveat(solved: SolvedExchange) -> str:
    """A sentence on where today's prices are not unique, or an empty one if they all are."""
    scenarios = zip(solved.system.wind.scenarios, solved.today.balancing, strict=True)
    names = [name for name, market in scenarios if not market.has_unique_prices]
    places = [] if solved.today.day_ahead.has_unique_prices else ["the day-ahead market"]
    places += (
        [f"balancing in wind scenario{'s' if len(names) > 1 else ''} {list_text(names, 5)}"] if names else []
    )
    if not places:
        return ""
    return (
        f"Today's prices are not unique in {' and '.join(places)}, which affects each area's cost today "
        "but not the saving or its splits."
    )


def _shares(solved: ClearedMarkets) -> DetailTable:
    links, cooperating = solved.system.links, solved.cooperating
    chart = Chart("bars", "Share set aside for reserve", 0, (1, 2), "Share")
    return DetailTable(
        "shares",
        "Share of each link set aside for reserve",
        (
            Column("Link"),
            Column("Today", "%", 2),
            Column("Cooperating", "%", 2),
            Column("Capacity", "MW"),
            Column("Set aside", "MW"),
            Column("Upward reserve sent", "MW", help="From the link's first area to its second."),
            Column("Downward reserve sent", "MW", help="From the link's first area to its second."),
        ),
        rows_of(
            links.names,
            links.existing_share,
            cooperating.shares,
            links.capacity_mw,
            cooperating.shares * links.capacity_mw,
            *cooperating.exchange_mw,
        ),
        "Cooperating also opens a link for balancing energy, even where its share stays at 0.",
        (chart,) if cooperating.shares.any() or links.existing_share.any() else (),
    )


def _by_market(solved: ClearedMarkets) -> DetailTable:
    today, cooperating = (market_costs(outcome).sum(axis=1) for outcome in (solved.today, solved.cooperating))
    today, cooperating = np.append(today, today.sum()), np.append(cooperating, cooperating.sum())
    markets = MARKETS if len(solved.system.wind.scenarios) > 1 else (*MARKETS[:-1], "Balancing")
    return DetailTable(
        "cost_by_market",
        "Cost by market",
        (Column("Market"), Column("Today", "¤"), Column("Cooperating", "¤"), Column("Saving", "¤")),
        rows_of((*markets, "Total"), today, cooperating, today - cooperating),
        charts=(Chart("bars", "Cost by market", 0, (1, 2), "Cost"),),
    )


def _by_scenario(solved: ClearedMarkets) -> DetailTable:
    wind, today, cooperating = solved.system.wind, solved.today, solved.cooperating
    figures = (("Balancing", "¤"), ("Shed", "MW"), ("Spilled", "MW"))
    return DetailTable(
        "balancing",
        "Balancing in each wind scenario",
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


def _curves(solved: SolvedExchange) -> DetailTable:
    curves = zip(solved.system.links.names, solved.curves, strict=True)
    return DetailTable(
        "cost_against_share",
        "Expected cost against one link's share",
        (Column("Link"), Column("Share", "%", 2), Column("Expected cost", "¤")),
        tuple((link, share, cost) for link, curve in curves for share, cost in curve),
        "All areas cooperate, and the other links keep their shares. The markets were cleared at these "
        "points only; the lines between them are drawn straight. A blank is a share at which a market is "
        "infeasible. Ties between reserve offers are not searched in full here.",
        (Chart("lines", "Expected cost against one link's share", 1, (2,), "Expected cost", split_by=0),),
    )


def _by_area(solved: SolvedExchange) -> DetailTable:
    costs = market_costs(solved.today)
    return DetailTable(
        "cost_by_area",
        "What each area pays today",
        (Column("Area"), *(Column(title, "¤") for title in (*MARKETS, "Total"))),
        rows_of(solved.system.areas, *costs, costs.sum(axis=0)),
        "What its consumers pay, less its producers' surplus and its half of the congestion rent. Under "
        f"cooperation it pays this less its share of the saving. {price_caveat(solved)}".strip(),
        (Chart("stacked_bars", "What each area pays today", 0, (1, 2, 3), "Cost"),),
    )


def _by_area_and_scenario(solved: SolvedExchange) -> DetailTable:
    today = solved.today
    costs = today.scenario_area_cost
    return DetailTable(
        "cost_by_area_and_scenario",
        "What each area pays today, in each wind scenario",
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


def json_details(solved: SolvedExchange) -> dict[str, Any]:
    """The `details` of the JSON result, whose keys are a public contract."""
    system, settlement = solved.system, solved.settlement
    return {
        "baseline_cost": solved.baseline.cost,
        "cooperative_cost": solved.cooperation.cost,
        "shares": _named(system.links.names, solved.cooperating.shares),
        "baseline_cost_by_area": _named(system.areas, solved.today.area_cost),
        "baseline": _markets(solved, solved.today),
        "cooperative": _markets(solved, solved.cooperating),
        "settlement": {
            name: {
                "saving": float(settlement.saving[scenario]),
                "organiser_surplus": float(settlement.organiser_surplus[scenario]),
                "core_is_empty": settlement.core_is_empty[scenario],
                "amounts": {
                    rule: _named(system.areas, split[scenario]) for rule, split in settlement.amounts.items()
                },
            }
            for scenario, name in enumerate(system.wind.scenarios)
        },
    }


def _markets(solved: SolvedExchange, outcome: PricedOutcome) -> dict[str, Any]:
    reserve, day_ahead, _ = market_costs(outcome).sum(axis=1).tolist()
    return {
        "reserve_cost": reserve,
        "day_ahead_cost": day_ahead,
        "balancing_cost": _named(solved.system.wind.scenarios, outcome.balancing_area_cost.sum(axis=1)),
    }


def _named(names: Sequence[str], values: Floats) -> dict[str, float]:
    return dict(zip(names, (values + 0.0).tolist(), strict=True))
