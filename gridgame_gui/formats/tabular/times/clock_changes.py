"""Puts the rows of a 23- or 25-hour day on the clock, however the file labels them."""

import numpy as np

from gridgame_gui.formats.tabular.times.columns import Stamps
from gridgame_gui.formats.tabular.times.stamps import MINUTES_A_DAY
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.times import MINUTE, Clock, Times

_SUNDAY = 3  # of days since 1970, modulo 7
_END_OF_NIGHT = 4 * 60  # clocks change before this minute of the day
_SPRING_MONTHS = (3, 4, 9, 10)  # in either hemisphere


def occurrences(*keys: np.ndarray) -> Indices:
    """For each row, how many earlier rows have the same keys."""
    order = np.lexsort(keys)
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    counted = np.arange(len(order))
    found = np.empty_like(counted)
    found[order] = counted - np.maximum.accumulate(np.where(is_new, counted, 0))
    return found


def mark_repeats(stamps: Stamps, groups: Indices) -> None:
    """Marks as second the later of a group's two rows with the same time, unless the file has marks."""
    known = stamps.clock_times[~np.isnan(stamps.days)]
    if len(known) and not stamps.is_second.any():
        way = -1 if known[0] > known[-1] else 1
        earlier = occurrences(stamps.minutes[::way], stamps.days[::way], groups[::way])[::way]
        stamps.is_second = (earlier > 0).astype(float)


def place_counted(stamps: Stamps, is_filled: Flags, step: int, clock: Clock) -> tuple[Flags, Flags]:
    """Moves rows whose minutes were counted off from midnight to the clock times at which they start.

    Returns the rows of a day with a clock change that were placed, and those that the day has no room for.
    """
    is_known = ~np.isnan(stamps.days + stamps.minutes)
    days, day_of = np.unique(np.where(is_known, stamps.days, 0), return_inverse=True)
    dates = days.astype(np.int64).astype("datetime64[D]")
    midnights = clock.instants(dates.astype("datetime64[m]"))
    lengths = (clock.instants((dates + 1).astype("datetime64[m]")) - midnights) // MINUTE
    is_extra = is_known & (stamps.minutes >= np.maximum(lengths, MINUTES_A_DAY)[day_of])
    is_placed = np.zeros(len(is_known), dtype=bool)
    for day in np.flatnonzero(lengths != MINUTES_A_DAY):
        rows = np.flatnonzero(is_known & (day_of == day) & ~is_extra)
        elapsed = _elapsed(
            stamps.minutes[rows], stamps.is_second[rows] > 0, is_filled[rows], step, lengths[day]
        )
        if elapsed is not None:
            is_extra[rows[np.isnan(elapsed)]] = True
            rows, elapsed = rows[~np.isnan(elapsed)], elapsed[~np.isnan(elapsed)]
            set_instants(stamps, rows, midnights[day] + elapsed.astype(np.int64) * MINUTE, clock)
            is_placed[rows] = True
    return is_placed, is_extra


def _elapsed(minutes: Floats, is_second: Flags, is_filled: Flags, step: int, length: int) -> Floats | None:
    """The minutes since midnight of one day's labels, or None if they are to be read off the clock."""
    if length < MINUTES_A_DAY:
        labels = np.unique(minutes[is_filled])
        if len(labels) * step != length:
            return None
        return np.where(np.isin(minutes, labels), np.searchsorted(labels, minutes) * step, np.nan)
    if (is_second := is_second & (minutes < _END_OF_NIGHT)).any():
        return minutes + (length - MINUTES_A_DAY) * (is_second | (minutes > minutes[is_second].max()))
    return minutes if (minutes >= MINUTES_A_DAY).any() else None


def set_instants(
    stamps: Stamps, rows: Indices, instants: Times, clock: Clock, *, everywhere: bool = False
) -> None:
    """Sets rows to these instants, with an offset everywhere or only in the hour that is repeated."""
    clock_times = clock.clock_times(instants)
    first, last = clock.readings(clock_times)
    stamps.set_times(rows, clock_times)
    stamps.offsets[rows] = np.where(everywhere | (first < last), clock.offsets_at(instants), np.nan)


def add_offsets(stamps: Stamps, clock: Clock, *, everywhere: bool) -> Flags:
    """Gives times their offset on the clock, if only in the repeated hour. Returns those that it skips."""
    times = stamps.clock_times
    first, last = clock.readings(times)
    is_open = ~np.isnat(times) & np.isnan(stamps.offsets) & ~np.isnan(stamps.minutes)
    rows = is_open & ~np.isnat(first) & (everywhere | (first < last))
    stamps.offsets[rows] = clock.offsets_at(np.where(stamps.is_second > 0, last, first)[rows])
    return is_open & np.isnat(first)


def short_day_row(stamps: Stamps, is_filled: Flags, step: int) -> int | None:
    """The last row of a Sunday in spring that is counted up to 23 hours, in a series that goes on."""
    is_known = is_filled & ~np.isnan(stamps.days + stamps.minutes)
    days = np.unique(stamps.days[is_known])[:-1]
    for day in days[days % 7 == _SUNDAY]:
        rows = np.flatnonzero(is_known & (stamps.days == day))
        labels = np.unique(stamps.minutes[rows])
        is_short = len(labels) * step == labels[-1] + step == MINUTES_A_DAY - 60
        if is_short and np.datetime64(int(day), "D").item().month in _SPRING_MONTHS:
            return int(rows[stamps.minutes[rows].argmax()])
    return None


def without_clock_changes(lengths: Floats, starts: Stamps) -> Floats:
    """Takes the hour out of, or puts it back into, ranges such as 01:45 - 03:00 and 02:45 - 02:00."""
    is_suspect = (starts.days % 7 == _SUNDAY) & (starts.minutes < _END_OF_NIGHT)
    sound = np.flatnonzero(~is_suspect & (lengths > 0))
    if not len(sound):
        return lengths
    usual = lengths[sound[np.maximum(np.searchsorted(sound, np.arange(len(lengths))) - 1, 0)]]
    return np.where(is_suspect & (usual <= 60) & (np.abs(lengths - usual) == 60), usual, lengths)
