"""Turns period numbers and labels of ends into starts, and puts the times on their clock."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.formats.tabular.times.clock_changes import (
    add_offsets,
    mark_repeats,
    place_counted,
    set_instants,
    short_day_row,
    without_clock_changes,
)
from gridgame_gui.formats.tabular.times.intervals import Intervals, length_text
from gridgame_gui.formats.tabular.times.parts import HOUR_WORDS, QUARTER_WORDS, Part, header_words
from gridgame_gui.formats.tabular.times.stamps import MINUTES_A_DAY
from gridgame_gui.formats.tabular.times.zones import Zone, unknown_zone, zone_named
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.times import MINUTE, Clock

_SET_THE_ZONE = "Set time_zone in the study's settings, such as Europe/Berlin, and read the file again."


@dataclass(frozen=True)
class Placed:
    """What is known once the rows have their times."""

    clock: Clock | None
    """The clock of the zone that the file names, or else of the study's, if there is either."""
    names_zone: bool
    is_void: Flags
    """The blank rows that stand for a time which does not exist, such as hour 25 of an ordinary day."""


def place(found: Intervals, is_filled: Flags, groups: Indices | None) -> Placed:
    """Settles the start of each row, and its end if the file tells it.

    `groups` tells which rows form one series. It is None for rows that stand alone, as bids do.
    """
    is_undated = found.assume_day()
    step = _count_periods(found, is_undated)
    if groups is not None and step is None:
        _pass_midnight(found, groups, is_undated)
        step = _from_ends(found)
    if (
        groups is not None
        and len(found.source.cells) > 1
        and Part.END not in found.source.cells
        and found.starts.has_time_of_day.any()
    ):
        found.refuse(found.starts.is_given & ~found.starts.has_time_of_day, Part.START, "has no time of day.")
    found.date_the_ends()
    found.refuse_undated()
    starts, is_void = found.starts, np.zeros(len(is_filled), dtype=bool)
    if np.isnan(np.fmax(starts.days, found.ends.days)).all():
        return Placed(None, False, is_void)
    zone = _named_zone(found, is_filled)
    own = zone or (Zone("", found.context.zone) if found.context.zone else None)
    clock = own.clock(np.append(starts.clock_times, found.ends.clock_times)) if own else None
    is_joined = groups is not None and (found.ends.is_given.any() or len(found.source.cells) > 1)
    if not (
        zone or step or is_joined or starts.is_second.any()
    ):  # exactly as written, as in a study's own files
        return Placed(clock, False, is_void)
    is_marked = starts.is_second > 0
    if groups is not None:
        mark_repeats(starts, groups)
    if step and not is_undated and step <= 60:
        is_void = _place_days(found, is_filled, step, clock, is_marked)
    elif step and is_undated and clock:  # counted on from the first midnight, whatever the clock does
        rows = np.flatnonzero(~np.isnan(starts.days + starts.minutes))
        midnight = starts.clock_times[rows].min().astype("datetime64[D]")
        set_instants(
            starts, rows, clock.start_of_day(midnight) + (starts.clock_times[rows] - midnight), clock
        )
    if clock:
        is_skipped = add_offsets(starts, clock, everywhere=bool(zone))
        is_void |= is_skipped & ~is_filled
        if zone:
            found.refuse(is_skipped & is_filled, Part.START, f"is skipped by the clocks of {zone.name}.")
            add_offsets(found.ends, clock, everywhere=True)
    if step:
        _end_after(found, step, clock, bool(zone))
    found.refuse_undated()
    return Placed(clock, bool(zone), is_void)


def lengths_in_minutes(found: Intervals, clock: Clock | None) -> Floats:
    """How long each row of a series lasts, or NaN where the file does not say."""
    starts, ends = found.starts, found.ends
    start_times, end_times = starts.clock_times, ends.clock_times
    if (ends.minutes % 15 == 14).any() and not (starts.minutes % 15 > 0).any():
        end_times += (ends.minutes % 15 == 14) * MINUTE  # 17:00 - 17:59 names its last minute
    if np.isnan(ends.minutes).all() and (
        (starts.days == ends.days).any() or not np.isin(ends.days, starts.days).any()
    ):
        end_times += MINUTES_A_DAY * MINUTE  # a last day is included, unless the next row starts on it
    if clock is None:
        real = (end_times - start_times) / MINUTE + np.nan_to_num(starts.offsets - ends.offsets)
    else:
        real = (
            clock.instants(end_times, ends.written_offsets)
            - clock.instants(start_times, starts.written_offsets)
        ) / MINUTE
    shown = without_clock_changes((end_times - start_times) / MINUTE, starts)
    # Near a clock change, an end such as 02:15 does not say which of the two it is.
    return np.where((shown > 0) & (shown <= 60), shown, real)


