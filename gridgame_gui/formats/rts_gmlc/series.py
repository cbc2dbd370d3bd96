"""RTS-GMLC's time series, found through its table of pointers. They are in MW already."""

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

DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"
LOAD, OUTPUT = "MW Load", "PMax MW"
_HOURS = 24


@dataclass(frozen=True)
class Series:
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


class SeriesLibrary:
    """Reads each file once, when it is first needed."""

    def __init__(self, source_data: Path, encoding: str | None) -> None:
        self._folder, self._encoding = source_data, encoding
        self._files: dict[str, tuple[SourceFile, dict[date, list[RawRow]]] | None] = {}
        self._pointers: dict[tuple[str, ...], str] = {}
        if path := find_path(source_data / "timeseries_pointers.csv"):
            pointers = SourceFile.read(path, encoding)
            keys = zip(*map(pointers.ids, ("Simulation", "Object", "Parameter")), strict=True)
            self._pointers = dict(zip((_key(*key) for key in keys), pointers.ids("Data File"), strict=True))

    def find(self, simulation: str, name: str, parameter: str) -> Series | None:
        """None if there is no pointer, its file is missing, or the file has no such column."""
        pointer = self._pointers.get(_key(simulation, name, parameter))
        if pointer is None:
            return None
        if pointer not in self._files:
            self._files[pointer] = self._read(pointer)
        found = self._files[pointer]
        return Series(found[0], name, found[1]) if found and found[0].has(name) else None

    def _read(self, pointer: str) -> tuple[SourceFile, dict[date, list[RawRow]]] | None:
        path = find_path(self._folder / pointer.replace("\\", "/"))
        if path is None:
            return None
        file = SourceFile.read(path, self._encoding)
        return (file, _rows_by_day(file)) if file.rows else None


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
