"""What became of each bid, as a result holds it. Reading it back needs no solver."""

from typing import Any

from gridgame_gui.results.result import Result

BIDS_TABLE, BID_TOTALS_TABLE = "bids", "bid_totals"

# Counted from the end of a row, since results that earlier releases saved have no provider before these.
_PLACES = {
    BIDS_TABLE: {
        "accepted_mw": -4,
        "payment_as_bid": -2,
        "nodal_price": -3,
        "payment_nodal": -1,
        "accepted_alone_mw": -5,
        "operator": -10,
    },
    BID_TOTALS_TABLE: {
        "accepted_mwh": -3,
        "payment_as_bid": -2,
        "payment_nodal": -1,
        "accepted_alone_mwh": -4,
        "operator": -9,
    },
}


def outcome_columns(result: Result, bid_ids: list[str]) -> dict[str, list[Any]]:
    """What became of these bids, column by column in their order, or nothing if the result lists no bids.

    A bid that was left out has blanks.
    """
    for table in (table for section in result.sections for table in section.tables):
        if table.name in _PLACES:
            rows = {row[0]: row for row in table.rows}
            return {
                column: [rows[bid][at] if bid in rows else None for bid in bid_ids]
                for column, at in _PLACES[table.name].items()
            }
    return {}
