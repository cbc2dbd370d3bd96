"""What became of each bid, as a result holds it. Reading it back needs no solver."""

from typing import Any, NamedTuple

from gridgame_gui.results.result import Result

BIDS_TABLE, BID_TOTALS_TABLE = "bids", "bid_totals"


class ClearedBid(NamedTuple):
    """A row of the result's bids table."""

    id: str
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


class BidTotal(NamedTuple):
    """A row of the table that a horizon's result has in its place."""

    id: str
    operator: str
    bus: str
    direction: str
    price: float
    offered_mwh: float
    accepted_alone_mwh: float
    accepted_mwh: float
    payment_as_bid: float
    payment_nodal: float


_OUTCOMES: dict[str, tuple[Any, tuple[str, ...]]] = {
    BIDS_TABLE: (
        ClearedBid,
        ("accepted_mw", "payment_as_bid", "nodal_price", "payment_nodal", "accepted_alone_mw", "operator"),
    ),
    BID_TOTALS_TABLE: (
        BidTotal,
        ("accepted_mwh", "payment_as_bid", "payment_nodal", "accepted_alone_mwh", "operator"),
    ),
}


def outcome_columns(result: Result, bid_ids: list[str]) -> dict[str, list[Any]]:
    """What became of these bids, column by column in their order, or nothing if the result lists no bids.

    A bid that was left out has blanks.
    """
    for table in (table for section in result.sections for table in section.tables):
        if table.name in _OUTCOMES:
            row_type, columns = _OUTCOMES[table.name]
            cleared = {bid.id: bid for bid in map(row_type._make, table.rows)}
            return {
                column: [getattr(cleared.get(bid), column, None) for bid in bid_ids] for column in columns
            }
    return {}
