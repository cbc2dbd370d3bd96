"""Which columns name the rows of which table."""

from collections.abc import Iterator

from gridgame_gui.study.names import link_areas, link_name
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.spec import ColumnSpec
from gridgame_gui.study.study import Study
from gridgame_gui.study.topology import find_links


def referring_columns(table: str) -> Iterator[tuple[str, ColumnSpec]]:
    """Each table and column whose cells are ids of the given table."""
    for spec in TABLES.values():
        for column in spec.columns:
            if column.refers_to == table:
                yield spec.name, column


def series_tables(owners: str) -> list[str]:
    """The tables that have a column for each row of the given table."""
    return [spec.name for spec in TABLES.values() if spec.series and spec.series.refers_to == owners]


def names_in(study: Study, table: str) -> list[str]:
    """What a reference to the table may say."""
    if table == "links":
        return [link.name for link in find_links(study)]
    return list(study.table(table).row_of_id)


def rows_referring_to(study: Study, table: str, name: str) -> dict[str, list[int]]:
    found: dict[str, set[int]] = {}
    for referrer, column in referring_columns(table):
        for row, value in enumerate(study.table(referrer).values(column.name)):
            if value == name:
                found.setdefault(referrer, set()).add(row)
    return {referrer: sorted(rows) for referrer, rows in found.items()}


def editable_columns(study: Study, name: str) -> tuple[str, ...]:
    """The table's own, and a series column for each farm, customer or link that has none yet."""
    table = study.table(name)
    if table.spec.series is None or table.spec.series.refers_to is None:
        return table.columns
    owners = table.spec.series.refers_to
    present = set(table.columns)
    if owners == "links":  # either way round is the same link
        present |= {
            link_name(*areas[::-1]) for areas in map(link_areas, table.series_columns) if len(areas) == 2
        }
    return (*table.columns, *(owner for owner in names_in(study, owners) if owner not in present))
