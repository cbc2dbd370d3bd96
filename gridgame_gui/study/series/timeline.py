"""The intervals that the rows of one series cover, and its means over any periods."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.series.table import TimeColumn
from gridgame_gui.study.times import MINUTE, NO_OFFSET, Clock, Times

_NO_ROW = -1


@dataclass(frozen=True, eq=False)
class Timeline:
    """A series' intervals in order of time. A gap and a repeated time are intervals that have no row."""

    edges: Times
    """The start of each interval, and then the end of the last."""
    rows: Indices
    step: np.timedelta64
    """The usual length of an interval."""
    repeated_rows: Indices
    """The rows whose time an earlier row has, in order of time."""
    skipped_rows: Indices
    """The rows whose time the clock skips. They are not used."""
    instants: Times
    """The start of each row."""

    @staticmethod
    @lru_cache(maxsize=64)
    def of(times: TimeColumn, clock: Clock, lone_step: np.timedelta64) -> Timeline:
        """The timeline of a column with no unread time. A lone row lasts for `lone_step`."""
        instants = _instants(times, clock)
        skipped = np.isnat(instants)
        order = np.argsort(instants, kind="stable")[: np.count_nonzero(~skipped)]
        starts, first, counts = np.unique(instants[order], return_index=True, return_counts=True)
        lengths, how_often = np.unique(np.diff(starts), return_counts=True)
        step = lengths[how_often.argmax()] if len(lengths) else lone_step
        ends = _ends(starts, step, clock)
        edges = merged(starts, ends)
        rows = np.full(max(len(edges) - 1, 0), _NO_ROW)
        rows[np.searchsorted(edges, starts)] = np.where(counts == 1, order[first], _NO_ROW)
        return Timeline(edges, rows, step, np.delete(order, first), np.flatnonzero(skipped), instants)

    def gaps(self, since: np.datetime64, until: np.datetime64) -> list[tuple[np.datetime64, np.datetime64]]:
        """The start and end of each stretch that no row covers, if it touches the given one."""
        starts, ends = self.edges[:-1], self.edges[1:]
        is_gap = (self.rows == _NO_ROW) & (ends > since) & (starts < until)
        is_gap[is_gap] = ~np.isin(starts[is_gap], self.instants[self.repeated_rows])
        return list(zip(starts[is_gap], ends[is_gap], strict=True))

    def rows_within(self, since: np.datetime64, until: np.datetime64) -> Flags:
        """Whether each row's interval touches that stretch of time."""
        return (self.instants + self.step > since) & (self.instants < until)

    def means(self, columns: Sequence[Floats], starts: Times, length: np.timedelta64) -> Floats:
        """Periods by columns: a finer series is averaged and a coarser one held. NaN where data lack."""
        inside = self.edges[(self.edges > starts[0]) & (self.edges < starts[-1] + length)]
        period = np.searchsorted(starts, inside, side="right") - 1
        pieces = merged(starts, inside[inside < starts[period] + length])
        rows = np.append(self.rows, _NO_ROW)[np.searchsorted(self.edges, pieces, side="right") - 1]
        values: Iterable[Floats] = (np.append(column, np.nan)[rows] for column in columns)
        if len(pieces) > len(starts):
            values = _averaged(values, pieces, starts, length)
        return np.array(list(values)).reshape(len(columns), len(starts)).T


def merged(times: Times, others: Times) -> Times:
    """The distinct times of two sorted arrays, in order. `np.union1d` takes twenty times as long."""
    both = np.sort(np.append(times, others), kind="stable")
    return both[np.append(True, both[1:] != both[:-1])] if len(both) else both


def _averaged(
    columns: Iterable[Floats], pieces: Times, starts: Times, length: np.timedelta64
) -> Iterable[Floats]:
    first, period = np.searchsorted(pieces, starts), np.searchsorted(starts, pieces, side="right") - 1
    weights = (
        np.minimum(np.append(pieces[1:], pieces[-1] + length), starts[period] + length) - pieces
    ) / length
    for column in columns:
        # As differences from the first piece, so that a constant stays exactly what it is.
        yield column[first] + np.add.reduceat(weights * (column - column[first][period]), first)


def _instants(times: TimeColumn, clock: Clock) -> Times:
    """Of two rows in the hour that the clock shows twice, the one that stands nearer the start is first."""
    first, last = clock.readings(times.clock_times)
    twice = np.flatnonzero((first < last) & (times.offsets == NO_OFFSET))
    twice = twice[::-1] if times.clock_times[0] > times.clock_times[-1] else twice
    second = np.delete(twice, np.unique(times.clock_times[twice], return_index=True)[1])
    first[second] = last[second]
    return np.where(times.offsets == NO_OFFSET, first, times.clock_times - times.offsets * MINUTE)


def _ends(starts: Times, step: np.timedelta64, clock: Clock) -> Times:
    """A row lasts one step. Steps of over an hour follow the clock, and those from month to month too."""
    clock_times = clock.clock_times(starts)
    months = clock_times.astype("datetime64[M]")
    if len(starts) > 1 and (months == clock_times).all():
        ends = clock.instants((months + np.diff(months).min()).astype("datetime64[m]"))
    elif step > 60 * MINUTE:
        ends = np.where(np.isin(starts + step, starts), starts + step, clock.instants(clock_times + step))
    else:
        ends = starts + step
    return np.minimum(ends, np.append(starts[1:], ends[-1:]))
