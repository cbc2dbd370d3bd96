"""Checks of the capacity bids against the links. Safe on a study that has other errors."""

from collections.abc import Iterator, Mapping

from gridgame_gui.study.bids import Shares, bid_rows, existing_shares, links_by_area, links_of_columns
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.problems import Problem, error
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table


def bid_problems(study: Study) -> Iterator[Problem]:
    table = study.table("capacity_bids")
    if not table.rows:
        return
    columns = links_of_columns(table, find_links(study))
    misplaced = list(_misplaced_shares(study, table, columns))
    yield from misplaced
    yield from _combination_problems(study, table, unread={problem.row for problem in misplaced})


def _misplaced_shares(study: Study, table: Table, columns: Mapping[str, Link]) -> Iterator[Problem]:
    areas = study.table("areas").row_of_id
    for row, (area, _, *cells) in enumerate(table.rows):
        seen = set()
        for column, cell in zip(table.series_columns, cells, strict=True):
            if cell is None or area not in areas:
                continue
            link = columns.get(column)
            if link is None:
                yield error(table, row, column, f"'{column}' is not a link. A link is named like A1:A2.")
            elif area not in (link.area_a, link.area_b):
                message = (
                    f"{area} does not touch the link {link.name}, so it cannot bid on it. Leave this blank."
                )
                yield error(table, row, column, message)
            elif link in seen:
                yield error(table, row, column, f"Another column of this row gives the share of {link.name}.")
            seen.add(link)


def _combination_problems(study: Study, table: Table, unread: set[int | None]) -> Iterator[Problem]:
    existing = {area: existing_shares(links) for area, links in links_by_area(study).items()}
    first_rows: dict[tuple[str, Shares], int] = {}
    for bid in bid_rows(study):
        if bid.row in unread:
            continue
        first = first_rows.setdefault((bid.area, bid.shares), bid.row)
        if first != bid.row:
            number = table.origin.row_numbers[first] if table.origin else first + 1
            message = (
                f"This combination of shares is repeated: {bid.area} already bids on it in row {number}."
            )
            yield error(table, bid.row, "value", message)
        elif bid.shares == existing[bid.area] and bid.value != 0:
            message = (
                f"The existing shares must be worth 0, not {bid.value:g}: a bid is what a change is worth."
            )
            yield error(table, bid.row, "value", message)
