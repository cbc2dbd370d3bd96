"""Reads the values of series in bulk, and only the unusual cells one by one."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, compress
from operator import itemgetter

import numpy as np

from gridgame_gui.formats.common.bulk_numbers import CELLS_AT_ONCE, plain_numbers
from gridgame_gui.formats.tabular.cell_values import CellReader
from gridgame_gui.formats.tabular.sheet import AS_TYPED, RawCell, RawRow, Unreadable
from gridgame_gui.formats.tabular.vocabulary import UnitOfMeasure, read_unit
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.numbers import decimal_marks_shown, read_number
from gridgame_gui.study.schema.spec import ColumnSpec

_WHOLE, _EXPONENT = r"-?(?:0|[1-9][0-9]{0,16}", r"(?:[eE][-+]?[0-9]{1,2})?"
_CERTAIN = {
    ".": re.compile(rf"{_WHOLE}|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+)(?:\.[0-9]+)?{_EXPONENT}"),
    ",": re.compile(rf"{_WHOLE}|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]+)?{_EXPONENT}"),
    "assumed": re.compile(rf"{_WHOLE})(?:\.[0-9]+)?{_EXPONENT}"),
    "unknown": re.compile(rf"{_WHOLE})(?:\.(?:[0-9]{{1,2}}|[0-9]{{4,}}))?"),
}
"""The numbers that have only one reading, by what is known about the decimal mark."""
_LEADING_ZERO = re.compile(r"\n[-+−(]?[^\w\n'.,]{0,3}0")
_ALL_DIGITS_ONE = bytes.maketrans(b"0123456789\0", b"11111111110")


@dataclass(frozen=True)
class Values:
    """A block of cells, row after row."""

    numbers: Floats
    """NaN for a blank or unread cell. Only a cell with a unit of its own is converted yet."""
    unread: dict[int, str | Unreadable]
    own_units: dict[int, UnitOfMeasure]


def cell_blocks(rows: Sequence[RawRow], positions: Sequence[int]) -> Iterator[list[RawCell]]:
    """The cells in these columns, row after row and a few rows at a time."""
    if not positions:
        return
    width, step = max(positions) + 1, CELLS_AT_ONCE // len(positions) + 1
    is_run = list(positions) == list(range(positions[0], width))
    pick = itemgetter(slice(positions[0], width)) if is_run else itemgetter(*positions)
    for first in range(0, len(rows), step):
        block = (row.cells for row in rows[first : first + step])
        whole = (
            cells if len(cells) >= width else [*cells, *[None] * (width - len(cells))] for cells in block
        )
        yield list(chain.from_iterable(map(pick, whole)))


def marks_in(rows: Sequence[RawRow], positions: Sequence[int]) -> set[str]:
    """The decimal marks that the numbers in these columns show."""
    marks: set[str] = set()
    for cells in cell_blocks(rows, positions):
        with suppress(TypeError):
            sum(cells)  # type: ignore[arg-type]
            continue  # there is no text among them
        try:
            text = "\n".join(["", *cells])  # type: ignore[list-item]
        except TypeError:
            text = "\n".join(["", *[cell for cell in cells if type(cell) is str]])
        if "," in text or ("." in text and ("." not in marks or len(cells) < CELLS_AT_ONCE)):
            # Only a number's shape counts, and a leading zero. A million numbers have a few dozen shapes.
            marked = _LEADING_ZERO.sub("\n\0", text).encode("utf-8", "replace").translate(_ALL_DIGITS_ONE)
            shapes = (shape.decode() for shape in set(marked.split(b"\n")))
            marks |= decimal_marks_shown(shape for shape in shapes if not shape.startswith(AS_TYPED))
    return marks


def read_values(
    rows: Sequence[RawRow], positions: Sequence[int], spec: ColumnSpec, reader: CellReader
) -> Values:
    values, first = Values(np.empty(len(rows) * len(positions)), {}, {}), 0
    known: dict[RawCell, tuple[float | str | Unreadable | None, UnitOfMeasure | None]] = {}
    for cells in cell_blocks(rows, positions):
        numbers = values.numbers[first : first + len(cells)]
        for at in _read_certain(cells, numbers, reader):
            cell = cells[at]
            if cell not in known:
                known[cell] = _read_unusual(cell, spec, reader)
            value, unit = known[cell]
            if isinstance(value, str | Unreadable):
                values.unread[first + at] = value
            elif value is not None:
                numbers[at] = value
                if unit:
                    values.own_units[first + at] = unit
        first += len(cells)
    return values


def _read_certain(cells: list[RawCell], numbers: Floats, reader: CellReader) -> list[int]:
    """Fills in the numbers that need no thought, and returns the positions of the other filled cells."""
    types, mark = set(map(type, cells)), _mark(reader)
    if types <= {float, type(None)}:
        numbers[:] = np.array(cells, dtype=float)
        is_plain = ~np.isinf(numbers)
    elif (
        types <= {str, type(None)}
        and mark != "unknown"
        and (read := _parsed(list(filter(None, cells)), mark, reader, is_checked=False))
    ):
        numbers[:] = np.nan
        numbers[
            np.fromiter(map(bool, cells), bool, len(cells)) if len(read) < len(cells) else slice(None)
        ] = read
        return []
    else:
        certain = _CERTAIN[mark].fullmatch
        is_text = [type(cell) is str and certain(cell) is not None for cell in cells]
        numbers[:] = [cell if type(cell) is float else np.nan for cell in cells] if float in types else np.nan
        numbers[is_text] = _parsed(list(compress(cells, is_text)), mark, reader, is_checked=True)
        is_plain = np.isfinite(numbers)
    numbers[~is_plain] = np.nan
    return [at for at in np.flatnonzero(~is_plain).tolist() if cells[at] is not None]


def _mark(reader: CellReader) -> str:
    if len(reader.decimal_marks) == 1:
        return next(iter(reader.decimal_marks))
    return "unknown" if reader.decimal_marks or reader.dots_may_group else "assumed"


def _parsed(texts: list, mark: str, reader: CellReader, *, is_checked: bool) -> list[float] | None:
    text = "\n".join(texts).encode("ascii", "replace")
    grouping = b"." if mark == "," else b","
    if grouping in text and not is_checked:
        return None
    if mark == "assumed" and b"." in text:
        reader.assumed_decimal_point = next(each for each in texts if "." in each)
    return plain_numbers(text.translate(bytes.maketrans(b",\n", b".,"), grouping), len(texts))


def _read_unusual(
    cell: RawCell, spec: ColumnSpec, reader: CellReader
) -> tuple[float | str | Unreadable | None, UnitOfMeasure | None]:
    if isinstance(cell, Unreadable) and cell.text == "#N/A":
        cell = cell.text
    value = reader.read(cell, spec)
    written = read_number(cell) if isinstance(cell, str) and isinstance(value, float) else None
    return value, read_unit(written.unit, reader.currency) if written and written.unit else None
