"""Which columns of a table are of no use to a kind of study."""

from collections.abc import Iterable

from gridgame_gui.markets.kinds import KINDS, StudyKind
from gridgame_gui.study.table import Table

FEEDER_COLUMNS = ("dso", "load_mvar", "shunt_mvar", "v_min_pu", "v_max_pu", "q_min_mvar", "q_max_mvar")
"""The columns of a bus that count only in a feeder."""


def foreign_columns(table: Table, kind: StudyKind) -> set[str]:
    """The columns that only other kinds of study read. A table that is itself of another kind has none."""
    if table.name not in kind.table_names:
        return set()
    foreign = {column for other in KINDS.values() for column in other.own_columns.get(table.name, ())}
    foreign.update(
        column.name for column in table.spec.columns if column.refers_to not in (None, *kind.table_names)
    )
    if table.name == "buses" and "dsos" not in kind.table_names:
        foreign.update(FEEDER_COLUMNS)
    if table.name == "areas" and "units" not in kind.table_names:
        foreign.update(("reserve_up_mw", "reserve_down_mw"))
    if table.name == "links" and "share_policy" not in kind.setting_names:
        foreign.add("agreed_share")
    return foreign - set(kind.own_columns.get(table.name, ()))


def is_filled_in(table: Table, column: str, rows: Iterable[int]) -> bool:
    """Whether any of those rows has something other than the column's default."""
    usual = (None, table.spec.column(column).default)
    return any(table.cell(row, column) not in usual for row in rows)