def _count_periods(found: Intervals, is_undated: bool) -> int | None:
    """Turns any numbers of periods into minutes after midnight, and returns the length of one."""
    starts, ends, cells = found.starts, found.ends, found.source.cells
    numbers, is_numbered = starts.numbers, ~np.isnan(starts.numbers)
    if not is_numbered.any():
        return None
    if Part.MINUTE in cells or ends.has_time_of_day.any():  # hours on the clock, as in "from 17 to 18"
        minutes = found.numbers_in(Part.MINUTE) if Part.MINUTE in cells else 0
        for stamps in (starts, ends):
            np.copyto(stamps.minutes, 60 * stamps.numbers + minutes, where=~np.isnan(stamps.numbers))
        found.refuse(
            is_numbered & ~(starts.minutes <= MINUTES_A_DAY), Part.START, "is not an hour of the day."
        )
        return None
    if (is_timed := ~np.isnan(starts.minutes)).sum() > is_numbered.sum():
        found.refuse(is_numbered, Part.START)
        return None
    found.refuse(is_timed, Part.START, "is not a number of a period, as the other rows have.")
    first = 0 if np.nanmin(numbers) == 0 else 1
    step = (
        60
        if Part.QUARTER in cells
        else _period_length(found, int(np.nanmax(numbers)) + 1 - first, is_undated)
    )
    starts.minutes = (numbers - first) * step
    found.notes.append(
        f"the numbers count periods of {length_text(step)}, and number {first} starts at 00:00."
    )
    if Part.QUARTER in cells:
        quarters, step = found.numbers_in(Part.QUARTER), 15
        found.refuse(is_numbered & ~((quarters >= 1) & (quarters <= 4)), Part.QUARTER, "is not from 1 to 4.")
        starts.minutes += (quarters - 1) * step
    return step


