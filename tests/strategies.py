"""Random studies and random edits, for the property tests of scenarios, undo and files."""

from functools import cache

from hypothesis import strategies as st

from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.schema.spec import CellType
from gridgame_gui.study.table import Table
from tests.support import example

AWKWARD_NAMES = [
    "=1+1",
    "<b>x</b>",
    "007",
    "NA",
    "Zürich & Co",
    "a, b",
    'say "x"',
    "A:B",
    "-5",
    "1e3",
    "TRUE",
]
names = st.sampled_from([*AWKWARD_NAMES, "G1", "3", "A1", "W6", "L14", "new"])
numbers = st.one_of(st.integers(0, 300).map(float), st.floats(-1e6, 1e6))


@cache
def rich_study():
    """The nine-bus example with a table of every shape: without a key, with series, with two-part keys."""
    blocks = [("G1", 60, 20), ("G1", 60, 25), ("G2", 25, 30), ("G2", 25, 30)]
    bids = [("A1", 10, 0.1, None), ("A1", 15, 0.2, None), ("A2", 7, 0.1, 0.2), ("A3", 4, None, 0.2)]
    return example("nine_bus").with_tables(
        _table("offer_blocks", ("unit", "quantity_mw", "price"), blocks),
        _table("capacity_bids", ("area", "value", "A1:A2", "A2:A3"), bids),
    )


def _table(name, columns, rows):
    return Table.from_records(name, (dict(zip(columns, row, strict=True)) for row in rows))


def values_for(spec):
    if spec.is_numeric:
        return numbers
    if spec.type is CellType.FLAG:
        return st.booleans()
    return st.sampled_from(spec.choices) if spec.choices else names


@st.composite
def edits_of(draw, study):
    """The study after one edit of any sort. It need not be valid: operators pass through such states."""
    table = study.table(draw(st.sampled_from(sorted(rich_study().tables))))
    sort = draw(st.sampled_from(["set", "set", "blank", "insert", "copy", "delete", "reorder", "column"]))
    if sort == "column" and table.spec.series:
        column = draw(names)
        if table.series_columns and column not in table.columns and draw(st.booleans()):
            return study.with_tables(table.with_series_columns_renamed({table.series_columns[0]: column}))
        change = table.without_series_columns if column in table.columns else table.with_series_columns
        return study.with_tables(change([column]))
    if sort == "insert" or not table.rows:
        column = draw(st.sampled_from(table.columns))
        record = {column: draw(values_for(table.spec.column(column)))}
        return study.with_tables(table.with_rows_added([record], at=draw(st.integers(0, len(table)))))
    row = draw(st.integers(0, len(table) - 1))
    if sort == "copy":
        return study.with_tables(
            table.with_rows_added([dict(zip(table.columns, table.rows[row], strict=True))])
        )
    if sort == "delete":
        return plan_deletion(study, [(table.name, row)]).study
    if sort == "reorder":
        return study.with_tables(Table(table.name, table.columns, tuple(draw(st.permutations(table.rows)))))
    column = draw(st.sampled_from([*table.spec.key, *table.columns]))
    value = None if sort == "blank" else draw(values_for(table.cell_spec(row, column)))
    return set_cells(study, table.name, {(row, column): value})
