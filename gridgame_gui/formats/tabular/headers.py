"""Finds a table's header in a sheet, and which column each header names and in what unit."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from gridgame_gui.formats.tabular.sheet import AS_TYPED, RawRow, Sheet, raw_text
from gridgame_gui.formats.tabular.vocabulary import LONGEST_NAME, column_keys, name_key, read_unit
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.numbers import read_number
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study

ROWS_SEARCHED_FOR_THE_HEADER = 30

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]][\s*:]*", re.DOTALL)
_BEFORE_UNIT = re.compile(r"[\s_,]+in[\s_]+|[\s_,]+|\s*/\s*|(?=[%€$£])")
_SERIES_RANK = 1  # a series' name, loosely spelt, ranks just behind a column's own name


@dataclass(frozen=True)
class SheetColumn:
    """One column of a sheet, and the table's column that it is taken for."""

    position: int
    header: str
    target: str | None = None
    """The name of the table's column, or None to leave this one out."""
    unit: str = ""


@dataclass(frozen=True)
class SheetLayout:
    """How a sheet is read as one table: its header row and the meaning of each column."""

    sheet: Sheet
    table: str
    header_index: int
    """The header's index in the sheet's rows, or -1 if there is no header."""
    first_data_index: int
    columns: tuple[SheetColumn, ...]
    """Every column that has a header or holds something."""

    @property
    def data_rows(self) -> list[RawRow]:
        """The rows below the header, without the header's repeats, as at page breaks."""
        rows = self.sheet.rows[self.first_data_index :]
        header = self.sheet.rows[self.header_index].cells if self.header_index >= 0 else []
        return [row for row in rows if row.cells != header or len(self.matched) == 1]

    @property
    def matched(self) -> list[SheetColumn]:
        """The sheet's columns that are taken for one of the table's."""
        return [column for column in self.columns if column.target is not None]

    def with_target(self, position: int, target: str | None) -> SheetLayout:
        """Maps a sheet's column to the operator's chosen target, which any other column then loses."""

        def changed(column: SheetColumn) -> SheetColumn:
            if column.position == position:
                return replace(column, target=target)
            return replace(column, target=None) if column.target == target else column

        return replace(self, columns=tuple(map(changed, self.columns)))


def find_layout(sheet: Sheet, table: str, study: Study, header_index: int | None = None) -> SheetLayout:
    """Matches a sheet to a table. Unless given, the header is the first row that names the most columns."""
    matcher = HeaderMatcher(table, study)
    if header_index is None:
        scores = [_header_score(row, matcher) for row in sheet.rows[:ROWS_SEARCHED_FOR_THE_HEADER]]
        header_index = scores.index(max(scores)) if any(scores) else -1
    header = sheet.rows[header_index] if header_index >= 0 else RawRow(0, ())
    below = sheet.rows[header_index + 1 :]
    used = {at for row in (header, *below) for at, cell in enumerate(row.cells) if cell is not None}
    headers = {position: raw_text(header.cell(position)) for position in sorted(used)}
    matches = {position: matcher.match(text) for position, text in headers.items() if text}
    best: dict[str, int] = {}
    for found in filter(None, matches.values()):
        best[found.column] = min(found.rank, best.get(found.column, found.rank))
    columns = []
    for position, text in headers.items():
        match = matches.get(position)
        if match and match.rank == best[match.column]:
            columns.append(SheetColumn(position, text, match.column, match.unit))
        else:
            columns.append(_unmatched(position, text, match is None and _is_series(position, below), matcher))
    layout = SheetLayout(sheet, table, header_index, header_index + 1, tuple(columns))
    return _with_unit_row(layout, matcher) if below and header_index >= 0 else layout


def _header_score(row: RawRow, matcher: HeaderMatcher) -> int:
    """How many fixed columns a row names. Series do not count, as a row of data may hold farms' names."""
    matches = (matcher.match(cell) for cell in row.cells if isinstance(cell, str))
    return len({match.column for match in matches if match} & set(matcher.spec.column_names))


def _is_series(position: int, rows: Sequence[RawRow]) -> bool:
    cells = (row.cell(position) for row in rows[:ROWS_SEARCHED_FOR_THE_HEADER])
    numbers = (read_number(raw_text(cell)) for cell in cells if cell is not None)
    return any(number and not number.unit.isalpha() for number in numbers)


