"""RTS-GMLC's time series of load, hydro, solar and wind, in MW. A day's arrays have the 24 hours first."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import find_path
from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.formats.tabular.sheet import RawRow
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import list_text

DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"
LOAD, OUTPUT = "MW Load", "PMax MW"
_HOURS = 24


@dataclass(frozen=True)
class TimeSeries:
    """One column of a time-series file, with the file's rows grouped by day."""

    file: SourceFile
    column: str
    rows_by_day: dict[date, list[RawRow]]

    def hourly(self, day: date) -> Floats:
        """The mean of each hour, whether the file has a row for each hour or for every five minutes."""
        place = self.file.sheet.place
        if day not in self.rows_by_day:
            first, last = min(self.rows_by_day), max(self.rows_by_day)
            raise InputError(f"{place} has no data for {day}. It runs from {first} to {last}.")
        rows = self.rows_by_day[day]
        periods = self.file.numbers("Period", rows)
        if len(rows) % _HOURS or sorted(periods) != list(range(1, len(rows) + 1)):
            raise InputError(f"{place}: the {len(rows)} periods of {day} do not make up a whole day.")
        return self.file.numbers(self.column, rows)[np.argsort(periods)].reshape(_HOURS, -1).mean(axis=1)


class TimeSeriesLibrary:
    """Finds time series through the table of pointers, and reads each file once, when first needed."""

    def __init__(self, source_data: Path, encoding: str | None) -> None:
        self._folder, self._encoding = source_data, encoding
        self._files: dict[str, tuple[SourceFile, dict[date, list[RawRow]]] | None] = {}
        self._pointers: dict[tuple[str, ...], str] = {}
        if path := find_path(source_data / "timeseries_pointers.csv"):
            pointers = SourceFile.read(path, encoding)
            keys = zip(*map(pointers.ids, ("Simulation", "Object", "Parameter")), strict=True)
            self._pointers = dict(zip((_key(*key) for key in keys), pointers.ids("Data File"), strict=True))

    def find(self, simulation: str, name: str, parameter: str) -> TimeSeries | None:
        """The series, or None if there is no pointer, its file is missing or the file lacks the column."""
        pointer = self._pointers.get(_key(simulation, name, parameter))
        if pointer is None:
            return None
        if pointer not in self._files:
            self._files[pointer] = self._read(pointer)
        found = self._files[pointer]
        return TimeSeries(found[0], name, found[1]) if found and found[0].has(name) else None

    def _read(self, pointer: str) -> tuple[SourceFile, dict[date, list[RawRow]]] | None:
        path = find_path(self._folder / pointer.replace("\\", "/"))
        if path is None:
            return None
        file = SourceFile.read(path, self._encoding)
        return (file, _rows_by_day(file)) if file.rows else None


@dataclass(frozen=True)
class WindDay:
    """The wind farms' output over one day, in each scenario."""

    outputs_mw: dict[str, Floats]
    """Each farm's output, as an array of hours by scenarios."""
    error_days: tuple[date, ...] = ()
    """The day whose forecast error each scenario has; empty if the one scenario is the forecast."""


def read_load_factors(
    study: Study, buses: SourceFile, library: TimeSeriesLibrary, day: date
) -> tuple[Study, Floats]:
    """The loads, hours by buses, as multiples of `MW Load`. An area's load is shared out in proportion."""
    areas, peak = np.array(buses.ids("Area")), buses.numbers("MW Load")
    factors, missing = np.ones((_HOURS, len(peak))), []
    for area in dict.fromkeys(areas[peak != 0].tolist()):
        if series := library.find(DAY_AHEAD, area, LOAD):
            factors[:, areas == area] = series.hourly(day)[:, None] / peak[areas == area].sum()
        else:
            missing.append(area)
    if missing:
        names = list_text(missing)
        text = f"The load series of area {names} is missing, so the peak loads of bus.csv are used."
        study = study.with_note("assumed", text, "buses")
    return study, factors


