"""Checks that the schema alone decides: types, ranges, references and keys."""

import difflib
import operator
from collections.abc import Iterable, Iterator

from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.problems import Problem, error
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

LARGEST_NUMBER = 1e15
"""The bound on the size of any number in a study: HiGHS takes anything larger for infinite."""


def cell_problems(study: Study) -> Iterator[Problem]:
    for table in study.tables.values():
        unread = table.origin.faults if table.origin else {}
        yield from (error(table, row, column, fault) for (row, column), fault in unread.items())
        yield from (
            found for found in _value_problems(study, table) if (found.row, found.column) not in unread
        )
        yield from _repeated_keys(table)


def _value_problems(study: Study, table: Table) -> Iterator[Problem]:
    if table.name == "settings":
        yield from _setting_problems(table)
    else:
        for column in table.columns:
            yield from _column_problems(study, table, column)


def value_fault(column: ColumnSpec, value: Cell) -> str | None:
    """Why the value does not suit the column, or None if it does. References are not checked."""
    if value is None:
        return "A value is needed here." if column.required else None
    if column.is_numeric:
        if isinstance(value, float):
            return _range_fault(column, value)
        return None if value in column.choices else f"'{value}' is not a number."
    if column.type is CellType.FLAG and not isinstance(value, bool):
        return f"'{value}' is neither yes nor no."
    if column.type is CellType.CHOICE and column.choices and value not in column.choices:
        return f"'{value}' is not one of {', '.join(column.choices)}."
    return None


def _range_fault(column: ColumnSpec, value: float) -> str | None:
    if abs(value) >= LARGEST_NUMBER:
        return f"{value:g} is too large to calculate with."
    if column.type is CellType.INTEGER and not value.is_integer():
        return f"{cell_text(value)} is not a whole number."
    for bound, holds, words in (
        (column.minimum, operator.ge, "at least"),
        (column.maximum, operator.le, "at most"),
        (column.above, operator.gt, "above"),
        (column.below, operator.lt, "below"),
    ):
        if bound is not None and not holds(value, bound):
            fault = "negative" if value < 0 else "out of range"
            return f"{cell_text(value)} is {fault}: it must be {words} {bound:g}."
    return None


def _column_problems(study: Study, table: Table, column: str) -> Iterator[Problem]:
    spec = table.spec.column(column)
    values = table.values(column)
    if spec.required and len(values) > 1 and all(value is None for value in values):
        yield error(table, None, column, "This column is needed, but is missing or empty.")
        return
    faults = {value: value_fault(spec, value) for value in set(values)}
    if spec.refers_to and column not in table.series_columns:
        known = study.table(spec.refers_to).row_of_id
        for value in faults.keys() - known.keys() - {None}:
            faults[value] = f"'{value}' is not in the {spec.refers_to} table."
    if any(faults.values()):
        for row, value in enumerate(values):
            if fault := faults[value]:
                yield error(table, row, column, fault)


def _setting_problems(table: Table) -> Iterator[Problem]:
    for row, (key, value) in enumerate(table.rows):
        if key not in SETTINGS:
            name = cell_text(key)
            yield error(table, row, "key", f"'{name}' is not a setting.{_suggestion(name, SETTINGS)}")
        elif fault := value_fault(table.cell_spec(row, "value"), value):
            yield error(table, row, "value", fault)


def _suggestion(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def _repeated_keys(table: Table) -> Iterator[Problem]:
    seen = set()
    for row, key in enumerate(table.row_keys()):
        if key in seen and None not in key:
            yield error(
                table, row, table.spec.key[0], f"'{table.row_label(row)}' is a duplicate of an earlier row."
            )
        seen.add(key)
