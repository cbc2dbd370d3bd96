"""Finds the CSV files of an RTS-GMLC download, and reads their columns."""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.encodings import unicode_text
from gridgame_gui.formats.common.files import find_path, read_bytes
from gridgame_gui.formats.tabular import Sheet, read_sheets
from gridgame_gui.formats.tabular.cell_values import CellReader
from gridgame_gui.formats.tabular.sheet import RawRow, check_sheet_size, column_letters, raw_text
from gridgame_gui.formats.tabular.sheet_files.delimited import delimited_sheet
from gridgame_gui.formats.tabular.vocabulary import name_key
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.numbers import decimal_marks_shown
from gridgame_gui.study.schema.spec import number
from gridgame_gui.study.table import Origin

_NUMBER = number("", "", "")
_SAMPLE_ROWS = 200  # the decimal mark is judged from these, since a series file holds a whole year


def find_source_data(folder: Path) -> Path | None:
    """Finds the SourceData folder from itself, from RTS_Data or from the download's root."""
    for inside in (folder, folder / "SourceData", folder / "RTS_Data" / "SourceData"):
        found = [path for name in ("bus", "branch", "gen") if (path := find_path(inside / f"{name}.csv"))]
        if len(found) >= 2:  # with one missing it is still meant, and the message will name that one
            return found[0].parent
    return None


@dataclass(frozen=True)
class SourceFile:
    """One CSV file of the download, whose columns are read by their headers."""

    sheet: Sheet

    @classmethod
    def read(cls, path: Path, encoding: str | None = None) -> "SourceFile":
        sheet = read_sheets(path, encoding=encoding)[0]
        if not sheet.rows:
            raise InputError(f"{sheet.place} is empty.")
        return cls(sheet)

    @cached_property
    def rows(self) -> list[RawRow]:
        return list(self.sheet.rows[1:])

    def row_number(self, position: int) -> int:
        return self.rows[position].number

    def has(self, column: str) -> bool:
        return name_key(column) in self._positions

    def origin(self, is_kept: Iterable[bool] | None = None) -> Origin:
        """The file's row numbers, of all rows or of those kept, so that a problem can name its row."""
        rows = self.rows if is_kept is None else compress(self.rows, is_kept)
        return Origin(self.sheet.place, tuple(row.number for row in rows), {})

    def texts(self, column: str) -> list[str]:
        position = self._position(column)
        return [raw_text(row.cell(position)) for row in self.rows]

    def ids(self, column: str) -> list[str]:
        return list(map(id_text, self.texts(column)))

    def numbers(self, column: str, at: Indices | None = None, *, may_be_blank: bool = False) -> Floats:
        """A column's numbers, in all rows or in those at these positions. NA is blank, which reads as NaN."""
        position, rows = self._position(column), self.rows if at is None else [self.rows[row] for row in at]
        reader = CellReader("$", self._decimal_marks)
        values = [reader.read(row.cell(position), _NUMBER) for row in rows]
        for row, value in zip(rows, values, strict=True):
            if not (isinstance(value, float) or (value is None and may_be_blank)):
                raise InputError(
                    f"{self.sheet.place}, cell {column_letters(position)}{row.number} ({column}): "
                    f"'{raw_text(row.cell(position))}' is not a number."
                )
        return np.array(values, dtype=float)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name_key(raw_text(cell)): position for position, cell in enumerate(self.sheet.rows[0].cells)}

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks_shown(raw_text(cell) for row in self.rows[:_SAMPLE_ROWS] for cell in row.cells)

    def _position(self, column: str) -> int:
        if not self.has(column):
            raise InputError(f"{self.sheet.place} has no column '{column}'.")
        return self._positions[name_key(column)]


@dataclass(frozen=True, eq=False)
class _PlainNumbers(SourceFile):
    """A file with nothing but plain numbers below its header. Its sheet holds only the first rows."""

    cells: Floats

    def row_number(self, position: int) -> int:
        return position + 2

    def numbers(self, column: str, at: Indices | None = None, *, may_be_blank: bool = False) -> Floats:
        return self.cells[slice(None) if at is None else at, self._position(column)]


def read_numbers(path: Path, encoding: str | None) -> SourceFile:
    """Reads a long file of numbers at once, or cell by cell if any of them needs tolerance or an error."""
    try:
        plain = _plain_numbers(unicode_text(read_bytes(path), path.name) or "", path)
    except (ValueError, InputError):
        plain = None
    return plain or SourceFile.read(path, encoding)


def _plain_numbers(text: str, path: Path) -> _PlainNumbers | None:
    import pandas as pd  # late, so that the window opens without it

    first_lines = text.split("\n", _SAMPLE_ROWS + 1)[: _SAMPLE_ROWS + 1]
    sample = SourceFile(delimited_sheet("\n".join(first_lines), path.stem, path.name))
    separator, marks = sample.sheet.separator or ",", sample._decimal_marks or {"."}
    body = text.partition("\n")[2].rstrip().encode()
    if not sample.rows or len(marks) > 1 or separator in marks:
        return None
    (mark,) = marks
    if body.translate(None, f"0123456789+-eE \r\n{separator}{mark}".encode()):
        return None
    height, width = body.count(b"\n") + 1, len(sample.sheet.rows[0].cells)
    check_sheet_size(path.name, height, width, body.count(separator.encode()))
    cells = pd.read_csv(io.BytesIO(body), sep=separator, decimal=mark, header=None, dtype=float).to_numpy()
    is_plain = cells.shape == (height, width) and np.isfinite(cells).all()
    return _PlainNumbers(sample.sheet, cells + 0.0) if is_plain else None
