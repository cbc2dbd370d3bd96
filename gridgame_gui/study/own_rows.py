"""Picks one player's rows and series out of a study, for its copy of the report."""

from collections.abc import Collection, Iterable

from gridgame_gui.study.schema.series import column_owners
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table


def rows_where(table: Table, values: Collection[object], *columns: str) -> Table:
    """The rows that hold one of the values in any of the columns."""
    cells = zip(*map(table.values, columns), strict=True)
    return table.without_rows(row for row, own in enumerate(cells) if not any(cell in values for cell in own))


def with_own_series(own: Study, study: Study, names: Iterable[str]) -> Study:
    """Adds the study's named tables, each with only the columns that belong to rows of `own`."""
    for table in map(study.table, names):
        owners = {owner for name in column_owners(table.spec) for owner in own.table(name).row_of_id}
        kept = table.without_series_columns(set(table.series_columns) - owners)
        own = own.with_tables(kept) if kept.series_columns else own
    return own
