"""What each provider and each bid delivers and is paid over a horizon."""

from dataclasses import replace

import numpy as np

from gridgame_gui.markets.flexibility.market.timed_system import TimedSystem
from gridgame_gui.markets.flexibility.presentation.bids import (
    BID_LABELS,
    OPERATOR_OF_A_BID,
    VOLUMES,
    provider_table,
    total_columns,
)
from gridgame_gui.markets.flexibility.presentation.cleared_bids import BID_TOTALS_TABLE
from gridgame_gui.periods.game import SolvedHorizon
from gridgame_gui.results.detail import Column, DetailTable, rows_of
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.study import Study

_MOST_BIDS_LISTED = 20_000  # a longer list would make the result slow to save and to show
_ONE_PERIOD = "A period in the calendar shows its own bids."


def bid_tables(
    study: Study, timed: TimedSystem, solved: SolvedHorizon, *, nodal: bool
) -> tuple[DetailTable, ...]:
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
    columns = total_columns("MWh", nodal=nodal)
    by_provider = provider_table(
        list(zip(providers, operators.tolist(), directions, strict=True)), totals, columns
    )
    if len(rows) > _MOST_BIDS_LISTED:
        return (
            replace(by_provider, note=f"{by_provider.note} There are too many bids to list. {_ONE_PERIOD}"),
        )
    order = np.argsort(totals[VOLUMES.index("Accepted together")] == 0, kind="stable")
    prices = np.array(book.values("price"))[rows]
    by_bid = DetailTable(
        BID_TOTALS_TABLE,
        "Every bid, with what is accepted and paid",
        (*BID_LABELS, *columns),
        rows_of(
            *(column[order] for column in (names, providers, operators, buses, directions, prices, *totals))
        ),
        "Bids accepted in the common market come first. Only the periods that were evaluated count.",
        player_column=OPERATOR_OF_A_BID,
    )
    return by_provider, by_bid


def _totals(study: Study, timed: TimedSystem, solved: SolvedHorizon) -> Floats:
    """A row for each of `total_columns`, and a column for each row of the order book."""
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
