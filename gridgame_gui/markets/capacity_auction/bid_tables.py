"""An area's bid as a table with its chart: a curve for one link, a heat map for two."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.study.bids import Shares, existing_shares, links_by_area
from gridgame_gui.study.network.topology import Link
from gridgame_gui.study.study import Study

_BID = Column("Bid", "¤")


def bid_tables(
    study: Study, bids: Mapping[str, Mapping[Shares, float]], cleared: Mapping[str, float] | None = None
) -> Iterator[DetailTable]:
    for area, links in links_by_area(study).items():
        if links and area in bids:
            shares = tuple(cleared[link.name] for link in links) if cleared else None
            yield bid_table(area, links, bids[area], shares)


def bid_table(
    area: str, links: Sequence[Link], bid: Mapping[Shares, float], cleared: Shares | None = None
) -> DetailTable:
    """One area's bid, with the `cleared` shares marked. More than two links are shown one at a time."""
    table, combinations = (
        _whole(area, links, bid) if len(links) <= 2 else _link_by_link(area, links, bid, cleared)
    )
    if cleared is None:
        return table
    marks = ["auctioned" if shares == cleared else None for shares in combinations]
    return replace(
        table,
        columns=(*table.columns, Column("Outcome"), Column("Area")),
        rows=tuple((*row, mark, area) for row, mark in zip(table.rows, marks, strict=True)),
        flagged_rows=tuple(row for row, mark in enumerate(marks) if mark),
        player_column=len(table.columns) + 1,
    )


def _whole(area: str, links: Sequence[Link], bid: Mapping[Shares, float]) -> tuple[DetailTable, list[Shares]]:
    title, combinations = f"Bid of {area}", sorted(bid)
    chart = (
        Chart("lines", title, 0, (1,), "Bid")
        if len(links) == 1
        else Chart("heat_map", title, 0, (1, 2), "Bid")
    )
    columns = (*(Column(f"Share of {link.name}", "%") for link in links), _BID)
    rows = tuple((*shares, bid[shares]) for shares in combinations)
    return DetailTable(f"bid_of_{area}", title, columns, rows, charts=(chart,)), combinations


def _link_by_link(
    area: str, links: Sequence[Link], bid: Mapping[Shares, float], cleared: Shares | None
) -> tuple[DetailTable, list[Shares]]:
    held = cleared or existing_shares(links)
    points = [
        (place, shares)
        for place in range(len(links))
        for shares in sorted(bid)
        if shares[:place] + shares[place + 1 :] == held[:place] + held[place + 1 :]
    ]
    others = f"other links at their {'auctioned' if cleared else 'existing'} shares"
    table = DetailTable(
        f"bid_of_{area}",
        f"Bid of {area}, one link at a time",
        (Column("Link"), Column("Share", "%"), _BID),
        tuple((links[place].name, shares[place], bid[shares]) for place, shares in points),
        note=f"With its {others}. The whole bid has {len(bid):,} combinations.",
        charts=(Chart("lines", f"Bid of {area}, {others}", 1, (2,), "Bid", split_by=0),),
    )
    return table, [shares for _, shares in points]
