"""Bringing one table from a file into a study, and what would be wrong afterwards."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice

from gridgame_gui.formats.tabular.headers import SheetLayout
from gridgame_gui.formats.tabular.tables import ImportedTable, build_table, decimal_marks_in
from gridgame_gui.study.problems import Problem
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, with_columns
from gridgame_gui.study.validation import validate

_NUMBERED_IF_NAMELESS = {"flex_bids": "bid", "lines": "L"}


@dataclass(frozen=True)
class TableImport:
    """The preview of an import: the table as read, and its effect on the study."""

    imported: ImportedTable
    study: Study
    """The study as it would be after the import."""
    problems: tuple[Problem, ...]
    """The problems that the import brings. In the imported table, rows are counted as in `imported`."""


def plan_import(
    study: Study, layout: SheetLayout, *, adding: bool, decimal_mark: str | None = None
) -> TableImport:
    """Previews an import whose rows replace the table's own or, with `adding`, are added to them."""
    marks = {decimal_mark} if decimal_mark else decimal_marks_in(layout)
    imported = build_table(layout, study.setting("currency"), marks)
    kept = study.table(layout.table) if adding else Table.empty(layout.table)
    imported = _with_ids(imported, layout, kept)
    if layout.table == "settings":  # a setting that is given again is changed, not repeated
        given = set(imported.table.values("key"))
        kept = kept.without_rows(row for row, key in enumerate(kept.values("key")) if key in given)
    cleared = study
    for kind in () if adding else ("generated", "assumed", "source", "left_out"):
        cleared = cleared.without_notes(kind, layout.table)
    joined = _joined(kept, imported.table)
    after = replace(imported, table=joined).put_into(cleared)
    problems = tuple(_new_problems(study, after, layout.table, len(kept)))
    # Once it is part of the study, a row goes by its place in the table rather than in the file.
    return TableImport(imported, after.with_tables(replace(joined, origin=None)), problems)


def _with_ids(imported: ImportedTable, layout: SheetLayout, kept: Table) -> ImportedTable:
    prefix, table = _NUMBERED_IF_NAMELESS.get(layout.table), imported.table
    if prefix is None or not table.rows or any(column.target == "id" for column in layout.columns):
        return imported
    names = (f"{prefix}{number}" for number in count(1))
    ids = list(islice((name for name in names if name not in kept.row_of_id), len(table)))
    text = f"{layout.sheet.place} has no column of names, so its rows are named {ids[0]} onwards."
    return ImportedTable(with_columns(table, {"id": ids}), (*imported.notes, ("assumed", text)))


def _joined(kept: Table, added: Table) -> Table:
    if not kept.rows or added.origin is None:
        return added
    stored = (dict(zip(added.columns, row, strict=True)) for row in added.rows)
    table = kept.with_series_columns(added.series_columns).with_rows_added(stored)
    origin = replace(
        added.origin,
        row_numbers=(0,) * len(kept) + added.origin.row_numbers,
        faults={(row + len(kept), column): why for (row, column), why in added.origin.faults.items()},
    )
    return replace(table, origin=origin)


def _new_problems(before: Study, after: Study, table: str, rows_kept: int) -> Iterator[Problem]:
    known = {replace(problem, place="") for problem in validate(before)}
    for problem in validate(after):
        if problem.table == table and problem.row is not None and problem.row >= rows_kept:
            yield replace(problem, row=problem.row - rows_kept)
        elif replace(problem, place="") not in known or (problem.table == table and not rows_kept):
            is_in_kept_row = problem.table == table and problem.row is not None
            yield replace(problem, row=None, place=f"{table}, existing rows") if is_in_kept_row else problem
