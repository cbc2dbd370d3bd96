"""Stores the difference of a time series as `Change`s, each of which can stand for a range of rows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from urllib.parse import quote, unquote

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Flags, Indices
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.scenarios.changes import Change, read_changes, write_changes
from gridgame_gui.study.scenarios.series.difference import ColumnPatch, RowPatch, SeriesDifference
from gridgame_gui.study.scenarios.series.row_names import TimeNames
from gridgame_gui.study.scenarios.series.sharing import shared
from gridgame_gui.study.schema.series import MOST_PERIODS, TIME
from gridgame_gui.study.series.table import TimeColumn, TimeSeriesTable, ValueColumn
from gridgame_gui.study.times import MINUTE

_MOST_VALUES = 1200  # in one change: a value has up to 24 characters, and an Excel cell holds 32,767
_MOST_RUNS = 10  # among so many rows; more are written as one list, with marks for the inherited cells
_REMEMBERED = 64  # changes: a year's column, so that editing a cell writes and reads only its own again
_INHERITED, _BLANK, _TEXT = "*", "blank", "~"
_ONLY_NUMBERS = re.compile(r"[-+0-9.e ]+")
_STEADY_TIMES = re.compile(r"(.+) to (.+) every (-?[1-9][0-9]{0,6}) min")


def write_series_changes(inherited: TimeSeriesTable, difference: SeriesDifference) -> Iterator[Change]:
    """The changes that store a difference. What was read or written before is not written again."""
    yield from write_changes(inherited, difference)
    rows = difference.rows
    if rows and (key := (inherited.name, inherited.times.digest)):
        if key not in rows.written:
            rows.written[key] = tuple(_row_changes(TimeNames(inherited.name, inherited.times), rows))
        yield from rows.written[key]
    names = _names(inherited, rows)
    for column, patch in difference.patches.items():
        if (place := (inherited.name, column, names.times.digest)) not in patch.written:
            patch.written[place] = tuple(_cell_changes(names, len(inherited), column, patch))
        yield from patch.written[place]


def read_series_changes(
    inherited: TimeSeriesTable, changes: Sequence[Change]
) -> tuple[SeriesDifference, dict[Change, str]]:
    """The difference that the changes store, and why each conflicting change does not fit the table."""
    columns, conflicts = read_changes(inherited, [one for one in changes if one.action.endswith("_column")])
    of_rows = tuple(one for one in changes if one.action.endswith("_row"))
    rows = shared((inherited.times.digest, of_rows), _read_rows, inherited, of_rows)
    difference, names = SeriesDifference(**vars(columns), rows=rows), _names(inherited, rows)
    conflicts |= rows.conflicts
    by_column = defaultdict(list)
    for change in changes:
        if change.action == "set":
            by_column[change.column or ""].append(change)
    for column, own in by_column.items():
        if column in inherited.series or column in difference.added_columns:
            patch = shared((names.times.digest, *own), _read_cells, names, own)
            conflicts |= patch.conflicts
            difference.patches[column] = patch
        elif column == TIME.name:
            conflicts |= dict.fromkeys(own, "A time cannot be set. Remove its row, and add another.")
        else:
            conflicts |= dict.fromkeys(own, f"The {inherited.name} table has no column '{column}'.")
    return difference, conflicts


def _names(inherited: TimeSeriesTable, rows: RowPatch) -> TimeNames:
    """The names of the inherited rows and then of the added ones, which are given their values like those."""
    times = inherited.times.followed_by(rows.times) if len(rows.before) else inherited.times
    return TimeNames(inherited.name, times)


def _runs(rows: Indices) -> list[range]:
    parts = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
    return [range(part[0], part[-1] + 1) for part in parts if len(part)]


def _row_changes(names: TimeNames, rows: RowPatch) -> Iterator[Change]:
    for run in _runs(rows.removed):
        yield from (names.change("remove_row", part) for part in names.nameable(run))
    added = TimeNames(names.table, rows.times)
    for number, (run, step) in enumerate(_steady_runs(rows), 1):
        times = cell_text(rows.times.cell(run[0]))
        if len(run) > 1:
            times += f" to {added.name(run[-1])} every {step} min"
        change, before = Change("add_row", names.table, None, TIME.name, times or None), rows.before[run[0]]
        if before < len(names.times.offsets):
            change = names.change("add_row", range(before, before + 1), TIME.name, times)
        yield replace(change, new_row=number)


def _steady_runs(rows: RowPatch) -> Iterator[tuple[range, int]]:
    """The added rows in runs that go to one place and advance by one step, with that step in minutes."""
    times, start = rows.times, 0
    steps = np.diff(times.clock_times)
    is_joined = (np.diff(rows.before) == 0) & (times.offsets[1:] == times.offsets[:-1]) & ~np.isnat(steps)
    minutes = [*np.where(is_joined, steps.astype(np.int64), 0).tolist(), 0] if len(rows.before) else []
    for row, step in enumerate(minutes):
        if not 0 < abs(step) < 10**7 or step != minutes[start]:
            yield range(start, row + 1), minutes[start]
            start = row + 1


def _read_rows(inherited: TimeSeriesTable, changes: tuple[Change, ...]) -> RowPatch:
    names, conflicts = TimeNames(inherited.name, inherited.times), {}
    is_removed, before, times = np.zeros(len(inherited), dtype=bool), list[int](), list[TimeColumn]()
    for change in changes:
        try:
            if change.action == "remove_row":
                removed = names.rows_of(change)
                is_removed[removed.start : removed.stop] = True
            else:
                place = names.rows_of(change)[0] if change.row else len(inherited)
                times.append(_added_times(change, MOST_PERIODS - len(before)))
                before += [place] * len(times[-1].offsets)
        except InputError as reason:
            conflicts[change] = str(reason)
    added = TimeColumn.of([]).followed_by(*times)
    rows = RowPatch(np.flatnonzero(is_removed), np.array(before, dtype=np.int64), added)
    rows.conflicts.update(conflicts)
    rows.written[inherited.name, inherited.times.digest] = tuple(c for c in changes if c not in conflicts)
    return rows


def _added_times(change: Change, most: int) -> TimeColumn:
    if change.column != TIME.name:
        raise InputError(f"A new row of {change.table} is given only its time. Give it values with set.")
    steady = _STEADY_TIMES.fullmatch(change.value or "")
    if not steady or (ends := TimeColumn.of(steady.groups()[:2])).unread:
        return TimeColumn.of([change.value])
    step = int(steady[3]) * MINUTE
    count = int((ends.clock_times[1] - ends.clock_times[0]) // step) + 1
    if not 0 < count <= most:
        raise InputError(f"'{change.value}' must give between 1 and {MOST_PERIODS:,} rows.")
    return TimeColumn(ends.clock_times[0] + np.arange(count) * step, ends.offsets[:1].repeat(count))


def _cell_changes(names: TimeNames, inherited_rows: int, column: str, patch: ColumnPatch) -> Iterator[Change]:
    blocks = patch.rows // _MOST_VALUES + (patch.rows >= inherited_rows)
    for block in np.split(patch.rows, np.flatnonzero(np.diff(blocks)) + 1) if len(blocks) else ():
        is_scattered = np.count_nonzero(np.diff(block) > 1) >= _MOST_RUNS
        for run in [range(block[0], block[-1] + 1)] if is_scattered else _runs(block):
            for rows in names.nameable(run):
                first, stop = np.searchsorted(patch.rows, (rows.start, rows.stop)).tolist()
                if first < stop:
                    yield names.change("set", rows, column, _values_text(patch, range(first, stop), rows))


def _values_text(patch: ColumnPatch, places: range, rows: range) -> str:
    """A lone row's value as it is, or else a word for each row, or one word if they all have the same."""
    if len(rows) == 1:
        return cell_text(patch.values.cell(places[0]))
    numbers = patch.values.numbers[places.start : places.stop]
    if len(places) == len(rows) and not np.isnan(numbers).any():
        return _numbers_text(numbers.tobytes())
    words = list(map(repr, numbers.tolist()))
    for blank in np.flatnonzero(np.isnan(numbers)).tolist():
        unread = patch.values.unread.get(places[blank])
        words[blank] = _TEXT + quote(unread, errors="replace").replace(".", "%2E") if unread else _BLANK
    if len(words) < len(rows):
        given = dict(zip(patch.rows[places.start : places.stop].tolist(), words, strict=True))
        words = [given.get(row, _INHERITED) for row in rows]
    return _joined(words)


