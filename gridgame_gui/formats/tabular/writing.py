"""A table as rows of cells that the reader takes back unchanged, whatever is wrong in it."""

from collections.abc import Iterator

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import LONGEST_TEXT
from gridgame_gui.formats.tabular.headers import series_owners
from gridgame_gui.formats.tabular.sheet import AS_TYPED
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table


def tables_to_write(study: Study) -> list[Table]:
    """Settings are always among them, so that even an empty study can be told from an empty folder."""
    return list({"settings": study.table("settings"), **study.tables}.values())


def written_rows(table: Table, study: Study) -> Iterator[list[Cell]]:
    owners = series_owners(table.name, study)
    series = (
        name if name in owners and name[0] != AS_TYPED else AS_TYPED + name for name in table.series_columns
    )
    yield [*table.spec.column_names, *series]
    for row, cells in enumerate(table.rows):
        if all(cell is None for cell in cells):
            yield [AS_TYPED, *cells[1:]]  # an empty row would be passed over
            continue
        if any(isinstance(cell, str) and len(cell) >= LONGEST_TEXT for cell in cells):
            raise InputError(
                f"Row {row + 1} of the {table.name} table has a text of {LONGEST_TEXT:,} characters or more, "
                "which a spreadsheet cannot hold. Shorten it, or save the study as a .gridgame file."
            )
        yield [
            _text(cell, table.cell_spec(row, column)) if isinstance(cell, str) else cell
            for cell, column in zip(cells, table.columns, strict=True)
        ]


def _text(text: str, column: ColumnSpec) -> str:
    """A bad cell such as 1,5 is marked, or the reader would mend it."""
    if column.type in (CellType.ID, CellType.TEXT):
        is_plain = bool(text.strip(AS_TYPED))
    else:
        is_plain = text in column.choices or (
            column.type is CellType.CHOICE and not column.choices and text[0] != AS_TYPED
        )
    return text if is_plain else AS_TYPED + text
