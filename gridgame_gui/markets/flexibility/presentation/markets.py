"""Tables of the costs, volumes and interfaces, with the operators alone and together."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridgame_gui.markets.flexibility.decomposition.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.game.figures import STAGES
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, System
from gridgame_gui.markets.flexibility.presentation.bids import bid_section
from gridgame_gui.periods.market import Figures
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, rows_of

PRICES_NEED_NOT_BE_UNIQUE = (
    "Nodal prices need not be unique: where a need ends exactly at the end of a bid, or nothing is bought, a "
    "range of prices clears the market and one of them is used."
)


def sections(outcome: MarketOutcome, totals: Figures, providers: Sequence[str | None]) -> Iterator[Section]:
    yield Section("Costs and volumes", cost_tables(outcome.system, totals, "MW", nodal=outcome.is_nodal))
    if (bids := bid_section(outcome, providers)).tables:
        yield bids
    if outcome.system.feeders:
        yield Section("Interfaces", (_interfaces(outcome), _joining(outcome)))


def cost_tables(system: System, totals: Figures, unit: str, *, nodal: bool) -> tuple[DetailTable, ...]:
    return _paid(system, totals, nodal=nodal), _volumes(system, totals, unit)


def _paid(system: System, totals: Figures, *, nodal: bool) -> DetailTable:
    columns = {
        Column(f"{stage.capitalize()}, {priced}", "¤", reveals_others=priced == "nodal" and not nodal): (
            totals[f"{priced} {stage}"] - totals[f"penalty {stage}"]
        )
        for priced in ("as bid", "nodal")
        for stage in STAGES
    }
    note = f"An operator's market cost is what is paid together {'at nodal prices' if nodal else 'as bid'}"
    if system.transmission.unserved_price is not None:
        columns |= {
            Column(f"{stage.capitalize()}, unserved", "¤"): totals[f"penalty {stage}"] for stage in STAGES
        }
        note += ", plus the value of what goes unserved, which is paid to nobody"
    return DetailTable(
        "settlement",
        "Paid to providers in each operator's grid",
        (Column("Operator"), *columns),
        rows_of([*system.players, "Total"], *([*column, column.sum()] for column in columns.values())),
        note=f"{note}. The agreement says who bears it in the end. A negative amount is earned from down "
        f"bids. {PRICES_NEED_NOT_BE_UNIQUE}",
        player_column=0,
    )


def _volumes(system: System, totals: Figures, unit: str) -> DetailTable:
    kinds = ("up", "down") if system.transmission.unserved_price is None else ("up", "down", "unserved")
    volumes = {
        f"{kind.capitalize()} {stage}": totals[f"{kind} {stage}"] for kind in kinds for stage in STAGES
    }
    return DetailTable(
        "volumes",
        "Flexibility accepted in each operator's grid",
        (Column("Operator"), *(Column(title, unit, 3) for title in volumes)),
        rows_of(system.players, *volumes.values()),
        charts=(Chart("bars", "Volume, alone and together", 0, tuple(range(1, len(volumes) + 1)), "Volume"),),
        player_column=0,
    )


def _interfaces(outcome: MarketOutcome) -> DetailTable:
    interfaces, common = [feeder.interface for feeder in outcome.system.feeders], outcome.common
    scheduled = np.array([interface.scheduled_mw for interface in interfaces])
    fall, rise = np.array([interface.room_mw for interface in interfaces]).T
    deviations, at_limit = common.deviations_mw, common.is_at_limit(outcome.system)
    columns = {
        Column("DSO"): outcome.system.players[DSO_PLAYERS],
        Column("Bus"): [interface.transmission_bus for interface in interfaces],
        Column("Scheduled", "MW", 3, "The flow into the feeder, and what it is held at alone."): scheduled,
        Column("Together", "MW", 3, "The flow into the feeder in the common market."): outcome.exchanges_mw,
        Column("Lower limit", "MW", 3): scheduled + fall,
        Column("Upper limit", "MW", 3): scheduled + rise,
        Column("Largest fall", "MW", 3): fall,
        Column("Change", "MW", 3): deviations,
        Column("Largest rise", "MW", 3): rise,
        Column(
            "Price", "¤/MWh", help="At the transmission bus.", reveals_others=True
        ): common.interface_prices,
        Column("State"): ["At a limit" if is_at_limit else None for is_at_limit in at_limit],
    }
    return DetailTable(
        "interfaces",
        "Flows into the feeders",
        tuple(columns),
        rows_of(*columns.values()),
        note="A blank limit is unlimited. What each DSO pays or receives is in the agreement.",
        charts=(Chart("points", "Each exchange against its limits", 0, (6, 7, 8), "From schedule"),),
        flagged_rows=tuple(np.flatnonzero(at_limit).tolist()),
        player_column=0,
    )


def _joining(outcome: MarketOutcome) -> DetailTable:
    totals, dsos = outcome.totals_as_dsos_join, outcome.system.players[DSO_PLAYERS]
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
        rows_of(range(len(markets)), [None, *dsos], markets, *(outcome.hours * t for t in totals.values())),
        note="What all operators pay, those still outside included. DSOs join in the order of their table. "
        "Headroom scales each interface's band around its schedule; an unlimited interface stays unlimited.",
        charts=(
            Chart("lines", "Total cost as DSOs join", 0, tuple(range(3, 3 + len(totals))), "Total cost"),
        ),
    )
