"""A bid workbook for each area to fill in, and the returned workbooks read together."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.atomic import WriteError
from gridgame_gui.formats.common.excel import new_workbook, put, save_workbook
from gridgame_gui.formats.native.workbook import add_table_sheet
from gridgame_gui.formats.tabular.findings import Note
from gridgame_gui.formats.tabular.tables import HELP_SHEET, read_table, with_notes
from gridgame_gui.study.bids import (
    Shares,
    bids_by_area,
    existing_shares,
    links_by_area,
    share_combinations,
    with_bids,
)
from gridgame_gui.study.network.topology import Link
from gridgame_gui.study.problems import InvalidStudyError, Problem, error, errors_in
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import validate

_TO_FILL_IN = PatternFill("solid", fgColor="FFF6D5")


@dataclass(frozen=True)
class ReturnedBids:
    """The bids read from the workbooks that the areas sent back."""

    by_area: dict[str, dict[Shares, float]]
    files: dict[str, str]
    """The name of the file that each area's bid came in."""
    notes: tuple[Note, ...]

    def applied_to(self, study: Study) -> Study:
        """The study with these bids. Areas that returned nothing keep the bids they have."""
        return with_notes(with_bids(study, self.by_area), self.notes, "capacity_bids")


def bid_workbook_paths(study: Study, folder: Path) -> dict[str, Path]:
    """A workbook's path for each area with a link, under a name that Windows allows and tells apart."""
    paths: dict[str, Path] = {}
    for area, links in links_by_area(study).items():
        if links:
            stem = "Bid of " + re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", area)[:80]
            while any(path.stem.casefold() == stem.casefold() for path in paths.values()):
                stem += "_"
            paths[area] = folder / f"{stem}.xlsx"
    return paths


def write_bid_workbooks(study: Study, folder: Path, grid: Sequence[float]) -> dict[str, Path]:
    """Writes each area a workbook with the combinations of shares on its own links, and nothing else."""
    paths, own_links = bid_workbook_paths(study, folder), links_by_area(study)
    combinations = {area: share_combinations(area, own_links[area], grid) for area in paths}
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as cause:
        raise WriteError(folder, cause) from None
    for area, path in paths.items():
        workbook = new_workbook()
        _add_bid_sheet(workbook, area, own_links[area], combinations[area])
        _add_help_sheet(workbook, area, own_links[area], study.setting("currency"))
        save_workbook(workbook, path)
    return paths


def read_bid_workbooks(study: Study, paths: Sequence[Path]) -> ReturnedBids:
    """Reads the bids, or raises with the faults of all files. A blank value refuses its combination."""
    bids: dict[str, dict[Shares, float]] = {}
    files: dict[str, str] = {}
    notes: list[Note] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            imported = read_table(path, "capacity_bids", study)
        except InputError as fault:
            problems.append(Problem("error", str(fault)))
            continue
        table = _without_refused_rows(imported.table)
        notes += imported.notes
        problems += _faults(study, table, files)
        areas = dict.fromkeys(table.values("area"))
        files |= dict.fromkeys(areas, path.name)
        if not problems:
            found = bids_by_area(study.with_tables(table))
            bids |= {area: bid for area, bid in found.items() if area in areas}
    if problems:
        raise InvalidStudyError(problems)
    return ReturnedBids(bids, files, tuple(notes))


def _faults(study: Study, table: Table, files: dict[str, str]) -> Iterator[Problem]:
    if not table.rows:
        yield error(table, None, None, "No row has a value, so there is no bid here.")
    yield from (found for found in errors_in(validate(study.with_tables(table))) if found.table == table.name)
    areas = table.values("area")
    for area in dict.fromkeys(areas):
        if area is not None and area in files:
            yield error(table, areas.index(area), "area", f"{area} has a bid in {files[area]} too. Keep one.")


def _without_refused_rows(table: Table) -> Table:
    """Drops the rows without a value. The others keep their row numbers in the sheet, for messages."""
    origin = table.origin
    assert origin is not None
    unread = {row for row, _ in origin.faults}
    kept = [row for row, value in enumerate(table.values("value")) if value is not None or row in unread]
    places = {row: place for place, row in enumerate(kept)}
    origin = replace(
        origin,
        row_numbers=tuple(origin.row_numbers[row] for row in kept),
        faults={(places[row], column): fault for (row, column), fault in origin.faults.items()},
    )
    return replace(table, rows=tuple(table.rows[row] for row in kept), origin=origin)


def _add_bid_sheet(
    workbook: Workbook, area: str, links: Sequence[Link], combinations: Sequence[Shares]
) -> None:
    table = Table.empty("capacity_bids").with_series_columns(link.name for link in links)
    existing = existing_shares(links)
    rows = [(area, 0.0 if shares == existing else None, *shares) for shares in combinations]
    sheet = add_table_sheet(workbook, table, [table.columns, *rows])
    for number, shares in enumerate(combinations, 2):
        if shares != existing:
            sheet.cell(number, 2).fill = _TO_FILL_IN
    numbers_only = DataValidation("decimal", "-1E14", "1E14", allow_blank=True, showErrorMessage=True)
    numbers_only.error = "Enter a number, or leave it blank."
    numbers_only.add(f"B2:B{len(rows) + 1}")
    sheet.add_data_validation(numbers_only)


def _add_help_sheet(workbook: Workbook, area: str, links: Sequence[Link], currency: str) -> None:
    existing = ", ".join(f"{link.name} {link.existing_share:g}" for link in links)
    lines = (
        f"Capacity bid of {area}",
        "Each row of the first sheet is one combination of shares on your links. A share is the part of the "
        "link's capacity that is set aside for reserve: 0.1 means 10%.",
        f"In the yellow cells, enter what each combination is worth to you, in {currency}, against the "
        "existing shares. The value may be negative.",
        "Leave a value blank to refuse that combination.",
        f"The existing shares ({existing}) are always accepted and are worth 0.",
        "You may add rows, but a share can win only if the area across the link bids on the same share.",
    )
    sheet = workbook.create_sheet(HELP_SHEET)
    sheet.column_dimensions["A"].width = 80
    for row, line in enumerate(lines, 1):
        put(sheet, row, 1, line).alignment = Alignment(wrap_text=True, vertical="top")
    sheet["A1"].font = Font(bold=True, size=14)
