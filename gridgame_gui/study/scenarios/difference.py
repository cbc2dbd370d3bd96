"""How one table of a scenario differs from the table it inherits."""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gridgame_gui.study.scenarios.row_matching import Origins, cells_of
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.table import Table


class AddedRow(NamedTuple):
    before: int
    """An inherited row, or their count for the end."""
    cells: Mapping[str, Cell]


@dataclass
class Difference:
    """Rows and the names of columns are those of the inherited table."""

    cells: dict[tuple[int, str], Cell] = field(default_factory=dict)
    removed_rows: set[int] = field(default_factory=set)
    added_rows: list[AddedRow] = field(default_factory=list)
    removed_columns: set[str] = field(default_factory=set)
    added_columns: dict[str, str | None] = field(default_factory=dict)
    """Each with the inherited column it goes before; None for the end."""
    renamed_columns: dict[str, str] = field(default_factory=dict)
    """Each with its new name. It goes on inheriting its cells."""

    def apply(self, inherited: Table) -> tuple[Table, Origins]:
        table = inherited.with_series_columns(self.added_columns).with_cells(self.cells)
        table = table.with_rows_added(added.cells for added in self.added_rows)
        count = len(inherited)
        inserted = defaultdict(list)
        for row, added in enumerate(self.added_rows, count):
            inserted[added.before].append(row)
        order = []
        for row in range(count):
            order += inserted.get(row, [])
            if row not in self.removed_rows:
                order.append(row)
        order += inserted[count]
        columns = self._columns(inherited)
        rows = table.rows if columns == table.columns else cells_of(table, columns)
        origins = [row if row < count else None for row in order]
        table = Table(table.name, columns, tuple(rows[row] for row in order))
        return table.with_series_columns_renamed(self.renamed_columns), origins

    def _columns(self, inherited: Table) -> tuple[str, ...]:
        columns = list(inherited.spec.column_names)
        for following in (*inherited.series_columns, None):
            columns += [name for name, before in self.added_columns.items() if before == following]
            if following and following not in self.removed_columns and following not in self.added_columns:
                columns.append(following)
        return tuple(columns)


def find_difference(inherited: Table, edited: Table, origins: Origins) -> Difference:
    """The difference that turns one into the other. A row that was moved counts as removed and added."""
    origins = _in_order(origins)
    difference = Difference(removed_rows=set(range(len(inherited))).difference(origins))
    _find_columns(difference, inherited, edited)
    old_rows = inherited.rows
    if inherited.columns != edited.columns:
        old_rows = tuple(cells_of(inherited.with_series_columns(edited.series_columns), edited.columns))
    following = len(inherited)
    for origin, row in zip(reversed(origins), reversed(edited.rows), strict=True):
        if origin is None:
            filled = {name: cell for name, cell in zip(edited.columns, row, strict=True) if cell is not None}
            difference.added_rows.append(AddedRow(following, filled))
            continue
        following = origin
        if row != old_rows[origin]:
            cells = zip(edited.columns, row, old_rows[origin], strict=True)
            difference.cells.update(((origin, name), new) for name, new, old in cells if new != old)
    difference.added_rows.reverse()
    return difference


def _find_columns(difference: Difference, inherited: Table, edited: Table) -> None:
    """A column that was moved counts as added in its new place, and still inherits its cells."""
    old, new = inherited.series_columns, edited.series_columns
    difference.removed_columns = set(old) - set(new)
    origins = _in_order([old.index(name) if name in old else None for name in new])
    for position, name in enumerate(new):
        if origins[position] is None:
            following = (old[origin] for origin in origins[position:] if origin is not None)
            difference.added_columns[name] = next(following, None)


def _in_order(origins: Origins) -> Origins:
    """Forgets the origins that are out of sequence."""
    known = [origin for origin in origins if origin is not None]
    if known == sorted(known):
        return origins
    blocks = difflib.SequenceMatcher(None, known, sorted(known), autojunk=False).get_matching_blocks()
    kept = {origin for start, _, size in blocks for origin in known[start : start + size]}
    return [origin if origin in kept else None for origin in origins]
