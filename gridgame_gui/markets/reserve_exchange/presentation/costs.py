"""Shares, and what the markets cost today and when cooperating."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gridgame_gui.markets.reserve_exchange.market.pricing import PricedOutcome
from gridgame_gui.markets.reserve_exchange.presentation import ClearedMarkets, SolvedExchange
from gridgame_gui.markets.reserve_exchange.presentation.scenarios import balancing_table
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Section, rows_of
from gridgame_gui.solving.matrix import Floats

MARKETS = ("Reserve", "Day-ahead", "Balancing")


def cost_sections(solved: SolvedExchange, price_caveat: str) -> list[Section]:
    by_area = area_cost_tables(
        solved.system.areas,
        solved.today.market_costs,
        solved.cooperating.market_costs,
        "per hour",
        price_caveat,
    )
    return [
        Section("Shares", (_shares(solved), _curves(solved)), Group.MARKETS),
        Section("Costs", (_by_market(solved), *by_area), Group.MARKETS),
    ]


def market_section(cleared: ClearedMarkets) -> Section:
    """The costs of one period of a horizon, which come before its shares."""
    tables = (_by_market(cleared), balancing_table(cleared), _shares(cleared))
    return Section("Costs and shares", tables, Group.MARKETS)


def area_cost_tables(
    areas: Sequence[str], today: Floats, cooperating: Floats, time_basis: str, price_caveat: str
) -> tuple[DetailTable, ...]:
    """What each area gains at market prices, and the costs behind that. Both arrays are markets by areas."""

    def table(name: str, title: str, amounts: Floats, note: str = "") -> DetailTable:
        columns = (Column("Area"), *(Column(market, "¤") for market in (*MARKETS, "Total")))
        rows = rows_of(areas, *amounts, amounts.sum(axis=0))
        return DetailTable(name, f"{title}, {time_basis}", columns, rows, note.strip(), player_column=0)

    note = f"This is today's settlement, before any transfer. Below zero, an area loses. {price_caveat}"
    gains = table("market_gain_by_area", "Gain at market prices", today - cooperating, note)
    meaning = "What its consumers pay, less its producers' surplus and its half of the congestion rent."
    return (
        replace(gains, charts=(Chart("bars", gains.title, 0, (1, 2, 3), "Gain"),)),
        table("cost_by_area", "What each area bears today", today, meaning),
        table("market_cost_by_area", "What each area bears when cooperating", cooperating),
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
    today, cooperating = (outcome.market_costs.sum(axis=1) for outcome in (solved.today, solved.cooperating))
    today, cooperating = np.append(today, today.sum()), np.append(cooperating, cooperating.sum())
    return DetailTable(
        "cost_by_market",
        f"{'Expected cost' if len(solved.system.wind.scenarios) > 1 else 'Cost'} by market, per hour",
        (Column("Market"), Column("Today", "¤"), Column("Cooperating", "¤"), Column("Saving", "¤")),
        rows_of((*MARKETS, "Total"), today, cooperating, today - cooperating),
        charts=(Chart("bars", "Cost by market, per hour", 0, (1, 2), "Cost"),),
    )


def _curves(solved: SolvedExchange) -> DetailTable:
    curves = zip(solved.system.links.names, solved.curves, strict=True)
    return DetailTable(
        "cost_against_share",
        "Expected cost per hour against one link's share",
        (Column("Link"), Column("Share", "%", 2), Column("Expected cost", "¤")),
        tuple((link, share, cost) for link, curve in curves for share, cost in curve),
        "All areas cooperate, and the other links keep their shares. The markets were cleared at these "
        "points only; the lines between them are drawn straight. A blank is a share at which a market is "
        "infeasible. Ties between reserve offers are not searched in full here.",
        (
            Chart(
                "lines",
                "Expected cost per hour against one link's share",
                1,
                (2,),
                "Expected cost",
                split_by=0,
            ),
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
    reserve, day_ahead, _ = outcome.market_costs.sum(axis=1).tolist()
    return {
        "reserve_cost": reserve,
        "day_ahead_cost": day_ahead,
        "balancing_cost": _named(solved.system.wind.scenarios, outcome.balancing_area_cost.sum(axis=1)),
    }


def _named(names: Sequence[str], values: Floats) -> dict[str, float]:
    return dict(zip(names, (values + 0.0).tolist(), strict=True))
