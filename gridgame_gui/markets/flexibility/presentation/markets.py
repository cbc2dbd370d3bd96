"""Costs, volumes and interfaces: the operators alone and together."""

from collections.abc import Sequence

import numpy as np

from gridgame_gui.markets.flexibility.clearing import Clearing
from gridgame_gui.markets.flexibility.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.power_flow import AT_LIMIT
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, rows_of

PRICES_NEED_NOT_BE_UNIQUE = (
    "Nodal prices need not be unique: where a need ends exactly at the end of a bid, or nothing is bought, a "
    "range of prices clears the market and one of them is used."
)


def markets_section(outcome: MarketOutcome) -> Section:
    return Section("Costs and volumes", (_settlement(outcome), _volumes(outcome)))


def interfaces_section(outcome: MarketOutcome) -> Section:
    return Section("Interfaces", (_interfaces(outcome), _joining(outcome)))


def _settlement(outcome: MarketOutcome) -> DetailTable:
    costs = [
        [clearing.cost(nodal=nodal) for clearing in clearings]
        for nodal in (False, True)
        for clearings in (outcome.alone, outcome.together)
    ]
    titles = ("Alone, as bid", "Together, as bid", "Alone, nodal", "Together, nodal")
    played = "at nodal prices" if outcome.is_nodal else "as bid"
    return DetailTable(
        "settlement",
        "Paid to providers in each operator's grid",
        (Column("Operator"), *(Column(title, "¤") for title in titles)),
        rows_of([*outcome.system.players, "Total"], *([*column, sum(column)] for column in costs)),
        note=f"This is where the money goes, not who bears it. The splits use the costs {played}. A negative "
        f"amount is earned from down bids. {PRICES_NEED_NOT_BE_UNIQUE}",
    )


def _volumes(outcome: MarketOutcome) -> DetailTable:
    volumes = {
        "Up alone": [clearing.up_mw for clearing in outcome.alone],
        "Up together": [clearing.up_mw for clearing in outcome.together],
        "Down alone": [clearing.down_mw for clearing in outcome.alone],
        "Down together": [clearing.down_mw for clearing in outcome.together],
    }
    if outcome.system.transmission.unserved_price is not None:
        volumes["Unserved alone"] = _unserved(outcome.alone)
        volumes["Unserved together"] = _unserved(outcome.together)
    return DetailTable(
        "volumes",
        "Flexibility accepted in each operator's grid",
        (Column("Operator"), *(Column(title, "MW", 3) for title in volumes)),
        rows_of(outcome.system.players, *volumes.values()),
        charts=(Chart("bars", "Volume, alone and together", 0, tuple(range(1, len(volumes) + 1)), "Volume"),),
    )


def _unserved(clearings: Sequence[Clearing]) -> list[float]:
    return [clearing.unserved_mw for clearing in clearings]


def _interfaces(outcome: MarketOutcome) -> DetailTable:
    interfaces, common = [feeder.interface for feeder in outcome.system.feeders], outcome.common
    scheduled = np.array([interface.scheduled_mw for interface in interfaces])
    fall, rise = np.array([interface.room_mw for interface in interfaces]).T
    deviations = common.deviations_mw
    at_limit = np.minimum(deviations - fall, rise - deviations) <= AT_LIMIT
    columns = {
        Column("DSO"): outcome.system.players[1:],
        Column("Bus"): [interface.transmission_bus for interface in interfaces],
        Column("Scheduled", "MW", 3, "The flow into the feeder, and what it is held at alone."): scheduled,
        Column("Together", "MW", 3, "The flow into the feeder in the common market."): outcome.exchanges_mw,
        Column("Lower limit", "MW", 3): scheduled + fall,
        Column("Upper limit", "MW", 3): scheduled + rise,
        Column("Largest fall", "MW", 3): fall,
        Column("Change", "MW", 3): deviations,
        Column("Largest rise", "MW", 3): rise,
        Column("Price", "¤/MWh", help="At the transmission bus."): common.interface_prices,
        Column("Paid to the TSO", "¤", help="Price times change, as in the Lagrangian split."): (
            common.interface_payments
        ),
        Column("State"): ["At a limit" if is_at_limit else None for is_at_limit in at_limit],
    }
    return DetailTable(
        "interfaces",
        "Flows into the feeders",
        tuple(columns),
        rows_of(*columns.values()),
        note="A blank limit is unlimited.",
        charts=(Chart("points", "Each exchange against its limits", 0, (6, 7, 8), "From schedule"),),
        flagged_rows=tuple(np.flatnonzero(at_limit).tolist()),
    )


def _joining(outcome: MarketOutcome) -> DetailTable:
    totals, dsos = outcome.totals_as_dsos_join, outcome.system.players[1:]
    markets = ["Disjoint", *["Partial"] * (len(dsos) - 1), "Common"]
    return DetailTable(
        "cost_as_dsos_join",
        "Total cost as the DSOs join the TSO",
        (
            Column("DSOs in the TSO's market", decimals=0),
            Column("Last to join"),
            Column("Markets"),
            *(Column(f"{headroom:.0%} headroom", "¤") for headroom in totals),
        ),
        rows_of(range(len(markets)), [None, *dsos], markets, *totals.values()),
        note="What all operators pay, those still outside included. DSOs join in the order of their table. "
        "Headroom scales each interface's band around its schedule; an unlimited interface stays unlimited.",
        charts=(
            Chart("lines", "Total cost as DSOs join", 0, tuple(range(3, 3 + len(totals))), "Total cost"),
        ),
    )
