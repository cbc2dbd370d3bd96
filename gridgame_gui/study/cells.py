"""Cell values: from what was typed or read to the column's type, and back to text.

Also the names that are made of other names: the link `A1:A2`, the coalition `A1+A2` and the copy `L14 (2)`.
"""

from __future__ import annotations

import csv
import math
import re
import unicodedata
from collections.abc import Collection, Iterable
from numbers import Real

import numpy as np

from gridgame_gui.study.numbers import plain_number
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.times import time_cell

_WHOLE_WITH_ZERO_DECIMALS = re.compile(r"(-?(?:0|[1-9][0-9]*))\.0+")
_FLAG_WORDS = {
    **dict.fromkeys(("true", "yes", "y", "on", "1"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0"), False),
}


def cell_text(value: Cell) -> str:
    """The shortest text that reads back as the same value."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return value


def id_text(value: object) -> str:
    """A value as an id. 7, 7.0 and "7" are one id, as are both Unicode spellings of ü; "007" stays."""
    text = unicodedata.normalize("NFC", cell_text(_plain(value)))
    whole = _WHOLE_WITH_ZERO_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def to_cell(column: ColumnSpec, value: object) -> Cell:
    """The value in the column's type. What cannot be read stays as text, for validation to report."""
    plain = _plain(value)
    if plain is None:
        return None
    if column.type is CellType.TIME:
        return time_cell(value) or cell_text(plain)
    if column.is_numeric:
        return _to_number(column, plain)
    if column.type is CellType.ID:
        return id_text(plain)
    if column.type is CellType.FLAG:
        return _FLAG_WORDS.get(id_text(plain).lower(), cell_text(plain))
    if column.type is CellType.CHOICE:
        word = re.sub(r"[\s-]+", "_", cell_text(plain).lower())
        return word if word in column.choices or not column.choices else cell_text(plain)
    return cell_text(plain)


def _plain(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip() or None
    if value is None:
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, float | int | Real):
        number = float(value)
        return None if math.isnan(number) else number
    return str(value)


def _to_number(column: ColumnSpec, value: str | float | bool) -> Cell:
    if isinstance(value, float) and math.isfinite(value):
        return value + 0.0  # -0.0 would not survive being written and read
    text = cell_text(value)
    if (number := plain_number(text)) is not None:
        return number
    return text.lower() if text.lower() in column.choices else text


def link_name(area_a: str, area_b: str) -> str:
    return _join((area_a, area_b), ":")


def link_areas(name: str) -> tuple[str, ...]:
    """The areas in a link's name: two, if the name is well formed."""
    return _split(name, ":")


def members_text(members: Iterable[str]) -> str:
    return _join(members, "+")


def parse_members(text: str) -> tuple[str, ...]:
    return _split(text, "+")


def _join(names: Iterable[str], separator: str) -> str:
    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"' if separator in name or name.startswith('"') else name

    return separator.join(map(quoted, names))


def _split(text: str, separator: str) -> tuple[str, ...]:
    try:
        parts = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a line break outside quotes
        parts = text.split(separator)
    return tuple(id_text(part) for part in parts)


def unused_name(wanted: str, taken: Collection[str]) -> str:
    used = {name.casefold() for name in taken}
    name, copies = wanted, 1
    while name.casefold() in used:
        copies += 1
        name = f"{wanted} ({copies})"
    return name
