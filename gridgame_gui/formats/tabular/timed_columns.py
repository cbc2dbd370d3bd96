"""Reads the times of bids, of scenarios and of settings, in any form that a series may have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular.layout import SheetLayout
from gridgame_gui.formats.tabular.sheet import AS_TYPED, RawCell, RawRow, Unreadable, column_letters, raw_text
from gridgame_gui.formats.tabular.times.columns import Stamps, settle_date_order, time_text
from gridgame_gui.formats.tabular.times.intervals import Intervals, TimeCells, TimeContext, length_text
from gridgame_gui.formats.tabular.times.parts import START_WORDS, Part, header_words, holds_times
from gridgame_gui.formats.tabular.times.placing import lengths_in_minutes, place
from gridgame_gui.formats.tabular.times.stamps import MINUTES_A_DAY
from gridgame_gui.study.cells import to_cell
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.times import MINUTE, Clock, time_texts

Read = Cell | Unreadable
_END_PARTS = (Part.END_DATE, Part.END)


@dataclass(frozen=True)
class TimedColumns:
    """A table's columns that were read from times, with what was assumed."""

    cells: dict[str, list[Read]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    periods: tuple[str, float] | None = None
    """For scenarios, the start of period 1 and the hours in a period."""


def time_cells(layout: SheetLayout, rows: Sequence[RawRow]) -> TimeCells:
    order = (Part.YEAR, Part.MONTH, Part.DAY, Part.DATE, Part.START, *Part)  # as a time is said
    parts = dict(sorted(layout.time_parts.items(), key=lambda pair: order.index(pair[0])))
    cells = {part: [row.cell(column.position) for row in rows] for part, column in parts.items()}
    return TimeCells(
        cells or {Part.START: [None] * len(rows)} if not layout.having(Part.HEADED) else cells,
        {part: column.header for part, column in parts.items()},
        lambda part, row: (
            f"{layout.sheet.place}, cell {column_letters(parts[part].position)}{rows[row].number}"
        ),
    )


def read_timed_columns(layout: SheetLayout, rows: Sequence[RawRow], context: TimeContext) -> TimedColumns:
    """The bids' `start` and `end`, or the scenarios' `period`, if the sheet gives times for them."""
    parts = layout.time_parts
    if not parts or not rows:
        return TimedColumns()
    if layout.spec.has_intervals:
        return _deliveries(time_cells(layout, rows), context)
    start = parts.get(Part.START)
    may_be_plain = len(parts) == 1 and start and header_words(start.header) <= {"period", "hour"}
    if start and may_be_plain and not holds_times(layout.sample(start)):
        return TimedColumns()
    ids = [raw_text(row.cell(column.position)) for column in layout.having("id") for row in rows]
    return _periods(time_cells(layout, rows), ids or [""] * len(rows), context)


def lone_times(
    cells: Sequence[RawCell], place_of: Callable[[int], str], context: TimeContext, *, is_series: bool = False
) -> tuple[list[Read], list[str]]:
    """A column's times without its header, and the notes on them. A range gives its start."""
    found = Intervals.read(TimeCells({Part.START: cells}, {}, lambda _, row: place_of(row)), context)
    place(found, np.ones(len(cells), dtype=bool), np.zeros(len(cells), dtype=np.int64) if is_series else None)
    return _with_faults(_cells(found.starts), found, list(Part)), found.notes


def setting_times(cells: dict[str, tuple[RawCell, str]], context: TimeContext) -> TimedColumns:
    """The settings that are times, each given with its place. One that has no date stays as typed."""
    texts = {key: time_text(cell) for key, (cell, _) in cells.items()}
    places = [place_of for _, place_of in cells.values()]
    order, note = settle_date_order([(list(texts.values()), places.__getitem__)], context.date_order)
    read: dict[str, list[Read]] = {}
    for key, (cell, its_place) in cells.items():
        found = Intervals.read(
            TimeCells({Part.START: [cell]}, {}, lambda *_, at=its_place: at), TimeContext(order)
        )
        if not np.isnan(found.starts.days[0]):
            if key == "last_period" and found.starts.minutes[0] == MINUTES_A_DAY:  # up to the end of that day
                found.starts.minutes[0] = np.nan
            place(found, np.ones(1, dtype=bool), None)
            read[key] = _with_faults(_cells(found.starts), found, list(Part))
    return TimedColumns(read, list(filter(None, [note])))


def _deliveries(source: TimeCells, context: TimeContext) -> TimedColumns:
    found = Intervals.read(source, context)
    place(found, np.ones(len(source), dtype=bool), None)
    starts, ends = found.starts, found.ends
    is_open = ~np.isnan(starts.days) & ~ends.is_given
    is_start = bool(header_words(source.headers.get(Part.START, "start")) & (START_WORDS | {"valid"}))
    is_day = is_open & np.isnan(starts.minutes) & (not is_start or Part.DATE in source.cells)
    ends.days[is_day] = starts.days[is_day]
    if not is_start and (rows := is_open & ~is_day).any():
        spacings = np.diff(np.unique(starts.clock_times[rows])) // MINUTE
        length = context.period_minutes or int(np.gcd.reduce([*spacings, 60]))
        ends.set_times(rows, starts.clock_times[rows] + length * MINUTE)
        ends.offsets[rows] = starts.offsets[rows]
        found.notes.append(f"a bid without an end lasts {length_text(length)}.")
    start_parts = [part for part in Part if part not in _END_PARTS]
    cells = {
        "start": _with_faults(_cells(starts), found, start_parts),
        "end": _with_faults(_cells(ends), found, _END_PARTS),
    }
    return TimedColumns(cells, found.notes)


def _periods(source: TimeCells, ids: list[str], context: TimeContext) -> TimedColumns:
    found = Intervals.read(source, context)
    placed = place(found, np.ones(len(source), dtype=bool), np.unique(ids, return_inverse=True)[1])
    starts, clock = found.starts, placed.clock or Clock.steady()
    instants, lengths = (
        clock.instants(starts.clock_times, starts.written_offsets),
        lengths_in_minutes(found, placed.clock),
    )
    known = np.unique(instants[~np.isnat(instants)])
    if not len(known):
        return TimedColumns({"period": _with_faults([None] * len(source), found, list(Part))})
    spans = [*np.unique(lengths[lengths > 0]).astype(np.int64)] or [*np.diff(known) // MINUTE]
    step = int(min(spans, default=context.period_minutes or 60))
    since = (instants - known[0]) / MINUTE
    if (is_odd := (since % step > 0) | (lengths > step)).any():
        row = int(is_odd.argmax())
        raise InputError(
            f"{source.place_of(source.main_part, row)}: the periods must be of one length, and this one does "
            f"not keep step with those of {length_text(step)}."
        )
    numbers: list[Read] = [None if np.isnan(number) else number for number in (since / step + 1).tolist()]
    first = str(_cells(starts)[int(np.nanargmin(since))])
    note = f"period 1 starts on {first}, and each lasts {length_text(step)}, which sets period_hours."
    return TimedColumns(
        {"period": _with_faults(numbers, found, list(Part))}, [*found.notes, note], (first, step / 60)
    )


def _cells(stamps: Stamps) -> list[Read]:
    texts = time_texts(stamps.clock_times, stamps.written_offsets)
    rows = zip(texts, np.isnan(stamps.days).tolist(), np.isnan(stamps.minutes).tolist(), strict=True)
    return [None if is_blank else text[:10] if is_day else text for text, is_blank, is_day in rows]


def _with_faults(cells: list[Read], found: Intervals, parts: Sequence[Part]) -> list[Read]:
    """The cells, with these parts as typed in each row whose time cannot be read."""
    for row, (part, fault) in found.faults.items():
        typed = (time_text(column[row]) for own, column in found.source.cells.items() if own in parts)
        text = " ".join(filter(None, (each.removeprefix(AS_TYPED) for each in typed)))
        cells[row] = Unreadable(text, fault.reason) if part in parts and text else to_cell(TIME, text)
    return cells
