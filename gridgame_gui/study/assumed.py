"""Which cells hold a value that GridGame filled in, and that the operator has not yet set.

A mark holds only while its cell has the marked value. So one list serves every scenario, and a value that is
changed in a workbook or from Python stops being assumed too.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.general import ASSUMED_VALUES
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import field_title, list_text, noun, value_text


class Mark(NamedTuple):
    """A value that was filled in. Without a row, it stands for every cell of the column that has it."""

    table: str
    row: str | None
    column: str
    value: str

    @classmethod
    def at(cls, table: Table, row: int, column: str) -> "Mark":
        """The mark that the cell would have, as it stands."""
        name = table.row_label(row) if table.spec.key == ("id",) else None
        return cls(table.name, name, column, value_text(table.cell(row, column)))

    def holds_in(self, study: Study) -> bool:
        if self.table not in TABLES or self.column not in (table := study.table(self.table)).columns:
            return False
        if self.row is None:
            return self.value in map(value_text, set(table.values(self.column)))
        row = table.row_of_id.get(self.row) if "id" in table.columns else None
        return row is not None and value_text(table.cell(row, self.column)) == self.value


def marks_of(study: Study) -> list[Mark]:
    """Every mark, whether or not it holds in this scenario."""
    return [Mark(**record) for record in study.table(ASSUMED_VALUES.name).records()]


def with_marks(study: Study, marks: Iterable[Mark]) -> Study:
    """The study with these marks in place of its own."""
    listed = list(dict.fromkeys(marks))
    if listed == marks_of(study):
        return study
    return study.with_tables(Table.from_records(ASSUMED_VALUES.name, (mark._asdict() for mark in listed)))


def is_assumed(study: Study, table: str, row: int, column: str) -> bool:
    marks = study.tables.get(ASSUMED_VALUES.name)
    return marks is not None and Mark.at(study.table(table), row, column) in marks.rows


def assume(study: Study, name: str, cells: Mapping[tuple[int, str], object]) -> Study:
    """Fills in cells, by row and column, and marks them as assumed."""
    table = study.table(name).with_cells(cells)
    marks = (Mark.at(table, *place) for place, value in cells.items() if value is not None)
    return with_marks(study.with_tables(table), [*marks_of(study), *marks])


def confirm(study: Study, name: str, cells: Iterable[tuple[int, str]]) -> Study:
    """Takes the values in those cells as the operator's own."""
    marks, table = marks_of(study), study.table(name)
    columns = {mark.column for mark in marks if mark.table == name}
    own = {Mark.at(table, row, column) for row, column in cells if column in columns}
    return with_marks(study, (mark for mark in marks if mark not in own))


def assumed_texts(study: Study) -> Iterator[str]:
    """For each table with assumed values, a sentence that says which they are."""
    held = [mark for mark in marks_of(study) if mark.holds_in(study)]
    for table, which in _in_words(held).items():
        yield f"{TABLES[table].title}, filled in by GridGame and not yet set: {which}."


def with_scaled_marks_noted(before: Study, scaled: Study) -> Study:
    """Notes the assumed values that a scaling changed, since a multiple of one is still assumed."""
    lost = [mark for mark in marks_of(before) if mark.holds_in(before) and not mark.holds_in(scaled)]
    for table, which in _in_words(lost).items():
        text = f"{TABLES[table].title}, scaled from values that GridGame filled in: {which}."
        scaled = scaled.with_note("assumed", text, table)
    return scaled


def _place_of_column(mark: Mark) -> int:
    return (*TABLES[mark.table].column_names, mark.column).index(mark.column)


def _in_words(marks: Iterable[Mark]) -> dict[str, str]:
    """By table, a phrase such as "capacity and price of G1 and G2; price of G3"."""
    columns: dict[tuple[str, str | None], dict[str, None]] = {}
    for table, row, column, _ in sorted(marks, key=_place_of_column):
        spec = TABLES[table]
        if column in spec.column_names:
            title = field_title(spec.column(column)).lower()
        else:
            title = f"the values of {noun((spec.series and spec.series.refers_to) or '')} {column}"
        columns.setdefault((table, row), {})[title] = None
    rows: dict[str, dict[str, list[str | None]]] = {}
    for (table, row), titles in columns.items():
        rows.setdefault(table, {}).setdefault(list_text(titles), []).append(row)
    return {
        table: "; ".join(f"{what} of {list_text(of)}" if all(of) else what for what, of in groups.items())
        for table, groups in rows.items()
    }
