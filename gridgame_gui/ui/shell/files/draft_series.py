"""The time series of an autosaved study, as a file for each column, so that an edit rewrites only one."""

import io
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.atomic import write_atomically
from gridgame_gui.study.series.table import TimeColumn, TimeSeriesTable, ValueColumn

_INDEX = "index.json"


def write_series(tables: list[TimeSeriesTable], folder: Path) -> None:
    """Writes the columns that the folder lacks, then their index, and only then deletes the unused ones."""
    if not tables and not folder.exists():
        return
    folder.mkdir(exist_ok=True)
    index = {
        table.name: [
            (table.columns[0], _write(table.times, folder)),
            *((name, _write(column, folder)) for name, column in table.series.items()),
        ]
        for table in tables
    }
    write_atomically(folder / _INDEX, json.dumps(index).encode())
    used = {_INDEX, *(file for columns in index.values() for _, file in columns)}
    for path in folder.iterdir():
        if path.name not in used:
            with suppress(OSError):
                path.unlink()


def read_series(folder: Path) -> list[TimeSeriesTable]:
    if not (folder / _INDEX).exists():
        return []
    try:
        tables = []
        for name, ((_, times), *columns) in json.loads((folder / _INDEX).read_bytes()).items():
            series = {column: ValueColumn(*_read(folder / file, 1)) for column, file in columns}
            tables.append(TimeSeriesTable.of(name, TimeColumn(*_read(folder / times, 2)), series))
    except (OSError, ValueError, TypeError, EOFError) as cause:
        raise InputError(f"The time series in {folder} are damaged: {cause}") from None
    return tables


def _write(column: TimeColumn | ValueColumn, folder: Path) -> str:
    path = folder / column.digest.hex()
    if not path.exists():
        content = io.BytesIO()
        for array in (
            (column.numbers,) if isinstance(column, ValueColumn) else (column.clock_times, column.offsets)
        ):
            np.save(content, array)
        content.write(json.dumps(list(column.unread.items())).encode())
        write_atomically(path, content.getvalue())
    return path.name


def _read(path: Path, arrays: int) -> list[Any]:
    with path.open("rb") as file:
        return [*(np.load(file) for _ in range(arrays)), dict(json.load(file))]