def read_hydro_and_solar(
    study: Study, units: list[str], library: TimeSeriesLibrary, day: date
) -> tuple[Study, dict[str, Floats]]:
    """The output that each of the units has available in each hour; 0 if its series is missing."""
    found = {unit: library.find(DAY_AHEAD, unit, OUTPUT) for unit in units}
    if missing := [unit for unit, series in found.items() if series is None]:
        text = f"Hydro and solar units whose series is missing offer nothing: {list_text(missing)}."
        study = study.with_note("left_out", text, "units")
    return study, {unit: series.hourly(day) if series else np.zeros(_HOURS) for unit, series in found.items()}


def read_wind(study: Study, library: TimeSeriesLibrary, day: date, count: int) -> tuple[Study, WindDay]:
    """The day-ahead forecast plus the real errors of earlier days, or else the forecast alone."""
    farms = study.table("wind_farms")
    forecasts = {
        farm: series for farm in farms.values("id") if (series := library.find(DAY_AHEAD, farm, OUTPUT))
    }
    study = _without_farms(study, farms, [farm for farm in farms.values("id") if farm not in forecasts])
    actuals = {farm: series for farm in forecasts if (series := library.find(REAL_TIME, farm, OUTPUT))}
    if not forecasts or len(actuals) < len(forecasts):
        if forecasts:
            study = study.with_note("left_out", "Real forecast errors: the real-time wind series is missing.")
        return study, WindDay({farm: series.hourly(day)[:, None] for farm, series in forecasts.items()})
    days = _error_days([*forecasts.values(), *actuals.values()], day, count)
    outputs = {}
    for farm, forecast in forecasts.items():
        errors = np.array([actuals[farm].hourly(other) - forecast.hourly(other) for other in days])
        capacity = farms.values("capacity_mw")[farms.row_of_id[farm]]
        outputs[farm] = (forecast.hourly(day) + errors).round(6).clip(0, capacity).T
    borrowed = "" if days[-1] < day else " Too few days come before it, so days after it make up the number."
    text = (
        f"{len(days)} wind scenarios: the day-ahead forecast plus the real forecast error at the same hour "
        f"on other days, from {days[0]} to {days[-1]}, kept within capacity.{borrowed}"
    )
    return study.with_note("source", text, "wind_scenarios"), WindDay(outputs, tuple(days))


def _without_farms(study: Study, farms: Table, names: list[str]) -> Study:
    if not names:
        return study
    study = study.with_tables(farms.without_rows(farms.row_of_id.get(name, -1) for name in names))
    text = f"Wind farms whose series is missing: {list_text(names)}."
    return study.with_note("left_out", text, "wind_farms")


def _error_days(every_series: list[TimeSeries], day: date, count: int) -> list[date]:
    common = set.intersection(*(set(series.rows_by_day) for series in every_series)) - {day}
    if len(common) < count:
        raise InputError(
            f"{count} wind scenarios need as many other days of wind data; there are {len(common)}."
        )
    return sorted(sorted(common, key=lambda other: (other > day, abs(other - day)))[:count])


def _key(*names: str) -> tuple[str, ...]:
    return tuple(name.casefold() for name in names)


def _rows_by_day(file: SourceFile) -> dict[date, list[RawRow]]:
    grouped: dict[tuple[str, ...], list[RawRow]] = {}
    for row, day in zip(file.rows, zip(*map(file.texts, ("Year", "Month", "Day")), strict=True), strict=True):
        grouped.setdefault(day, []).append(row)
    by_day: dict[date, list[RawRow]] = {}
    for day, rows in grouped.items():
        try:
            by_day.setdefault(date(*(int(id_text(part)) for part in day)), []).extend(rows)
        except (ValueError, OverflowError):
            raise InputError(
                f"{file.sheet.place}, row {rows[0].number}: {'-'.join(day)} is not a date."
            ) from None
    return by_day
