"""A series table must behave as a table of rows does, while it shares its columns."""

import pickle

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.study.series.table import TimeSeriesTable, as_time_series
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of

TIMES = st.sampled_from([None, "2025-01-01 00:00", "2025-10-26T02:00+01:00", "3.2.2025 24:00", "noon"])
NUMBERS = st.sampled_from([None, 0, -0.0, 1.5, "7", "n/e", float("inf")])
COLUMNS = st.sampled_from("ABC")
RECORDS = st.lists(st.fixed_dictionaries({"time": TIMES}, optional=dict.fromkeys("AB", NUMBERS)), max_size=4)


@given(RECORDS, st.data())
def test_any_edits_give_what_they_give_in_a_table_of_rows(records, data):
    plain, arrays = (
        Table("area_load", ("time",)).with_rows_added(records),
        Table.from_records("area_load", records),
    )
    for _ in range(4):
        row = data.draw(st.integers(0, max(len(plain) - 1, 0)))
        edits = [
            ("with_rows_added", data.draw(RECORDS), row),
            ("without_rows", [row]),
            ("with_series_columns", [data.draw(COLUMNS)]),
            ("without_series_columns", [data.draw(COLUMNS)]),
        ]
        if len(plain):
            edits.append(
                ("with_cells", {(row, "time"): data.draw(TIMES), (0, data.draw(COLUMNS)): data.draw(NUMBERS)})
            )
        method, *arguments = data.draw(st.sampled_from(edits))
        plain, arrays = (getattr(table, method)(*arguments) for table in (plain, arrays))
        assert isinstance(arrays, TimeSeriesTable)
        assert (arrays.columns, tuple(arrays.rows), arrays.rows[:]) == (plain.columns, plain.rows, plain.rows)
        assert arrays == as_time_series(plain) == pickle.loads(pickle.dumps(arrays))


def test_an_edit_shares_every_other_column_and_leaves_the_old_table_as_it_was():
    times = np.datetime64("2025-01-01", "m") + np.arange(3) * 60
    table = table_of("area_load", {"time": times, "A": np.ones(3), "B": np.zeros(3)})
    edited = table.with_cells({(1, "A"): 5})
    assert edited.series["B"] is table.series["B"] and edited.times is table.times
    assert (table.values("A"), edited.values("A")) == ([1, 1, 1], [1, 5, 1]) and edited != table


def test_the_python_api_reads_series_as_records_and_frames():
    study = Study.from_records(area_load=[{"time": "2025-01-01T06:00", "North": 40}])
    assert list(study.table("area_load").records()) == [{"time": "2025-01-01 06:00", "North": 40.0}]
    assert study.table("area_load").frame()["North"].tolist() == [40.0]
