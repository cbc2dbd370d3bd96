"""The capacity bids table, as combinations of shares on each area's own links."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import link_areas
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

Shares = tuple[float, ...]
"""A share for each of an area's links, in the study's order of links."""

USUAL_GRID = (0.0, 0.1, 0.2, 0.3, 0.4)
MOST_COMBINATIONS = 100_000  # for one area: each is a row of the table, and they multiply with every link


@dataclass(frozen=True)
class BidRow:
    """A readable row of the capacity bids table: what a combination of shares is worth to an area."""

    row: int
    area: str
    shares: Shares
    value: float


def share_key(share: float) -> float:
    """Rounds a share for comparing, so that a computed 0.30000000000000004 equals a typed 0.3."""
    return round(share, 9)


def links_by_area(study: Study) -> dict[str, list[Link]]:
    found: dict[str, list[Link]] = {area: [] for area in study.table("areas").row_of_id}
    for link in find_links(study):
        found[link.area_a].append(link)
        found[link.area_b].append(link)
    return found


def existing_shares(links: Iterable[Link]) -> Shares:
    return tuple(share_key(link.existing_share) for link in links)


def links_of_columns(table: Table, links: Sequence[Link]) -> dict[str, Link]:
    """The link of each series column, whose header may name the areas in either order or letter case."""
    exact = {frozenset((link.area_a, link.area_b)): link for link in links}
    folded = {frozenset(map(str.casefold, border)): link for border, link in exact.items()}
    found = {}
    for column in table.series_columns:
        border = link_areas(column)
        if link := exact.get(frozenset(border)) or folded.get(frozenset(map(str.casefold, border))):
            found[column] = link
    return found


def bid_rows(study: Study) -> Iterator[BidRow]:
    """The bids that can be read. A blank on one of the area's own links is the existing share."""
    table, own_links = study.table("capacity_bids"), links_by_area(study)
    columns = links_of_columns(table, find_links(study))
    for row, record in enumerate(table.records()):
        given = {link.name: record[column] for column, link in columns.items() if record[column] is not None}
        shares = [given.get(link.name, link.existing_share) for link in own_links.get(record["area"], ())]
        if record["area"] in own_links and all(
            isinstance(cell, float) for cell in (*shares, record["value"])
        ):
            yield BidRow(row, record["area"], tuple(map(share_key, shares)), record["value"])


def bids_by_area(study: Study) -> dict[str, dict[Shares, float]]:
    """Each area's value for each combination of shares. All accept the existing shares, at 0."""
    bids = {area: {existing_shares(links): 0.0} for area, links in links_by_area(study).items()}
    for bid in bid_rows(study):
        bids[bid.area][bid.shares] = bid.value
    return bids


def with_bids(study: Study, bids: Mapping[str, Mapping[Shares, float]]) -> Study:
    """Replaces the bids of these areas and keeps those of the others."""
    table, own_links = study.table("capacity_bids"), links_by_area(study)
    links = find_links(study)
    names = {column: link.name for column, link in links_of_columns(table, links).items()}
    kept = [
        {names.get(column, column): cell for column, cell in record.items() if cell is not None}
        for record in table.records()
        if record["area"] not in bids
    ]
    added = [
        {
            "area": area,
            "value": value,
            **{link.name: share for link, share in zip(own_links[area], shares, strict=True)},
        }
        for area, bid in bids.items()
        for shares, value in bid.items()
    ]
    headed = Table.empty("capacity_bids").with_series_columns(link.name for link in links)
    joined = headed.with_rows_added([*kept, *added])
    return study.with_tables(joined) if kept else study.with_replaced(joined)


def link_grid(link: Link, grid: Iterable[float]) -> list[float]:
    """The shares of the grid that the link allows, and its existing share."""
    allowed = {share_key(share) for share in grid if share_key(share) <= share_key(link.max_share)}
    return sorted(allowed | {share_key(link.existing_share)})


def combination_count(links: Iterable[Link], grid: Sequence[float]) -> int:
    return math.prod(len(link_grid(link, grid)) for link in links)


def share_combinations(area: str, links: Sequence[Link], grid: Sequence[float]) -> list[Shares]:
    count = combination_count(links, grid)
    if count > MOST_COMBINATIONS:
        raise InputError(
            f"{area} has {len(links)} links, so these shares make {count:,} combinations; the limit is "
            f"{MOST_COMBINATIONS:,}. Use fewer shares."
        )
    return list(product(*(link_grid(link, grid) for link in links)))