@lru_cache(_REMEMBERED)
def _numbers_text(numbers: bytes) -> str:
    return _joined(list(map(repr, np.frombuffer(numbers).tolist())))


def _joined(words: list[str]) -> str:
    words = words[:1] if words.count(words[0]) == len(words) else words
    return f"{' '.join(words)} ".replace(".0 ", " ").rstrip()


def _read_cells(names: TimeNames, changes: Sequence[Change]) -> ColumnPatch:
    count, conflicts = len(names.times.offsets), {}
    is_set, numbers, unread = np.zeros(count, dtype=bool), np.full(count, np.nan), dict[int, str]()
    for change in changes:
        try:
            rows, values = _read_values(change, names.rows_of(change))
            _refuse_second_values(change, names, rows[is_set[rows] & (numbers[rows] != values.numbers)])
        except InputError as reason:
            conflicts[change] = str(reason)
        else:
            is_set[rows], numbers[rows] = True, values.numbers
            unread.update((int(rows[place]), text) for place, text in values.unread.items())
    rows = np.flatnonzero(is_set)
    patch = ColumnPatch(rows, ValueColumn(numbers, unread).taken(rows))
    patch.conflicts.update(conflicts)
    place = names.table, changes[0].column, names.times.digest
    patch.written[place] = tuple(change for change in changes if change not in conflicts)
    return patch


def _refuse_second_values(change: Change, names: TimeNames, rows: Indices) -> None:
    if len(rows):
        time = names.name(int(rows[0]))
        raise InputError(f"The {change.column} of '{time}' in the {change.table} table is set twice.")


def _read_values(change: Change, rows: range) -> tuple[Indices, ValueColumn]:
    """The rows that a change sets, and their values."""
    numbers, text = np.arange(rows.start, rows.stop), change.value or _BLANK
    if len(rows) == 1:
        return numbers, ValueColumn.of([change.value])
    values, is_given = _values_of(text)
    if len(is_given) not in (1, len(rows)):
        raise InputError(
            f"The {change.column} of '{change.row}' in the {change.table} table is given {len(is_given):,} "
            f"values, but those are {len(rows):,} rows."
        )
    places = np.arange(len(rows)) % len(is_given)
    return numbers[is_given[places]], values.taken(places[is_given[places]])


@lru_cache(_REMEMBERED)
def _values_of(text: str) -> tuple[ValueColumn, Flags]:
    """The values of a list, and whether each is given and not inherited."""
    words = text.split()
    if _ONLY_NUMBERS.fullmatch(text):
        try:
            numbers = np.array(words, dtype=float)
        except ValueError:  # such as 1-2, which is kept as text below
            pass
        else:
            if np.isfinite(numbers).all():
                return ValueColumn.of(numbers), np.ones(len(words), dtype=bool)
    cells = (
        None if word in (_BLANK, _INHERITED) else unquote(word[1:]) if word[0] == _TEXT else word
        for word in words
    )
    return ValueColumn.of(cells), np.array([word != _INHERITED for word in words])
