"""The table of the capacity auction."""

from gridgame_gui.study.schema.spec import CellType, ColumnSpec, TableSpec, number, reference

CAPACITY_BIDS = TableSpec(
    "capacity_bids",
    "Capacity bids",
    "What each combination of shares on its own links is worth to an area.",
    (
        reference("area", "areas", "The area that bids.", "bidder", "zone"),
        number("value", "¤", "What the combination is worth to it; may be negative.", "bid", required=True),
    ),
    key=(),
    series=ColumnSpec(
        "",
        CellType.NUMBER,
        "The link's share. Blank where the link does not touch the area.",
        minimum=0,
        maximum=1,
        refers_to="links",
    ),
)

TABLES = (CAPACITY_BIDS,)
