"""CSV and other delimited text, to and from rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.bulk_numbers import CellSyntax, value_rows
from gridgame_gui.formats.common.files import MOST_COLUMNS
from gridgame_gui.formats.tabular.sheet import AS_TYPED, RawCell, Sheet, check_sheet_size, filled_rows
from gridgame_gui.formats.tabular.vocabulary import header_keys, name_key
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.series.table import TimeSeriesTable

_SEPARATORS = ",;\t|"
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ ,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 64_000, 60  # the separator is guessed from this much, for speed
# A spreadsheet would run these as formulas, so they are written behind an apostrophe. So is text that starts
# with apostrophes and goes on like that, which makes the rule reversible and leaves 's-Hertogenbosch alone.
_FORMULA_LIKE = re.compile(r"'*+[=+\-@]")
_IN_NUMBERS = b"0123456789.,-+eE:/"  # and in dates and clock times
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]')


def delimited_sheet(text: str, title: str, place: str) -> Sheet:
    """Reads text as a sheet, with the separator that it declares or else the one that fits it best."""
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(
            _SEPARATORS, key=lambda candidate: _separator_score(text[:_SAMPLE_CHARACTERS], candidate)
        )
    if separator not in _SEPARATORS:
        raise InputError(f"{place}: '{separator}' cannot separate cells. Use commas, semicolons or tabs.")
    check_sheet_size(place, text.count("\n") or text.count("\r"), 0, text.count(separator))
    rows = map(_raw_cells, split_rows(text, separator, place))
    return Sheet(title, place, filled_rows(rows, place), separator)


def split_rows(text: str, separator: str, place: str) -> Iterator[list[str]]:
    if '"' in text and '" ' in text:  # spaces after a closing quote are only padding
        cell = rf'(?:^|(?<=[{separator}\r\n])) *+("(?:[^"]++|"")*+") *+'
        text = re.sub(cell, r"\1", text)
    # A StringIO would take four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "surrogatepass")), "utf-8", "surrogatepass", "")
    rows_read = 0
    try:
        for line in lines:
            if '"' in line or len(line) > csv.field_size_limit():  # a quoted cell may run on over lines
                row = next(
                    csv.reader(chain([line], lines), delimiter=separator, skipinitialspace=True, strict=True)
                )
            else:
                row = line.rstrip("\r\n").split(separator)
            rows_read += 1
            if len(row) > MOST_COLUMNS:
                check_sheet_size(place, 0, len(row), 0)
            yield row
    except csv.Error:
        raise InputError(
            f"{place}, row {rows_read + 1}: a cell's opening quote is not closed at the end of the cell, "
            "or the cell is far too long."
        ) from None


def _separator_score(sample: str, separator: str) -> tuple[int, int]:
    """The most known headers that a separator gives in a row, and the most rows it cuts to one length."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    rows = list(islice((row for row in reader if any(row)), _SAMPLE_ROWS))
    known = (sum(name_key(re.split(r"[(\[]", cell)[0]) in header_keys() for cell in row) for row in rows)
    lengths = Counter(len(row) for row in rows if 1 < len(row) <= MOST_COLUMNS)
    return max(known, default=0), max(lengths.values(), default=0)


def _raw_cells(cells: list[str]) -> list[RawCell]:
    """The row's cells. Plain numbers need no mending, which is quicker to see for all of them at once."""
    rest = cells[1:]
    if "".join(rest).encode("ascii", "replace").translate(None, _IN_NUMBERS):
        return list(map(_unescaped, cells))
    return [_unescaped(cells[0]), *(rest if all(rest) else [cell or None for cell in rest])]


def _unescaped(cell: str) -> RawCell:
    cell = cell.strip()
    if cell.startswith("'") and _FORMULA_LIKE.match(cell):
        return cell[1:]
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:  # keeps 007 whole in Excel
        return cell[2:-1].strip() or None
    return cell or None


def csv_bytes(rows: Iterable[Sequence[str | float | bool | None]]) -> bytes:
    """The rows as CSV in UTF-8 with a byte order mark, by which Excel knows the encoding."""
    lines = (",".join(map(_written, row)) + "\r\n" for row in rows)
    return "".join(lines).encode("utf-8-sig", "replace")


def series_csv_bytes(header: Sequence[Cell], table: TimeSeriesTable) -> bytes:
    """A series as CSV, with an apostrophe before each cell that is to stay as typed."""
    syntax = CellSyntax(lambda text: _written(AS_TYPED + text).encode("utf-8", "replace"), b"", b",")
    times = [str(cell).encode("utf-8", "replace") for cell in table.times]
    for row in np.flatnonzero(np.isnat(table.times.clock_times)).tolist():
        times[row] = syntax.text(table.times.unread.get(row, ""))
    rows = (b"%s%s\r\n" % row for row in zip(times, value_rows(table, syntax), strict=True))
    return b"".join([csv_bytes([header]), *rows])


def _written(cell: str | float | bool | None) -> str:
    if not isinstance(cell, str):
        return cell_text(cell)
    escaped = "'" + cell if _FORMULA_LIKE.match(cell) else cell
    # The csv module would not quote the other separators, at which some spreadsheets also cut.
    return '"' + escaped.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else escaped
