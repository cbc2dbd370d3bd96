"""How a scenario's time series differs from the one that it inherits.

Rows are numbered as in the inherited table, and those that the scenario adds count on from its last.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gridgame_gui.solving.matrix import Flags, Indices
from gridgame_gui.study.scenarios.changes import Change, Difference, find_column_changes
from gridgame_gui.study.scenarios.row_matching import Origins, match_times, origins_of
from gridgame_gui.study.scenarios.series.sharing import shared
from gridgame_gui.study.series.table import TimeColumn, TimeSeriesTable, ValueColumn, as_time_series
from gridgame_gui.study.table import Table

_NO_ROWS: Indices = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Patch:
    """A part of a difference that is compared by its digest, and remembers the changes that store it."""

    written: dict[object, tuple[Change, ...]] = field(default_factory=dict, init=False, repr=False)
    conflicts: dict[Change, str] = field(default_factory=dict, init=False, repr=False)
    """The changes that were left out of it as it was read, and why."""

    @cached_property
    def digest(self) -> bytes:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Patch) and self.digest == other.digest)


@dataclass(frozen=True, eq=False)
class RowPatch(Patch):
    """The rows that a scenario removes, and the times that it adds, each `before` an inherited row."""

    removed: Indices
    before: Indices
    times: TimeColumn

    def __bool__(self) -> bool:
        return bool(len(self.removed) or len(self.before))

    @cached_property
    def digest(self) -> bytes:
        return self.times.digest + ValueColumn.of(np.append(self.removed, self.before)).digest

    def order(self, count: int) -> Indices:
        """The number of each row of the patched table, if the inherited one has `count` rows."""
        order = np.argsort(np.append(2 * np.arange(count) + 1, 2 * self.before), kind="stable")
        return order[~np.isin(order, self.removed)]


@dataclass(frozen=True, eq=False)
class ColumnPatch(Patch):
    """The cells that a scenario sets in one column, in rising order of their rows."""

    rows: Indices
    values: ValueColumn

    @classmethod
    def of(cls, rows: Indices, values: ValueColumn) -> ColumnPatch:
        """The patch of rows in any order, less those numbered −1."""
        order = np.argsort(rows)[np.count_nonzero(rows < 0) :]
        return cls(rows[order], values.taken(order))

    @cached_property
    def digest(self) -> bytes:
        return self.values.digest + ValueColumn.of(self.rows).digest


_SAME_ROWS = RowPatch(_NO_ROWS, _NO_ROWS, TimeColumn.of([]))
_NO_CELLS = ColumnPatch(_NO_ROWS, ValueColumn.of([]))


@dataclass
class SeriesDifference(Difference):
    """A `Difference` that holds its rows and cells as arrays, in `rows` and `patches` alone."""

    rows: RowPatch = field(default_factory=lambda: _SAME_ROWS)
    patches: dict[str, ColumnPatch] = field(default_factory=dict)

    @property
    def override_count(self) -> int:
        return len(self.rows.before) + sum(len(patch.rows) for patch in self.patches.values())

    def sets(self, row: int, column: str) -> bool:
        rows = self.patches.get(column, _NO_CELLS).rows
        return row in rows[np.searchsorted(rows, row) :][:1]

    def apply(self, inherited: Table) -> tuple[Table, Origins]:
        table, count = as_time_series(inherited).with_series_columns(self.added_columns), len(inherited)
        order, series = self.rows.order(count) if self.rows else np.arange(count), {}
        for name in self._columns(inherited)[1:]:
            column, patch = table.series[name], self.patches.get(name, _NO_CELLS)
            if self.rows or len(patch.rows):
                key = column.digest, self.rows.digest, patch.digest
                column = shared(key, _patched, column, count + len(self.rows.before), patch, order)
            series[name] = column
        times = table.times
        if self.rows:
            times = shared((times.digest, self.rows.digest), _patched_times, times, self.rows.times, order)
        table = TimeSeriesTable.of(table.name, times, series)
        origins = origins_of(np.where(order < count, order, -1))
        return table.with_series_columns_renamed(self.renamed_columns), origins


def _patched(column: ValueColumn, length: int, patch: ColumnPatch, order: Indices) -> ValueColumn:
    sources = np.full(length, -1)
    sources[: len(column.numbers)] = np.arange(len(column.numbers))
    sources[patch.rows] = len(column.numbers) + np.arange(len(patch.rows))
    return column.followed_by(patch.values).taken(sources[order])


def _patched_times(inherited: TimeColumn, added: TimeColumn, order: Indices) -> TimeColumn:
    return inherited.followed_by(added).taken(order)


def find_series_difference(
    inherited: TimeSeriesTable, edited: TimeSeriesTable, earlier: Difference | None
) -> SeriesDifference:
    """The difference that turns `inherited` into `edited`. A row whose time changes is removed and added."""
    earlier = earlier if isinstance(earlier, SeriesDifference) else SeriesDifference()
    rows, count = _find_rows(inherited, edited), len(inherited)
    found = SeriesDifference(rows=earlier.rows if rows == earlier.rows else rows)
    find_column_changes(found, inherited, edited)
    unedited = as_time_series(replace(earlier, renamed_columns={}).apply(inherited)[0]).series
    numbers, inherited = rows.order(count), inherited.with_series_columns(edited.series_columns)
    origins = np.where(numbers < count, numbers, -1)
    for name, column in edited.series.items():
        patch = earlier.patches.get(name, _NO_CELLS)
        if found.rows is not earlier.rows or name not in unedited or unedited[name].digest != column.digest:
            # An override stays one while it is left alone, even if the parent has come to the same value.
            overridden = inherited.series[name].taken(np.where(patch.rows < count, patch.rows, -1))
            is_set = np.isin(numbers, patch.rows[~_differ(patch.values, overridden) & (patch.rows < count)])
            places = np.flatnonzero(is_set | _differ(column, inherited.series[name].taken(origins)))
            new = ColumnPatch.of(numbers[places], column.taken(places))
            patch = patch if new == patch else new
        if len(patch.rows):
            found.patches[name] = patch
    return found


def _find_rows(inherited: TimeSeriesTable, edited: TimeSeriesTable) -> RowPatch:
    if inherited.times.digest == edited.times.digest:
        return _SAME_ROWS
    origins, count = match_times(inherited, edited), len(inherited)
    has_same_time = np.append(inherited.times.keys, 0)[origins] == edited.times.keys
    origins[~has_same_time] = -1
    origins[origins < np.maximum.accumulate(origins)] = -1  # a moved row counts as removed and added
    added = np.flatnonzero(origins < 0)
    removed = np.flatnonzero(~np.isin(np.arange(count), origins))
    return RowPatch(removed, _next_known(origins, count)[added], edited.times.taken(added))


def _next_known(rows: Indices, end: int) -> Indices:
    """For each place, and one beyond the last, the first row from there on that is not −1, or else `end`."""
    known = np.flatnonzero(rows >= 0)
    return np.append(rows[known], end)[np.searchsorted(known, np.arange(len(rows) + 1))]


def _differ(one: ValueColumn, other: ValueColumn) -> Flags:
    differ: Flags = (one.numbers != other.numbers) & ~(np.isnan(one.numbers) & np.isnan(other.numbers))
    differ[[row for row, _ in one.unread.items() ^ other.unread.items()]] = True
    return differ


def with_inherited_cells(
    difference: Difference | None, inherited: TimeSeriesTable, scaled: Table, name: str, rows: Indices
) -> SeriesDifference:
    """The difference in which these rows of a column are as inherited, and so exempt from a scaling."""
    difference = difference if isinstance(difference, SeriesDifference) else SeriesDifference()
    patch, column = difference.patches.get(name, _NO_CELLS), inherited.series[name]
    exempt = rows[_differ(column, as_time_series(scaled).series[name])[rows]]
    kept = np.where(np.isin(patch.rows, rows), -1, patch.rows)
    patch = ColumnPatch.of(np.append(kept, exempt), patch.values.followed_by(column.taken(exempt)))
    return replace(difference, patches={**difference.patches, name: patch})


def renumbered(difference: SeriesDifference, old: TimeSeriesTable, new: TimeSeriesTable) -> SeriesDifference:
    """The difference with its rows and cells restated for a new inherited table, less what that lost."""
    columns = {*new.series_columns, *difference.added_columns}
    rows, patches = (
        difference.rows,
        {name: one for name, one in difference.patches.items() if name in columns},
    )
    if old.times.digest == new.times.digest:
        return replace(difference, patches=patches)
    origins, row_now = match_times(old, new), np.full(len(old), -1)
    row_now[origins[origins >= 0]] = np.flatnonzero(origins >= 0)
    # Where both now have a row for the same time, the scenario's values stand.
    fresh, added_now = np.flatnonzero(origins < 0), np.full(len(rows.before), -1)
    _, own, theirs = np.intersect1d(rows.times.keys, new.times.keys[fresh], return_indices=True)
    added_now[own] = fresh[theirs]
    still = np.flatnonzero(added_now < 0)
    added_now[still] = len(new) + np.arange(len(still))
    removed, number_now = np.sort(row_now[rows.removed]), np.append(row_now, added_now)
    before = _next_known(row_now, len(new))[rows.before[still]]
    patches = {name: ColumnPatch.of(number_now[one.rows], one.values) for name, one in patches.items()}
    return replace(
        difference,
        rows=RowPatch(removed[removed >= 0], before, rows.times.taken(still)),
        patches=patches,
    )