def _period_length(found: Intervals, count: int, is_undated: bool) -> int:
    """The minutes in a numbered period: as the header says, or as a whole day of them shows."""
    header = found.source.headers.get(Part.START, "")
    words = header_words(header)
    if words & QUARTER_WORDS:
        return 15
    if words & {"half", "halfhour"}:
        return 30
    if words & HOUR_WORDS and (is_undated or count <= 25):
        return 60
    for step in (60, 15, 5) if is_undated else (60, 30, 15, 5):
        counts = (MINUTES_A_DAY + np.array([0] if is_undated else [-60, 0, 60])) // step
        if count in (*counts, 365 * MINUTES_A_DAY // step, 366 * MINUTES_A_DAY // step):
            return step
    own = found.context.period_minutes
    if own and (is_undated or count * own <= MINUTES_A_DAY + 60):
        return own
    if is_undated or words & HOUR_WORDS:
        return 60
    return next((step for step in (60, 15) if count * step <= MINUTES_A_DAY + 60), 5)


def _has_only_ends(found: Intervals) -> bool:
    return bool(found.ends.has_time_of_day.any() and not found.starts.has_time_of_day.any())


def _pass_midnight(found: Intervals, groups: Indices, is_undated: bool) -> None:
    """Moves on to the next day where the clock starts again and the date does not say so."""
    stamps = found.ends if _has_only_ends(found) else found.starts
    if stamps is found.ends:
        np.copyto(stamps.days, found.starts.days, where=np.isnan(stamps.days))
    if not is_undated and len(found.source.cells) == 1:
        return
    order = np.argsort(groups, kind="stable")
    days, minutes = stamps.days[order], stamps.minutes[order]
    is_same = (np.diff(groups[order]) == 0) & (np.diff(days) == 0)
    wraps = np.append(False, is_same & (np.diff(minutes) < -MINUTES_A_DAY / 2))
    if is_undated:
        passed = np.cumsum(wraps)
        stamps.days[order] += passed - passed[np.searchsorted(groups[order], groups[order])]
    elif (np.diff(minutes) > 0).sum() > len(minutes) / 2:  # 00:00 as the last row of its day is 24:00
        is_last = np.append(~is_same, True)
        stamps.minutes[order[wraps & is_last & (minutes == 0)]] = MINUTES_A_DAY


def _from_ends(found: Intervals) -> int | None:
    """Moves times that label the ends of their intervals to the starts, and returns the length if it did."""
    starts, ends = found.starts, found.ends
    has_only_ends = _has_only_ends(found)
    labels = ends if has_only_ends else starts
    if not has_only_ends and (ends.is_given.any() or not (labels.minutes == MINUTES_A_DAY).any()):
        _note_if_like_ends(found)
        return None
    times = labels.clock_times
    known = np.unique(times[~np.isnat(times)])
    spacings, counts = np.unique(np.diff(known) // MINUTE, return_counts=True)
    step = int(spacings[counts.argmax()]) if len(spacings) else found.context.period_minutes or 60
    if not has_only_ends:
        first, last = (labels.minutes[np.argmax(times == end)] for end in (known[0], known[-1]))
        if (labels.minutes == 0).any() or first == MINUTES_A_DAY or (first != step and last != MINUTES_A_DAY):
            found.notes.append("24:00 is 00:00 of the next day, and each time is the start of its interval.")
            return None
    rows = ~np.isnat(times)
    starts.set_times(rows, times[rows] - step * MINUTE)
    starts.offsets, starts.is_second = labels.offsets.copy(), labels.is_second.copy()
    ends.days[:] = ends.minutes[:] = np.nan
    why = "its header says" if has_only_ends else "24:00 shows"
    found.notes.append(
        f"each time is the end of its interval, as {why}, so it starts {length_text(step)} earlier."
    )
    return step


def _note_if_like_ends(found: Intervals) -> None:
    """Whole days from 01:00 to 00:00 may be ends. Under the header `time` they are starts by definition."""
    times, header = np.unique(found.starts.clock_times), found.source.headers.get(Part.START, "time")
    if len(times) > 2 and header != "time" and not found.ends.is_given.any():
        before, last = (
            time - time.astype("datetime64[D]") for time in (times[0] - (times[1] - times[0]), times[-1])
        )
        if before == last == 0 * MINUTE and times[1] - times[0] <= 60 * MINUTE:
            found.notes.append(
                "the times are starts, though they run up to 00:00. If they are ends, head them end."
            )


def _named_zone(found: Intervals, is_filled: Flags) -> Zone | None:
    zone, starts = zone_named(found.zones), found.starts
    if zone is None and (name := unknown_zone(found.zones)):
        if not found.context.zone:
            raise found.stop_at(
                0, f"the header names the zone {name}, which could be several. {_SET_THE_ZONE}"
            )
        found.notes.append(f"{name} is the study's time zone, {found.context.zone}.")
    is_open = np.isnan(starts.offsets) & ~np.isnan(starts.days + starts.minutes)
    if zone is None or not (
        is_open.any() or (np.isnan(found.ends.offsets) & ~np.isnan(found.ends.minutes)).any()
    ):
        return None
    how = ""
    if zone.place and zone.offset is not None and is_open.any():
        times = starts.clock_times[is_open]
        first, last = zone.clock(times).readings(times)
        # A value in the hour that summer time skips, or none in the one that it repeats.
        _, counts = np.unique(times[first < last], return_counts=True)
        is_steady = (np.isnat(first) & is_filled[is_open]).any() or (
            len(counts)
            and counts.max() == 1
            and starts.minutes[is_open].max() < MINUTES_A_DAY
            and not starts.is_second.any()
        )
        zone, how = (
            (Zone(zone.name, offset=zone.offset), ", taken without summer time")
            if is_steady
            else (zone, ", taken with summer time")
        )
    found.notes.append(f"the times are in {zone.name}{how}, and were given their offset from UTC.")
    return zone


def _place_days(
    found: Intervals, is_filled: Flags, step: int, clock: Clock | None, is_marked: Flags
) -> Flags:
    """Places counted periods on days with a clock change, and returns the blank ones that a day lacks."""
    starts = found.starts
    if not np.isnan(starts.offsets).all():
        return np.zeros(len(is_filled), dtype=bool)
    if clock is None and (row := short_day_row(starts, is_filled, step)) is not None:
        raise found.stop_at(row, f"this day has only 23 hours. If the clocks changed on it: {_SET_THE_ZONE}")
    is_placed, is_extra = place_counted(starts, is_filled, step, clock or Clock.steady())
    is_late = is_extra & is_filled & (starts.minutes < MINUTES_A_DAY + 60)
    if clock is None and is_late.any():
        raise found.stop_at(
            int(is_late.argmax()), f"this day has 25 hours. If the clocks changed on it: {_SET_THE_ZONE}"
        )
    found.refuse(is_extra & is_filled, Part.START, "is beyond the end of this day.")
    return ~is_filled & (is_extra | (is_marked & ~is_placed))


def _end_after(found: Intervals, step: int, clock: Clock | None, has_offsets: bool) -> None:
    starts, ends = found.starts, found.ends
    rows = np.flatnonzero(~np.isnan(starts.days + starts.minutes))
    if clock and step <= 60:
        instants = clock.instants(starts.clock_times[rows], starts.written_offsets[rows]) + step * MINUTE
        set_instants(ends, rows, instants, clock, everywhere=has_offsets)
    else:
        ends.set_times(rows, starts.clock_times[rows] + step * MINUTE)
        ends.offsets = starts.offsets.copy()