def _unmatched(position: int, header: str, holds_numbers: bool, matcher: HeaderMatcher) -> SheetColumn:
    """A column under an unknown name. Numbers are kept as a series, for validation to ask whose they are."""
    name, unit = next(matcher.readings(header), (header, ""))
    is_series = matcher.spec.series and name.strip() and (holds_numbers or ":" in name[1:-1])
    return SheetColumn(position, header, id_text(name) if is_series else None, unit)


def _with_unit_row(layout: SheetLayout, matcher: HeaderMatcher) -> SheetLayout:
    """Takes the row below the header for the columns' units, if it holds nothing else."""
    row = layout.sheet.rows[layout.first_data_index]
    texts = {column: raw_text(row.cell(column.position)).strip("()[] ") for column in layout.matched}
    units = {column: text for column, text in texts.items() if text and text != "-"}
    if not units or not all(
        matcher.spec.column(column.target or "").is_numeric
        and text != "1"
        and read_unit(text, matcher.currency)
        for column, text in units.items()
    ):
        return layout
    columns = tuple(replace(column, unit=units.get(column, column.unit)) for column in layout.columns)
    return replace(layout, first_data_index=layout.first_data_index + 1, columns=columns)


@dataclass(frozen=True)
class HeaderMatch:
    """The column that a header names, with the unit that it states."""

    column: str
    unit: str = ""
    rank: int = 0
    """How loose the spelling is. Of two headers for one column, the lower rank wins."""


class HeaderMatcher:
    """Matches headers to the columns of one table, by any of their spellings."""

    def __init__(self, table: str, study: Study) -> None:
        self.spec = TABLES[table]
        self.currency: str = study.setting("currency")
        self.owners = series_column_names(table, study)
        self._by_key: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for column in self.spec.columns:
            for rank, key in enumerate(column_keys(column)):
                self._by_key[key].append((rank, column.name))
        owner_keys = Counter(map(name_key, self.owners))
        for owner in self.owners:
            if (key := name_key(owner)) and owner_keys[key] == 1:
                self._by_key[key].append((_SERIES_RANK, owner))

    def match(self, header: str) -> HeaderMatch | None:
        if header in self.spec.column_names or header in self.owners:
            return HeaderMatch(header)
        if self.spec.series and header.startswith(AS_TYPED):
            return HeaderMatch(header[1:])
        for name, unit in self.readings(header):
            if id_text(name) in self.owners:
                return HeaderMatch(id_text(name), unit)
            if candidates := self._by_key.get(name_key(name)):
                matches = (HeaderMatch(column, unit, rank) for rank, column in candidates)
                return min(matches, key=self._preference)
        return None

    def _preference(self, match: HeaderMatch) -> tuple[bool, int]:
        """Sorts matches whose unit suits first, since only that tells Load (MVAr) from Load (MW)."""
        unit = read_unit(match.unit, self.currency)
        return unit is not None and not unit.suits(self.spec.column(match.column)), match.rank

    def readings(self, header: str) -> Iterator[tuple[str, str]]:
        """The ways to cut the header into a name and a unit, the likeliest first."""
        if len(header) > LONGEST_NAME:
            return
        bracketed = _BRACKETED.fullmatch(header)
        unit = re.sub(r"^in\s+", "", bracketed[2].strip()) if bracketed else ""
        if bracketed and read_unit(unit, self.currency):
            yield bracketed[1], unit
        for cut in _BEFORE_UNIT.finditer(header):
            tail = header[cut.end() :]
            if cut.start() and len(tail) > tail.isalnum() and read_unit(tail, self.currency):  # not "Price 1"
                yield header[: cut.start()], tail
        yield header, ""
        if bracketed:
            yield bracketed[1], unit


def series_column_names(table: str, study: Study) -> dict[str, None]:
    """The names that a table's series columns may have, such as the wind farms' ids, in order."""
    series = TABLES[table].series
    if series is None or series.refers_to is None:
        return {}
    if series.refers_to != "links":
        return dict.fromkeys(study.table(series.refers_to).row_of_id)
    return dict.fromkeys(link.name for link in find_links(study))
