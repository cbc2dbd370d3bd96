"""Tables of the costs, volumes, bids and interfaces, with the operators alone and together."""

from collections.abc import Iterator, Sequence

import numpy as np

from gridgame_gui.markets.flexibility.decomposition.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.game.figures import STAGES
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, NEGLIGIBLE_MW, System
from gridgame_gui.markets.flexibility.presentation.cleared_bids import BIDS_TABLE, ClearedBid
from gridgame_gui.periods.market import Figures
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, Value, rows_of

PRICES_NEED_NOT_BE_UNIQUE = (
    "Nodal prices need not be unique: where a need ends exactly at the end of a bid, or nothing is bought, a "
    "range of prices clears the market and one of them is used."
)

_PAYMENT_HELP = "To the provider in the common market. Negative: the provider of a down bid pays."
PAYMENT_COLUMNS = tuple(
    Column(title, "¤", help=_PAYMENT_HELP) for title in ("Paid as bid", "Paid at nodal price")
)
_BID_COLUMNS = (
    Column("Bid"),
    Column("Operator"),
    Column("Bus"),
    Column("Direction"),
    Column("Price", "¤/MWh"),
    Column("Quantity", "MW", 4),
    Column("Accepted alone", "MW", 4),
    Column("Accepted together", "MW", 4),
    Column("Nodal price", "¤/MWh"),
    *PAYMENT_COLUMNS,
)


def sections(outcome: MarketOutcome, totals: Figures) -> Iterator[Section]:
    settlement = settlement_table(outcome.system.players, totals, nodal=outcome.is_nodal)
    yield Section("Costs and volumes", (settlement, volumes_table(outcome.system, totals, "MW")))
    bids = _cleared_bids(outcome)
    yield Section("Merit order", (_merit_order(bids, "up"), _merit_order(bids, "down")))
    yield Section("Bids", (_every_bid(bids),))
    if outcome.system.feeders:
        yield Section("Interfaces", (_interfaces(outcome), _joining(outcome)))


def settlement_table(players: Sequence[str], totals: Figures, *, nodal: bool) -> DetailTable:
    costs = [totals[f"{priced} {stage}"].tolist() for priced in ("as bid", "nodal") for stage in STAGES]
    titles = ("Alone, as bid", "Together, as bid", "Alone, nodal", "Together, nodal")
    played = "at nodal prices" if nodal else "as bid"
    return DetailTable(
        "settlement",
        "Paid to providers in each operator's grid",
        (Column("Operator"), *(Column(title, "¤") for title in titles)),
        rows_of([*players, "Total"], *([*column, sum(column)] for column in costs)),
        note=f"This is where the money goes, not who bears it. The splits use the costs {played}. A negative "
        f"amount is earned from down bids. {PRICES_NEED_NOT_BE_UNIQUE}",
    )


def volumes_table(system: System, totals: Figures, unit: str) -> DetailTable:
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
    )


def _cleared_bids(outcome: MarketOutcome) -> list[ClearedBid]:
    cleared: list[ClearedBid] = []
    for alone, together in zip(outcome.alone, outcome.together, strict=True):
        grid, bids = together.grid, together.grid.bids
        figures = (
            bids.price,
            bids.quantity_mw,
            alone.accepted_mw,
            together.accepted_mw,
            together.prices[bids.bus],
            outcome.hours * together.payments(nodal=False),
            outcome.hours * together.payments(nodal=True),
        )
        for name, bus, sign, *numbers in zip(
            bids.ids, bids.bus, bids.sign, *(column.tolist() for column in figures), strict=True
        ):
            cleared.append(
                ClearedBid(name, grid.operator, grid.buses[bus], "up" if sign > 0 else "down", *numbers)
            )
    return cleared


def _merit_order(bids: list[ClearedBid], direction: str) -> DetailTable:
    """One direction's bids as a table, best first: the cheapest up bids, or the down bids that pay most."""
    ranked = sorted(
        (bid for bid in bids if bid.direction == direction),
        key=lambda bid: (bid.price if direction == "up" else -bid.price, not bid.accepted_mw),
    )
    rows: list[tuple[Value, ...]] = []
    reached = 0.0
    for bid in ranked:
        parts = ((bid.accepted_mw, (bid.price, None)), (bid.quantity_mw - bid.accepted_mw, (None, bid.price)))
        for size, prices in parts:
            if size > NEGLIGIBLE_MW:
                rows.append((reached, bid.id, bid.operator, size, *prices))
                reached += size
    # The accepted series comes last, so that a small bid is not hidden under its neighbours.
    chart = Chart("steps", f"{direction.capitalize()} bids in the common market", 0, (5, 4), "Price")
    return DetailTable(
        f"merit_order_{direction}",
        f"Merit order of the {direction} bids",
        (
            Column("Cumulative volume", "MW", 4, "Of the bids ranked before this one."),
            Column("Bid"),
            Column("Operator"),
            Column("Volume", "MW", 4),
            Column("Accepted", "¤/MWh"),
            Column("Not accepted", "¤/MWh"),
        ),
        (*rows, (reached, None, None, None, None, None)) if rows else (),
        note="A bid accepted out of order stands where it relieves a line or a voltage, or the bids before "
        "it are held back by a limit. A bid accepted in part has two rows.",
        charts=(chart,) if rows else (),
    )


def _every_bid(bids: list[ClearedBid]) -> DetailTable:
    rows = tuple((*bid,) for bid in sorted(bids, key=lambda bid: not bid.accepted_mw))
    note = "Bids accepted in the common market come first."
    return DetailTable(BIDS_TABLE, "Every bid, with what is accepted and paid", _BID_COLUMNS, rows, note)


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
        Column("Price", "¤/MWh", help="At the transmission bus."): common.interface_prices,
        Column("Paid to the TSO", "¤", help="Price times change, as in the Lagrangian split."): (
            outcome.hours * common.interface_payments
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
