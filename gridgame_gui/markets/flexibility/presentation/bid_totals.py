"""What each provider and each bid delivers and is paid over a horizon."""

import numpy as np

from gridgame_gui.markets.flexibility.market.timed_system import TimedSystem
from gridgame_gui.markets.flexibility.presentation.cleared_bids import BID_TOTALS_TABLE
from gridgame_gui.markets.flexibility.presentation.markets import PAYMENT_COLUMNS
from gridgame_gui.periods.game import SolvedHorizon
from gridgame_gui.results.detail import Column, DetailTable, rows_of
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.study import Study

_MOST_BIDS_LISTED = 20_000  # a longer list would make the result slow to save and to show
_ENERGIES = ("Offered", "Accepted alone", "Accepted together")
_TOTALS = (*(Column(title, "MWh", 4) for title in _ENERGIES), *PAYMENT_COLUMNS)
_TIES = "Where bids tie on price, the cost is unique but the accepted bids are not."
_ONE_PERIOD = "A period in the calendar shows its own bids."


def bid_tables(study: Study, timed: TimedSystem, solved: SolvedHorizon) -> tuple[DetailTable, ...]:
    """The totals by provider and by bid, as far as the size of the order book allows."""
    if not timed.most_bids:
        return ()
    if "bids" not in solved.figures:
        note = f"There are too many bids and periods to keep these. Choose a shorter horizon. {_ONE_PERIOD}"
        return (DetailTable("provider_totals", "Totals by provider", (Column("Provider"),), (), note),)
    book, grids = study.table("flex_bids"), timed.fixed.grids
    rows = np.concatenate([grid.bids.rows for grid in grids])
    operators = np.repeat(timed.fixed.players, [len(grid.bids.rows) for grid in grids])
    names, buses, directions, providers = (
        np.array(book.values(column), dtype=object)[rows] for column in ("id", "bus", "direction", "provider")
    )
    totals = _totals(study, timed, solved)[:, rows]
    keys = list(zip(providers, operators.tolist(), directions, strict=True))
    groups = {key: at for at, key in enumerate(sorted(set(keys), key=lambda key: (key[0] or "", *key[1:])))}
    group_of = np.array([groups[key] for key in keys], dtype=np.int64)
    unnamed = "" if all(providers) else " Bids that name no provider are counted together."
    unlisted = "" if len(rows) <= _MOST_BIDS_LISTED else f" There are too many bids to list. {_ONE_PERIOD}"
    by_provider = DetailTable(
        "provider_totals",
        "Totals by provider",
        (Column("Provider"), Column("Operator"), Column("Direction"), *_TOTALS),
        rows_of(*zip(*groups, strict=True), *(np.bincount(group_of, total) for total in totals)),
        _TIES + unnamed + unlisted,
    )
    if unlisted:
        return (by_provider,)
    order = np.argsort(totals[_ENERGIES.index("Accepted together")] == 0, kind="stable")
    prices = np.array(book.values("price"))[rows]
    by_bid = DetailTable(
        BID_TOTALS_TABLE,
        "Every bid, with what is accepted and paid",
        (*map(Column, ("Bid", "Operator", "Bus", "Direction")), Column("Price", "¤/MWh"), *_TOTALS),
        rows_of(*(column[order] for column in (names, operators, buses, directions, prices, *totals))),
        "Bids accepted in the common market come first. Only the periods that were evaluated count.",
    )
    return by_provider, by_bid


def _totals(study: Study, timed: TimedSystem, solved: SolvedHorizon) -> Floats:
    """A row for each of `_TOTALS`, and a column for each row of the order book."""
    book = study.table("flex_bids")
    kept = np.zeros((3, len(book)))
    for periods in solved.horizon.periods_by_day:
        for period, by_operator in zip(periods, timed.bids(periods), strict=True):
            rows = np.concatenate([bids.rows for bids in by_operator])
            kept[:, rows] += solved.figures["bids"][period, :, : len(rows)]
    alone, together, nodal = kept
    hours_before = np.append(0, np.cumsum(solved.is_solved)) * solved.horizon.period_hours
    offered = (hours_before[timed.end_period] - hours_before[timed.first_period]) * book.values("quantity_mw")
    prices = np.where(np.array(book.values("direction")) == "up", 1.0, -1.0) * book.values("price")
    return np.array([offered, alone, together, prices * together, nodal])
