"""Making and changing tables a whole column at a time, which large networks need for speed."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from gridgame_gui.study.cells import to_cell
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.table import Table

Columns = Mapping[str, Iterable[object]]


def table_of(name: str, columns: Columns) -> Table:
    """Columns that are not given are blank. Not for the settings table, whose types vary by row."""
    return with_columns(Table.empty(name), columns)


def with_columns(table: Table, columns: Columns) -> Table:
    """Replaces or adds whole columns. The rows stay where they were in their file."""
    table = table.with_series_columns(columns)
    given = {name: _typed(table, name, values) for name, values in columns.items()}
    count = len(table) or max(map(len, given.values()), default=0)
    kept = dict(zip(table.columns, zip(*table.rows, strict=True), strict=False))
    blank = (None,) * count
    cells = (given[name] if name in given else kept.get(name, blank) for name in table.columns)
    return Table(table.name, table.columns, tuple(zip(*cells, strict=True)), table.origin)


def _typed(table: Table, column: str, values: Iterable[object]) -> list[Cell]:
    plain = values.tolist() if isinstance(values, np.ndarray) else values
    return list(map(partial(to_cell, table.spec.column(column)), plain))
