"""What an auction needs, and bids that are valid but cannot do what their area probably meant."""

from collections.abc import Iterator
from dataclasses import replace

from gridgame_gui.markets.reserve_exchange.interface import network_problems
from gridgame_gui.study.bids import bids_by_area, links_by_area, links_of_columns, share_key
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.problems import Problem, error, warning
from gridgame_gui.study.series.horizon import WIND_SERIES, series_in
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text


def has_network(study: Study) -> bool:
    return bool(study.table("buses").rows and study.table("units").rows)


def needs_derived_bids(study: Study) -> bool:
    return has_network(study) and not study.table("capacity_bids").rows and bool(find_links(study))


def problems_of_the_hour(study: Study) -> Iterator[Problem]:
    """The network's problems at its fixed values, with a hint where the wind is given as series."""
    hint = " The auction is for one hour, and reads no series." if series_in(study, WIND_SERIES) else ""
    for found in network_problems(study):
        yield replace(found, message=found.message + hint) if found.table == "wind_scenarios" else found


def find_problems(study: Study) -> Iterator[Problem]:
    bids = study.table("capacity_bids")
    if not study.table("areas").rows:
        yield error(study.table("areas"), None, None, "Add the areas that take part in the auction.")
    elif not find_links(study):
        yield warning(study.table("links"), None, None, "There are no links, so there is nothing to auction.")
    elif needs_derived_bids(study):
        yield from problems_of_the_hour(study)
    elif not bids.rows:
        yield warning(bids, None, None, "There are no bids yet, so every link keeps its existing share.")
    else:
        yield from bid_warnings(study)


def bid_warnings(study: Study) -> Iterator[Problem]:
    """Warns of shares left blank, and of links that the bids leave no way to change."""
    yield from _blank_shares(study)
    yield from _frozen_links(study)


def _blank_shares(study: Study) -> Iterator[Problem]:
    table, own_links = study.table("capacity_bids"), links_by_area(study)
    columns = links_of_columns(table, find_links(study))
    reported = set()
    for row, record in enumerate(table.records()):
        given = {link.name for column, link in columns.items() if record[column] is not None}
        for link in own_links.get(record["area"], ()):
            if link.name not in given and (record["area"], link) not in reported:
                reported.add((record["area"], link))
                message = (
                    f"{record['area']} gives no share for its link {link.name}. Wherever it is blank, it is "
                    f"read as the existing share, {link.existing_share:g}."
                )
                heading = next((name for name, own in columns.items() if own.name == link.name), link.name)
                yield warning(table, row, heading, message)


def _frozen_links(study: Study) -> Iterator[Problem]:
    table, own_links, bids = study.table("capacity_bids"), links_by_area(study), bids_by_area(study)
    bidders = {area for area, bid in bids.items() if len(bid) > 1}
    silent = [area for area, links in own_links.items() if links and area not in bidders]
    if silent:
        frozen = list(dict.fromkeys(link.name for area in silent for link in own_links[area]))
        message = (
            f"There are no bids from {list_text(silent)} beyond the existing shares, so "
            f"{list_text(frozen)} cannot change."
        )
        yield warning(table, None, None, message)
    for link in find_links(study):
        if not {link.area_a, link.area_b} <= bidders or link.max_share == link.existing_share:
            continue
        first, second = (
            {shares[own_links[area].index(link)] for shares in bids[area]}
            for area in (link.area_a, link.area_b)
        )
        common = first & second
        if sum(share <= share_key(link.max_share) for share in common) == 1:
            within = "" if len(common) == 1 else f" within max_share ({link.max_share:g})"
            message = (
                f"The share grids of {link.area_a} and {link.area_b} on {link.name} meet{within} only at the "
                f"existing share, {link.existing_share:g}, so the link cannot change. Have them bid on the "
                "same shares."
            )
            yield warning(table, None, link.name if link.name in table.columns else None, message)
