"""RTS-GMLC's time series of load, hydro, solar and wind, in MW for each hour of the chosen days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import find_path
from gridgame_gui.formats.rts_gmlc.source import SourceFile, read_numbers
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text

DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"
LOAD, OUTPUT = "MW Load", "PMax MW"
HOURS = 24
Days = tuple[date, ...]


class SeriesFile:
    """A file of time series, with its rows grouped by day. Only the days that are asked for are checked."""

    def __init__(self, source: SourceFile) -> None:
        self.source, self.rows_by_day = source, _rows_by_day(source)
        self._layouts: dict[Days, tuple[Indices, Indices]] = {}

    def hourly(self, column: str, days: Days) -> Floats:
        """The mean of each hour, whether the file has a row for each hour or for every five minutes."""
        if days not in self._layouts:
            by_day = [self._rows_in_order(day) for day in days]
            counts = np.repeat([len(rows) // HOURS for rows in by_day], HOURS)
            self._layouts[days] = np.concatenate(by_day), counts
        rows, counts = self._layouts[days]
        return np.add.reduceat(self.source.numbers(column, rows), counts.cumsum() - counts) / counts

    def _rows_in_order(self, day: date) -> Indices:
        place = self.source.sheet.place
        if day not in self.rows_by_day:
            first, last = min(self.rows_by_day), max(self.rows_by_day)
            raise InputError(f"{place} has no data for {day}. It runs from {first} to {last}.")
        rows = np.array(self.rows_by_day[day])
        periods = self.source.numbers("Period", rows)
        if len(rows) % HOURS or (np.sort(periods) != np.arange(len(rows)) + 1).any():
            raise InputError(f"{place}: the {len(rows)} periods of {day} do not make up a whole day.")
        return rows[np.argsort(periods)]


@dataclass(frozen=True)
class TimeSeries:
    """One column of a file of time series."""

    file: SeriesFile
    column: str

    def hourly(self, *days: date) -> Floats:
        return self.file.hourly(self.column, days)


class TimeSeriesLibrary:
    """Finds time series through the table of pointers, and reads each file once, when first needed."""

    def __init__(self, source_data: Path, encoding: str | None) -> None:
        self._folder, self._encoding = source_data, encoding
        self._files: dict[str, SeriesFile | None] = {}
        self._pointers: dict[tuple[str, ...], str] = {}
        if path := find_path(source_data / "timeseries_pointers.csv"):
            pointers = SourceFile.read(path, encoding)
            keys = zip(*map(pointers.ids, ("Simulation", "Object", "Parameter")), strict=True)
            self._pointers = dict(zip((_key(*key) for key in keys), pointers.ids("Data File"), strict=True))

    def find(self, simulation: str, names: Iterable[str], parameter: str) -> dict[str, TimeSeries]:
        """The series of those names that have a pointer to a file which is there and has their column."""
        found = {}
        for name in names:
            pointer = self._pointers.get(_key(simulation, name, parameter))
            if pointer and (file := self._file(pointer)) and file.source.has(name):
                found[name] = TimeSeries(file, name)
        return found

    def _file(self, pointer: str) -> SeriesFile | None:
        if pointer not in self._files:
            path = find_path(self._folder / pointer.replace("\\", "/"))
            source = read_numbers(path, self._encoding) if path else None
            self._files[pointer] = SeriesFile(source) if source and source.rows else None
        return self._files[pointer]


@dataclass(frozen=True)
class SystemSeries:
    """The series that were found for a system."""

    bus_areas: list[str]
    """The area of each bus in bus.csv, whichever areas the study has."""
    loads: dict[str, TimeSeries]
    """By area in bus.csv."""
    hydro_and_solar: dict[str, TimeSeries | None]
    forecasts: dict[str, TimeSeries]
    actuals: dict[str, TimeSeries]

    def load_factors(self, peak_mw: Floats, *days: date) -> Floats:
        """The loads, hours by buses, as multiples of the peak. An area's load is shared out in proportion."""
        areas, factors = np.array(self.bus_areas), np.ones((HOURS * len(days), len(peak_mw)))
        for area, series in self.loads.items():
            factors[:, areas == area] = series.hourly(*days)[:, None] / peak_mw[areas == area].sum()
        return factors

    def available_mw(self, *days: date) -> dict[str, Floats]:
        """The output that each hydro or solar unit has available in each hour; 0 if its series is missing."""
        return {
            unit: series.hourly(*days) if series else np.zeros(HOURS * len(days))
            for unit, series in self.hydro_and_solar.items()
        }


def find_series(
    study: Study, buses: SourceFile, hydro_and_solar: list[str], library: TimeSeriesLibrary
) -> tuple[Study, SystemSeries]:
    """The series, and the study with notes on those that are missing. A farm with no forecast is dropped."""
    areas, farms = buses.ids("Area"), study.table("wind_farms")
    loaded = list(dict.fromkeys(np.array(areas)[buses.numbers("MW Load") != 0].tolist()))
    loads, outputs = library.find(DAY_AHEAD, loaded, LOAD), library.find(DAY_AHEAD, hydro_and_solar, OUTPUT)
    forecasts = library.find(DAY_AHEAD, farms.values("id"), OUTPUT)
    if missing := [area for area in loaded if area not in loads]:
        names = list_text(missing)
        text = f"The load series of area {names} is missing, so the peak loads of bus.csv are used."
        study = study.with_note("assumed", text, "buses")
    if missing := [unit for unit in hydro_and_solar if unit not in outputs]:
        text = f"Hydro and solar units whose series is missing offer nothing: {list_text(missing)}."
        study = study.with_note("left_out", text, "units")
    if missing := [farm for farm in farms.values("id") if farm not in forecasts]:
        study = study.with_tables(farms.without_rows(farms.row_of_id[farm] for farm in missing))
        text = f"Wind farms whose series is missing: {list_text(missing)}."
        study = study.with_note("left_out", text, "wind_farms")
    available = {unit: outputs.get(unit) for unit in hydro_and_solar}
    return study, SystemSeries(areas, loads, available, forecasts, library.find(REAL_TIME, forecasts, OUTPUT))


def common_days(every_series: Iterable[TimeSeries]) -> set[date]:
    return set.intersection(*(set(file.rows_by_day) for file in {series.file for series in every_series}))


def _key(*names: str) -> tuple[str, ...]:
    return tuple(name.casefold() for name in names)


def _rows_by_day(file: SourceFile) -> dict[date, list[int]]:
    parts = np.column_stack([file.numbers(column) for column in ("Year", "Month", "Day")])
    starts = [0, *(np.flatnonzero(np.diff(parts, axis=0).any(axis=1)) + 1).tolist()]
    by_day: dict[date, list[int]] = {}
    for start, stop in zip(starts, [*starts[1:], len(parts)], strict=True):
        texts = [cell_text(part) for part in parts[start].tolist()]
        try:
            by_day.setdefault(date(*map(int, texts)), []).extend(range(start, stop))
        except (ValueError, OverflowError):
            raise InputError(
                f"{file.sheet.place}, row {file.row_number(start)}: {'-'.join(texts)} is not a date."
            ) from None
    return by_day
