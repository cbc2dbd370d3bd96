"""A study: the tables that describe a power system, its market and its scenarios."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from gridgame_gui.errors import InputError
from gridgame_gui.study.schema import SETTINGS, TABLES
from gridgame_gui.study.series.table import as_time_series
from gridgame_gui.study.table import Table

NoteKind = Literal["assumed", "generated", "left_out", "source"]


@dataclass(frozen=True)
class Study:
    """A set of tables. It never changes, so it can be handed to a run or kept for undo without copying."""

    tables: Mapping[str, Table] = field(default_factory=dict)
    """The tables that hold something, by name and in the schema's order."""

    @classmethod
    def from_records(cls, **tables: Iterable[Mapping[str, object]]) -> Study:
        """Builds a study from lists of dictionaries.

        Parameters
        ----------
        **tables : iterable of dict
            The rows of each table. Tables and columns are named as in docs/using/tables.md, and any other
            name raises `InputError`. A cell that cannot be read is kept as text, for `check` to report.

        Returns
        -------
        Study

        Examples
        --------
        >>> study = Study.from_records(areas=[{"id": "North"}], buses=[{"id": 1, "area": "North"}])
        >>> list(study.tables)
        ['areas', 'buses']
        """
        return cls().with_records(**tables)

    @property
    def name(self) -> str:
        return str(self.setting("name"))

    def table(self, name: str) -> Table:
        """The table of that name.

        Parameters
        ----------
        name : str
            A table of docs/using/tables.md.

        Returns
        -------
        Table
            It is empty if the study has no rows in it.

        Examples
        --------
        >>> len(Study.from_records(buses=[{"id": 1}, {"id": 2}]).table("buses"))
        2
        """
        return self.tables[name] if name in self.tables else Table.empty(name)

    def with_tables(self, *tables: Table) -> Study:
        given = (as_time_series(table) if table.spec.is_time_series else table for table in tables)
        merged = {**self.tables, **{table.name: table for table in given}}
        ordered = (merged[name] for name in TABLES if name in merged)
        return Study({table.name: table for table in ordered if table.rows or table.series_columns})

    def with_records(self, **tables: Iterable[Mapping[str, object]]) -> Study:
        """Returns a new study in which whole tables are replaced.

        Parameters
        ----------
        **tables : iterable of dict
            The new rows of each table, as for `from_records`.

        Returns
        -------
        Study

        Examples
        --------
        >>> study = Study.from_records(areas=[{"id": "North"}]).with_records(areas=[{"id": "South"}])
        >>> study.table("areas").values("id")
        ['South']
        """
        try:
            return self.with_tables(*(Table.from_records(name, rows) for name, rows in tables.items()))
        except KeyError as unknown:
            raise InputError(unknown.args[0]) from None

    def setting(self, key: str) -> Any:
        """The value of a setting, or its default if the study leaves it blank.

        Parameters
        ----------
        key : str
            A setting of docs/using/tables.md.

        Returns
        -------
        str, float, bool or None

        Examples
        --------
        >>> Study().setting("value_of_lost_load")
        1000.0
        """
        for name, value in self.table("settings").rows:
            if name == key and value is not None:
                return value
        return SETTINGS[key].default

    def with_settings(self, **values: object) -> Study:
        """Returns a new study with these settings, and the others as they were.

        Parameters
        ----------
        **values : str, float, bool or None
            The new value of each setting. None restores its default.

        Returns
        -------
        Study

        Examples
        --------
        >>> Study().with_settings(value_of_lost_load=3000).setting("value_of_lost_load")
        3000.0
        """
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
        if note in self.table("notes").records():
            return self
        return self.with_tables(self.table("notes").with_rows_added([note]))

    def has_note(self, kind: NoteKind, table: str) -> bool:
        return any((note["kind"], note["table"]) == (kind, table) for note in self.table("notes").records())

    def without_notes(self, kind: NoteKind, table: str) -> Study:
        """Drops a table's notes of one kind."""
        notes = self.table("notes")
        rows = (
            row for row, note in enumerate(notes.records()) if (note["kind"], note["table"]) == (kind, table)
        )
        return self.with_tables(notes.without_rows(rows))

    def without_notes_on(self, table: str) -> Study:
        """Drops all that is said of a table's data, for when that data is gone."""
        study = self
        for notes in map(self.table, ("notes", "assumed_values")):
            if rows := [row for row, name in enumerate(notes.values("table")) if name == table]:
                study = study.with_tables(notes.without_rows(rows))
        return study

    def with_replaced(self, *tables: Table) -> Study:
        """Puts other data in place of whole tables. The notes on the old data go with it."""
        study = self.with_tables(*tables)
        for name in (table.name for table in tables):
            if study.table(name) != self.table(name):
                study = study.without_notes_on(name)
        return study
