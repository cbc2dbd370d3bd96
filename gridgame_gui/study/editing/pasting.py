"""Where the cells of a pasted block go."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import to_cell
from gridgame_gui.study.editing.adding import fresh_names
from gridgame_gui.study.editing.references import areas_named_in, set_cells, with_areas
from gridgame_gui.study.editing.time_series import put_cells, rows_for_times
from gridgame_gui.study.scenarios.recording import POSITION_COLUMNS
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

Block = Sequence[Sequence[object]]


@dataclass(frozen=True)
class Target:
    """The part of a table from the top left selected cell on, in the order in which it is shown."""

    table: str
    rows: Sequence[int]
    columns: Sequence[str]
    selected_height: int = 1
    selected_width: int = 1


def paste_cells(study: Study, target: Target, block: Block) -> Study:
    """Pastes cell by cell, adding rows as needed. As in Excel, a block repeats to fill a selection."""
    height, width = len(block), max(map(len, block))
    if width > len(target.columns):
        raise InputError(
            f"The copied block has {width} columns, but from {target.columns[0]} on there are only "
            f"{len(target.columns)}. Start further left, or copy the header row too."
        )
    if target.selected_height % height == 0 and target.selected_width % width == 0:
        block = [list(cells) * (target.selected_width // width) for cells in block] * (
            target.selected_height // height
        )
    return _write(study, target.table, _rows_from(study, target, len(block)), target.columns, block)


def paste_under_headers(study: Study, target: Target, columns: Sequence[str], block: Block) -> Study:
    """Pastes into named columns. A block that names its rows updates known ones and adds the others."""
    table = study.table(target.table)
    needed = [name for name in table.spec.key if table.spec.column(name).default is None]
    if not needed or not set(needed) <= set(columns):
        return _write(study, target.table, _rows_from(study, target, len(block)), columns, block)
    if isinstance(table, TimeSeriesTable):
        times = [cells[columns.index(needed[0])] for cells in block]
        return _write(study, target.table, rows_for_times(table, times), columns, block)
    row_of_key: dict[object, int] = {}
    for row, record in enumerate(table.records()):
        row_of_key.setdefault(_key(table, record), row)
    new_rows = count(len(table))
    # Popped, so that a key pasted twice shows up as a duplicate and does not overwrite in silence.
    found = (row_of_key.pop(_key(table, dict(zip(columns, cells, strict=False))), None) for cells in block)
    return _write(
        study, target.table, [next(new_rows) if row is None else row for row in found], columns, block
    )


def _key(table: Table, record: dict[str, object]) -> object:
    specs = [table.spec.column(name) for name in table.spec.key]
    cells = ((to_cell(spec, record.get(spec.name)), spec.default) for spec in specs)
    key = tuple(default if cell is None else cell for cell, default in cells)
    return frozenset(key) if table.name == "links" else key


def _rows_from(study: Study, target: Target, height: int) -> list[int]:
    existing = list(target.rows[:height])
    return existing + list(islice(count(len(study.table(target.table))), height - len(existing)))


def _write(study: Study, name: str, rows: Sequence[int], columns: Sequence[str], block: Block) -> Study:
    pasted, width = _with_block(study, name, rows, columns, block), max(map(len, block), default=0)
    is_replaced = _replaces(study.table(name), pasted.table(name), rows, columns[:width])
    if not study.table(
        "areas"
    ).rows:  # otherwise an unknown area is more likely a slip, for the checks to find
        pasted = with_areas(pasted, areas_named_in(pasted.table(name)))
    return pasted.without_notes_on(name) if is_replaced else pasted


def _replaces(old: Table, new: Table, rows: Sequence[int], columns: Sequence[str]) -> bool:
    """Whether a paste covered all of a table's figures and changed most rows, so that its notes are void."""
    if not old.rows or not set(rows).issuperset(range(len(old))):
        return False
    figures = [
        spec.name
        for spec in old.spec.columns
        if spec.is_numeric
        and spec.name not in (*old.spec.key, *POSITION_COLUMNS, "probability")
        and any(value != spec.default for value in old.values(spec.name))
    ]
    figures += old.series_columns
    if not set(figures) <= set(columns):
        return False
    changed = (
        np.not_equal(*(np.array(one.values(name)[: len(old)], object) for one in (old, new)))
        for name in figures
    )
    return 2 * int(np.count_nonzero(sum(changed))) > len(old)


def _with_block(study: Study, name: str, rows: Sequence[int], columns: Sequence[str], block: Block) -> Study:
    table, width = study.table(name), max(map(len, block), default=0)
    if table.spec.is_time_series:
        by_column = zip(columns, zip(*block, strict=True), strict=False)
        return put_cells(study, name, {column: (rows, cells) for column, cells in by_column})
    changes = {
        (row, column): cell
        for row, cells in zip(rows, block, strict=True)
        for column, cell in zip(columns, cells, strict=False)
    }
    if table.spec.key == ("id",) and "id" not in columns[:width]:
        added = (row for row in rows if row >= len(table))
        changes.update({(row, "id"): fresh for row, fresh in zip(added, fresh_names(table), strict=False)})
    return set_cells(study, name, changes)
