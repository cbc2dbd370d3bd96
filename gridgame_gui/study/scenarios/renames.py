"""Ids that an edit changed, and how they read afterwards wherever they are mentioned."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from gridgame_gui.study.names import link_areas, link_name
from gridgame_gui.study.scenarios.row_matching import destinations, match_rows
from gridgame_gui.study.schema import TABLES, input_tables
from gridgame_gui.study.schema.spec import Cell
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table


def named_tables() -> list[str]:
    """The input tables whose rows have an id of their own."""
    return [name for name in input_tables() if TABLES[name].key == ("id",)]


@dataclass(frozen=True)
class Renames:
    new_ids: Mapping[tuple[str, Cell], str] = field(default_factory=dict)
    """By table and old id."""

    def __or__(self, other: Renames) -> Renames:
        return Renames({**self.new_ids, **other.new_ids})

    def id(self, table: str | None, name: str) -> str:
        if table == "links" and len(areas := link_areas(name)) == 2:
            renamed = tuple(self.id("areas", area) for area in areas)
            return name if renamed == areas else link_name(*renamed)
        return self.new_ids.get((table or "", name), name)

    def column(self, table: Table, column: str) -> str:
        series = table.spec.series
        return (
            self.id(series.refers_to, column) if series and column not in table.spec.column_names else column
        )

    def cell(self, table: Table, column: str, value: Cell) -> Cell:
        if not isinstance(value, str) or column not in table.spec.column_names:
            return value
        return self.id(table.name if column == "id" else table.spec.column(column).refers_to, value)

    def table(self, table: Table) -> Table:
        if not self.new_ids:
            return table
        columns = [column.name for column in table.spec.columns if column.refers_to or column.name == "id"]
        cells = {
            (row, column): renamed
            for column in columns
            for row, value in enumerate(table.values(column))
            if (renamed := self.cell(table, column, value)) != value
        }
        series = {column: self.column(table, column) for column in table.series_columns}
        return table.with_cells(cells).with_series_columns_renamed(series)


def find_renames(old: Study, new: Study, known: Renames) -> Renames:
    found = {}
    for name in named_tables():
        before, after = known.table(old.table(name)), new.table(name)
        gone = before.row_of_id.keys() - after.row_of_id.keys()
        if gone and not after.row_of_id.keys() <= before.row_of_id.keys():
            for origin, row in destinations(match_rows(before, after)).items():
                if before.cell(origin, "id") in gone and isinstance(new_id := after.cell(row, "id"), str):
                    found[name, old.table(name).cell(origin, "id")] = new_id
    return known | Renames(found)


def unused_name(wanted: str, taken: Collection[str]) -> str:
    used = {name.casefold() for name in taken}
    name, copies = wanted, 1
    while name.casefold() in used:
        copies += 1
        name = f"{wanted} ({copies})"
    return name
