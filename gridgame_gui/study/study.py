"""A study: a set of tables."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from gridgame_gui.errors import InputError
from gridgame_gui.study.schema import SETTINGS, TABLES
from gridgame_gui.study.table import Table

NoteKind = Literal["assumed", "generated", "left_out", "source"]


@dataclass(frozen=True)
class Study:
    """Never changes, so it can be handed to a run or kept for undo without copying."""

    tables: Mapping[str, Table] = field(default_factory=dict)
    """Only tables that hold something, in the schema's order."""

    @classmethod
    def from_records(cls, **tables: Iterable[Mapping[str, object]]) -> Study:
        return cls().with_records(**tables)

    @property
    def name(self) -> str:
        return str(self.setting("name"))

    def table(self, name: str) -> Table:
        return self.tables[name] if name in self.tables else Table.empty(name)

    def with_tables(self, *tables: Table) -> Study:
        merged = {**self.tables, **{table.name: table for table in tables}}
        ordered = (merged[name] for name in TABLES if name in merged)
        return Study({table.name: table for table in ordered if table.rows or table.series_columns})

    def with_records(self, **tables: Iterable[Mapping[str, object]]) -> Study:
        try:
            return self.with_tables(*(Table.from_records(name, rows) for name, rows in tables.items()))
        except KeyError as unknown:
            raise InputError(unknown.args[0]) from None

    def setting(self, key: str) -> Any:
        """The value of a setting, or its default."""
        for name, value in self.table("settings").rows:
            if name == key and value is not None:
                return value
        return SETTINGS[key].default

    def with_settings(self, **values: object) -> Study:
        table = self.table("settings")
        for key, value in values.items():
            keys = table.values("key")
            if key in keys:
                table = table.with_cells({(keys.index(key), "value"): value})
            else:
                table = table.with_rows_added([{"key": key, "value": value}])
        return self.with_tables(table)

    def with_note(self, kind: NoteKind, text: str, table: str | None = None) -> Study:
        """Records where data came from. Notes are shown with every result."""
        note = {"kind": kind, "table": table, "text": text}
        return self.with_tables(self.table("notes").with_rows_added([note]))

    def has_note(self, kind: NoteKind, table: str) -> bool:
        return any((note["kind"], note["table"]) == (kind, table) for note in self.table("notes").records())

    def without_notes(self, kind: NoteKind, table: str) -> Study:
        """For when the data that the notes speak of is replaced."""
        notes = self.table("notes")
        rows = (
            row for row, note in enumerate(notes.records()) if (note["kind"], note["table"]) == (kind, table)
        )
        return self.with_tables(notes.without_rows(rows))
