"""The order book after clearing."""

from gridgame_gui.markets.flexibility.cleared_bids import BIDS_TABLE, ClearedBid
from gridgame_gui.markets.flexibility.clearing import NEGLIGIBLE_MW
from gridgame_gui.markets.flexibility.outcome import MarketOutcome
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, Value

_PAYMENT_HELP = "To the provider in the common market. Negative: the provider of a down bid pays."
_COLUMNS = (
    Column("Bid"),
    Column("Operator"),
    Column("Bus"),
    Column("Direction"),
    Column("Price", "¤/MWh"),
    Column("Quantity", "MW", 4),
    Column("Accepted alone", "MW", 4),
    Column("Accepted together", "MW", 4),
    Column("Nodal price", "¤/MWh"),
    Column("Paid as bid", "¤", help=_PAYMENT_HELP),
    Column("Paid at nodal price", "¤", help=_PAYMENT_HELP),
)


def merit_order_section(outcome: MarketOutcome) -> Section:
    bids = _cleared_bids(outcome)
    return Section("Merit order", (_merit_order(bids, "up"), _merit_order(bids, "down")))


def bids_section(outcome: MarketOutcome) -> Section:
    bids = sorted(_cleared_bids(outcome), key=lambda bid: not bid.accepted_mw)
    table = DetailTable(
        BIDS_TABLE,
        "Every bid, with what is accepted and paid",
        _COLUMNS,
        tuple((*bid,) for bid in bids),
        note="Bids accepted in the common market come first.",
    )
    return Section("Bids", (table,))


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
            together.payments(nodal=False),
            together.payments(nodal=True),
        )
        for name, bus, sign, *numbers in zip(
            bids.ids, bids.bus, bids.sign, *(column.tolist() for column in figures), strict=True
        ):
            cleared.append(
                ClearedBid(name, grid.operator, grid.buses[bus], "up" if sign > 0 else "down", *numbers)
            )
    return cleared


def _merit_order(bids: list[ClearedBid], direction: str) -> DetailTable:
    """Best first: the cheapest up bids, and the down bids that pay most."""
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
