"""The `.gridgame` file: the study's tables as JSON text, one row to a line.

Every later release must read every version written here. `tests/data/study_files` keeps a sample of each.
"""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.atomic import write_atomically
from gridgame_gui.formats.common.bulk_numbers import CellSyntax, value_rows
from gridgame_gui.formats.common.files import check_series_size
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.series.checks import size_fault
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

SUFFIX = ".gridgame"
FORMAT = "gridgame study"
VERSION = 1
"""The format's version, raised when a table or column changes its meaning. New ones need no new version:
a release refuses a file that uses any it does not know."""
_TABLE_WITH_SERIES = re.compile(rb'\n"([a-z_]+)": \{"columns": [^\n]*, "series": ([0-9]{1,9}), "rows": \[')


class _Damaged(ValueError):
    pass


class _FromNewerRelease(Exception):
    pass


def write_study_file(study: Study, path: Path) -> None:
    check_series_size(study)
    pieces = [f'{{\n"format": "{FORMAT}",\n"version": {VERSION},\n"tables": {{\n'.encode()]
    for position, table in enumerate(study.tables.values()):
        pieces.append(b",\n" * bool(position))
        pieces += (
            _series_lines(table) if isinstance(table, TimeSeriesTable) else [_encoded(_table_text(table))]
        )
    write_atomically(path, b"".join([*pieces, b"\n}\n}\n"]))


def read_study_file(path: Path) -> Study:
    try:
        content = path.read_bytes()
    except OSError as cause:
        raise InputError(f"Could not read {path}: {(cause.strerror or str(cause)).lower()}.") from None
    _refuse_too_large(content, path)
    try:
        return _study_from(json.loads(content, parse_int=float, object_pairs_hook=_object_without_repeats))
    except _FromNewerRelease as news:
        raise InputError(
            f"{path} was saved by a newer GridGame: {news}. Update GridGame to open it. "
            "The file is unchanged."
        ) from None
    except (ValueError, RecursionError) as fault:
        raise InputError(
            f"{path} is damaged, or is not a GridGame study: {_cause(fault, content)}. The file is unchanged."
        ) from None


def _table_text(table: Table) -> str:
    """A table as JSON without its blank columns, so that an older release opens what uses nothing new."""
    kept = [
        position
        for position, column in enumerate(table.columns)
        if column in table.series_columns or any(row[position] is not None for row in table.rows)
    ]
    encode = json.JSONEncoder(ensure_ascii=False).encode
    columns = encode([table.columns[position] for position in kept])
    rows = ",".join("\n  " + encode([row[position] for position in kept]) for row in table.rows)
    series = f', "series": {len(table.series_columns)}' if table.series_columns else ""
    return f'"{table.name}": {{"columns": {columns}{series}, "rows": [{rows}\n]}}'


def _series_lines(table: TimeSeriesTable) -> Iterator[bytes]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    syntax = CellSyntax(lambda text: _encoded(encode(text)), b"null", b", ")
    yield _encoded(
        f'"{table.name}": {{"columns": {encode(table.columns)}, "series": {len(table.series)}, "rows": ['
    )
    for row, (time, values) in enumerate(zip(table.times, value_rows(table, syntax), strict=True)):
        yield b"%s\n  [%s%s]" % (b"," * bool(row), _encoded(encode(time)), values)
    yield b"\n]}"


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", errors="backslashreplace")


def _refuse_too_large(content: bytes, path: Path) -> None:
    """Counts the lines of the series, to refuse too many before any is parsed."""
    sizes = [(0, 0)]
    for found in _TABLE_WITH_SERIES.finditer(content):
        if (spec := TABLES.get(found[1].decode())) and spec.is_time_series:
            rows = content.count(b"\n  [", found.end(), content.find(b"\n]}", found.end()))
            sizes.append((rows, rows * int(found[2])))
    if fault := size_fault(sum(cells for _, cells in sizes), max(sizes)[0]):
        raise InputError(f"{path}: {fault} The file is unchanged.")


def _study_from(document: Any) -> Study:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise _Damaged("it does not say that it is one")
    version = document.get("version")
    if not isinstance(version, float) or not version >= 1:
        raise _Damaged("it has no version")
    if version > VERSION:
        raise _FromNewerRelease(f"its format is version {version:g}, and this release reads up to {VERSION}")
    if not isinstance(document.get("tables"), dict):
        raise _Damaged("it has no tables")
    _refuse_unknown("an entry", document.keys() - {"format", "version", "tables"})
    _refuse_unknown("a table", document["tables"].keys() - TABLES.keys())
    return Study().with_tables(*(_table_from(name, entry) for name, entry in document["tables"].items()))


def _table_from(name: str, entry: Any) -> Table:
    columns, rows = (entry.get(key) if isinstance(entry, dict) else None for key in ("columns", "rows"))
    if not isinstance(columns, list) or not isinstance(rows, list):
        raise _Damaged(f"the {name} table lacks its columns or its rows")
    if not all(isinstance(column, str) for column in columns) or len(set(columns)) < len(columns):
        raise _Damaged(f"the columns of the {name} table do not each have their own name")
    count, spec = entry.get("series", 0.0), TABLES[name]
    if count not in range(len(columns) + 1 if spec.series else 1):
        raise _Damaged(f"the {name} table miscounts its series columns")
    fixed = len(columns) - int(count)
    _refuse_unknown(f"in the {name} table an entry", entry.keys() - {"columns", "series", "rows"})
    _refuse_unknown(f"in the {name} table a column", set(columns[:fixed]) - set(spec.column_names))
    for number, row in enumerate(rows, 1):
        is_whole = isinstance(row, list) and len(row) == len(columns)
        if not is_whole or not {list, dict}.isdisjoint(map(type, row)):
            raise _Damaged(f"row {number} of the {name} table does not have one value for each column")
    if spec.is_time_series:
        return _series_from(name, columns, rows)
    table = Table.empty(name).with_series_columns(columns[fixed:])
    return table.with_rows_added(dict(zip(columns, row, strict=True)) for row in rows)


def _series_from(name: str, columns: list[str], rows: list[list[Any]]) -> TimeSeriesTable:
    cells = np.array(rows, dtype=object).reshape(len(rows), len(columns))
    series: dict[str, Any] = dict(zip(columns, cells.T, strict=True))
    times = series.pop(TIME.name, [None] * len(rows))
    return TimeSeriesTable.of(
        name, list(times), {column: _numbers(own.tolist()) for column, own in series.items()}
    )


def _numbers(cells: list[Any]) -> Iterable[object]:
    """The cells as an array if that loses nothing, which spares typing them one by one."""
    return np.array(cells, dtype=float) if set(map(type, cells)) <= {float, type(None)} else cells


def _refuse_unknown(what: str, names: set[str]) -> None:
    """Refuses names that this release does not know, since the next save would lose their data."""
    if names:
        raise _FromNewerRelease(f"it has {what} '{min(names)}' that this release does not know")


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise _Damaged("an entry stands twice")
    return entries


def _cause(fault: Exception, content: bytes) -> str:
    if not content.strip():
        return "it is empty"
    if isinstance(fault, json.JSONDecodeError):
        return f"it cannot be read from line {fault.lineno} on"
    return str(fault) if isinstance(fault, _Damaged) else "it is not text that GridGame wrote"
