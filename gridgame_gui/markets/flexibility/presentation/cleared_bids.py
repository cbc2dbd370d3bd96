"""What became of each bid, as a result holds it. Reading it back needs no solver."""

from typing import Any, NamedTuple

from gridgame_gui.results.result import Result

BIDS_TABLE = "bids"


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


_OUTCOMES = ("accepted_mw", "payment_as_bid", "nodal_price", "payment_nodal", "accepted_alone_mw", "operator")


def outcome_columns(result: Result, bid_ids: list[str]) -> dict[str, list[Any]]:
    """What became of these bids, column by column in their order. A bid that was left out has blanks."""
    (table,) = (table for section in result.sections for table in section.tables if table.name == BIDS_TABLE)
    cleared = {bid.id: bid for bid in map(ClearedBid._make, table.rows)}
    return {column: [getattr(cleared.get(bid), column, None) for bid in bid_ids] for column in _OUTCOMES}
