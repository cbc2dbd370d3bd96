"""Market detail with every kind of chart, and the awkward tables that a kind of study may hand over."""

import math

from gridgame_gui.results.detail import Chart, Column, DetailTable, Section

CURVES = DetailTable(
    "curves",
    "Curves",
    (Column("Volume", "MW"), Column("Price", "¤/MWh"), Column("<i>Limit</i>", "¤/MWh")),
    ((0.0, 10.0, 40.0), (5.0, 20.0, None), (8.0, 30.0, math.inf)),
    charts=tuple(Chart(kind, f"As {kind}", 0, (1, 2), "Price") for kind in ("lines", "steps", "points")),
)
LONG = DetailTable(
    "long",
    "A long table: with [signs] that no sheet's name may hold",
    (Column("Period"), Column("Party"), Column("Charge", "¤")),
    tuple(
        (period, party, period * size)
        for period in range(1, 17)
        for party, size in (("A", 2.0), ("=B", -1.0))
    ),
    note="Money in ¤.",
    charts=(
        Chart("stacked_bars", "Stacked", 0, (2,), "Charge", split_by=1),
        Chart("heat_map", "Heat", 0, (1, 2), "Charge"),
    ),
    flagged_rows=(1,),
)
SHARES = DetailTable(
    "shares",
    "Shares",
    (Column("From"), Column("To"), Column("Share", "%")),
    (("A", "B", 0.4), ("B", "C", 0.0)),
    charts=(Chart("graph", "Graph", 0, (1, 2), "Share"), Chart("bars", "Bars", 0, (2,), "Share")),
)
_BARS = (Chart("bars", "Nothing", 0, (1,), "Value"),)
BLANK = DetailTable("blank", "Blank", (Column("Name"), Column("Value")), (("x", None),), charts=_BARS)
EMPTY = DetailTable("empty", "Empty", BLANK.columns, (), charts=_BARS)
SECTIONS = (Section("Curves", (CURVES, LONG)), Section("Odd ones", (SHARES, BLANK, EMPTY)))
