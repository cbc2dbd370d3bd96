"""Millions of numbers to and from text, exactly, and ten times as fast as `repr` and `float` can."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import orjson

from gridgame_gui.study.series.table import TimeSeriesTable

CELLS_AT_ONCE = 100_000  # few enough to stay in the cache, and to let the window's thread have its turn


@dataclass(frozen=True)
class CellSyntax:
    """How a format writes the cells of a row."""

    text: Callable[[str], bytes]
    blank: bytes
    separator: bytes
    before_number: bytes = b""
    after_number: bytes = b""


def value_rows(table: TimeSeriesTable, syntax: CellSyntax) -> Iterator[bytes]:
    """Each row of a series without its time, every cell led by the separator."""
    columns = list(table.series.values())
    if not columns:
        yield from [b""] * len(table)
        return
    unread: dict[int, dict[int, str]] = defaultdict(dict)
    for position, column in enumerate(columns):
        for row, text in column.unread.items():
            unread[row][position] = text
    step = CELLS_AT_ONCE // len(columns) + 1
    for first in range(0, len(table), step):
        block = np.column_stack([column.numbers[first : first + step] for column in columns])
        numbers = orjson.dumps(np.ascontiguousarray(block), option=orjson.OPT_SERIALIZE_NUMPY)
        lines = numbers.replace(b".0,", b",").replace(b".0]", b"]")[2:-2].split(b"],[")
        has_blank = np.any(np.isnan(block), axis=1).ravel().tolist()
        for row, line in enumerate(lines, first):
            yield _row(line, has_blank[row - first], unread.get(row), syntax)


def _row(line: bytes, has_blank: bool, unread: dict[int, str] | None, syntax: CellSyntax) -> bytes:
    before, after = syntax.separator + syntax.before_number, syntax.after_number
    if not unread:
        cells = before + line.replace(b",", after + before) + after
        return (
            cells.replace(before + b"null" + after, syntax.separator + syntax.blank) if has_blank else cells
        )
    return b"".join(
        before + number + after
        if number != b"null"
        else syntax.separator + (syntax.text(unread[position]) if position in unread else syntax.blank)
        for position, number in enumerate(line.split(b","))
    )


def plain_numbers(text: bytes, count: int) -> list[float] | None:
    """The values of so many numbers such as -1.5e3 between commas, or None if the text is anything else.

    One that is written as a whole number is an `int`.
    """
    if text.translate(None, b"0123456789.,-+eE"):
        return None
    try:
        numbers = orjson.loads(b"[" + text + b"]")
    except orjson.JSONDecodeError:
        return None
    return numbers if len(numbers) == count else None
