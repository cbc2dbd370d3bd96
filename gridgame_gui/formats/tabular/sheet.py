"""A sheet of a workbook, or a CSV file, as the cells it holds and before they mean anything."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gridgame_gui.formats.common.files import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, LimitError
from gridgame_gui.study.cells import cell_text

AS_TYPED = "'"
"""In front of a header, or of a cell that should be a number or a choice: take the rest as it stands."""


class Percentage(float):
    """A fraction that its cell shows as a percentage."""


@dataclass(frozen=True)
class Unreadable:
    text: str
    reason: str


RawCell = str | float | bool | Unreadable | None


class RawRow(NamedTuple):
    number: int
    """As a spreadsheet shows it."""
    cells: Sequence[RawCell]

    def cell(self, position: int) -> RawCell:
        return self.cells[position] if position < len(self.cells) else None


@dataclass(frozen=True)
class Sheet:
    title: str
    """A sheet's name, or a CSV file's without its suffix."""
    place: str
    rows: Sequence[RawRow]
    """Those that are not empty. Text is stripped, and a blank cell is None."""
    separator: str | None = None
    """None for a workbook."""
    assumptions: tuple[str, ...] = ()


def raw_text(cell: RawCell) -> str:
    return cell.text if isinstance(cell, Unreadable) else cell_text(cell)


def column_letters(position: int) -> str:
    """A for 0, AA for 26."""
    before, last = divmod(position, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def filled_rows(rows: Iterable[Sequence[RawCell]], place: str) -> list[RawRow]:
    filled, cell_count = [], 0
    for number, cells in enumerate(rows, 1):
        cell_count += len(cells)
        if cells.count(None) < len(cells):
            filled.append(RawRow(number, cells))
        check_sheet_size(place, len(filled), len(cells), cell_count)
    return filled


def check_sheet_size(place: str, rows: int, columns: int, cells: int) -> None:
    if rows > MOST_ROWS:
        raise LimitError(place, f"it has more than {MOST_ROWS:,} rows")
    if columns > MOST_COLUMNS:
        raise LimitError(place, f"it has more than {MOST_COLUMNS:,} columns")
    if cells > MOST_CELLS:
        raise LimitError(place, f"it has more than {MOST_CELLS:,} cells")
