"""The bids of one period: by provider, in merit order, and one by one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gridgame_gui.markets.flexibility.decomposition.outcome import MarketOutcome
from gridgame_gui.markets.flexibility.market.system import NEGLIGIBLE_MW
from gridgame_gui.markets.flexibility.presentation.cleared_bids import BIDS_TABLE
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section, Value, rows_of

BID_LABELS = (*map(Column, ("Bid", "Provider", "Operator", "Bus", "Direction")), Column("Price", "¤/MWh"))
"""The first columns of a list of bids, for one period or for many."""
OPERATOR_OF_A_BID = 2
VOLUMES = ("Offered", "Accepted alone", "Accepted together")
_PAYMENT_HELP = "To the provider in the common market. Negative: the provider of a down bid pays."


class _ClearedBid(NamedTuple):
    id: str
    provider: str | None
    operator: str
    bus: str
    direction: str
    price: float
    quantity_mw: float
    accepted_alone_mw: float
    accepted_mw: float
    nodal_price: float
    payment_as_bid: float
    payment_nodal: float


def bid_section(outcome: MarketOutcome, providers: Sequence[str | None]) -> Section:
    """The page of the bids, given the provider in each row of the order book."""
    bids = _cleared_bids(outcome, providers)
    columns = total_columns("MW", nodal=outcome.is_nodal)
    by_provider = provider_table(
        [(bid.provider, bid.operator, bid.direction) for bid in bids],
        zip(
            *(
                (b.quantity_mw, b.accepted_alone_mw, b.accepted_mw, b.payment_as_bid, b.payment_nodal)
                for b in bids
            ),
            strict=True,
        ),
        columns,
    )
    nodal_price = Column("Nodal price", "¤/MWh", reveals_others=True)
    every_bid = DetailTable(
        BIDS_TABLE,
        "Every bid, with what is accepted and paid",
        (*BID_LABELS, *columns[: len(VOLUMES)], nodal_price, *columns[len(VOLUMES) :]),
        tuple((*bid,) for bid in sorted(bids, key=lambda bid: not bid.accepted_mw)),
        "Bids accepted in the common market come first.",
        player_column=OPERATOR_OF_A_BID,
    )
    tables = (_merit_order(bids, "up"), _merit_order(bids, "down"), by_provider, every_bid)
    return Section("Bids", tuple(table for table in tables if table.rows))


def total_columns(unit: str, *, nodal: bool) -> tuple[Column, ...]:
    """What is offered, accepted and paid. A nodal price is often the price of another player's bid."""
    return (
        *(Column(title, unit, 4) for title in VOLUMES),
        Column("Paid as bid", "¤", help=_PAYMENT_HELP),
        Column("Paid at nodal price", "¤", help=_PAYMENT_HELP, reveals_others=not nodal),
    )


def provider_table(
    keys: Sequence[tuple[str | None, str, str]], figures: Iterable[ArrayLike], columns: Sequence[Column]
) -> DetailTable:
    """Sums each of the bids' figures by their keys: the provider, the operator and the direction."""
    groups = {key: at for at, key in enumerate(sorted(set(keys), key=lambda key: (key[0] or "", *key[1:])))}
    group_of = np.array([groups[key] for key in keys], dtype=np.int64)
    unnamed = "" if all(key[0] for key in groups) else " Bids that name no provider are counted together."
    return DetailTable(
        "provider_totals",
        "Totals by provider",
        (Column("Provider"), Column("Operator"), Column("Direction"), *columns),
        rows_of(*zip(*groups, strict=True), *(np.bincount(group_of, figure) for figure in figures)),
        f"Where bids tie on price, the cost is unique but the accepted bids are not.{unnamed}",
        player_column=1,
    )


def _cleared_bids(outcome: MarketOutcome, providers: Sequence[str | None]) -> list[_ClearedBid]:
    cleared: list[_ClearedBid] = []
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
        for name, row, bus, sign, *numbers in zip(
            bids.ids, bids.rows, bids.bus, bids.sign, *(column.tolist() for column in figures), strict=True
        ):
            way = "up" if sign > 0 else "down"
            cleared.append(_ClearedBid(name, providers[row], grid.operator, grid.buses[bus], way, *numbers))
    return cleared


def _merit_order(bids: list[_ClearedBid], direction: str) -> DetailTable:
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
                rows.append((reached, bid.id, bid.provider, bid.operator, size, *prices))
                reached += size
    return DetailTable(
        f"merit_order_{direction}",
        f"Merit order of the {direction} bids",
        (
            Column("Cumulative volume", "MW", 4, "Of the bids ranked before this one."),
            *map(Column, ("Bid", "Provider", "Operator")),
            Column("Volume", "MW", 4),
            Column("Accepted", "¤/MWh"),
            Column("Not accepted", "¤/MWh"),
        ),
        (*rows, (reached, *[None] * 6)) if rows else (),
        note="A bid accepted out of order stands where it relieves a line or a voltage, or the bids before "
        "it are held back by a limit. A bid accepted in part has two rows.",
        # The accepted series comes last, so that a small bid is not hidden under its neighbours.
        charts=(Chart("steps", f"{direction.capitalize()} bids in the common market", 0, (6, 5), "Price"),),
    )
