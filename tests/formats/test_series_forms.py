"""Series pass through every form of a study exactly, and large sheets read as small ones do."""

import json
import zipfile
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

from gridgame_gui.errors import InputError
from gridgame_gui.formats.registry import load_study, save_study
from gridgame_gui.formats.single_table.table_import import plan_import
from gridgame_gui.formats.tabular import parse_pasted_block, read_sheets
from gridgame_gui.formats.tabular.sheet_files import package, plain_rows
from gridgame_gui.formats.tabular.tables import likeliest_layout
from gridgame_gui.study.series import checks
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from tests.formats.small_files import text_file

FORMS = ["study.gridgame", "study.xlsx", "study"]
BUSES = Study.from_records(buses=[{"id": name} for name in ("A", "B", "hour", "=C")])


def awkward_study(rows):
    random = np.random.default_rng(rows)
    times = np.datetime64("2025-03-29T00:00") + np.arange(rows) * np.timedelta64(15, "m")
    series = {
        "A": random.normal(size=rows) * 10.0 ** random.integers(-20, 14, rows),
        "B": np.where(random.random(rows) < 0.2, np.nan, random.integers(1000, 9999, rows) / 1000),
        "hour": np.arange(rows),
        "=C": np.full(rows, np.nan),
        "unknown (kW)": np.ones(rows),
    }
    typed = {
        **{
            (row, "time"): cell
            for row, cell in enumerate(["2025-10-26 02:00+01:00", "03/02/2025", None, "17"])
        },
        **{(row, "A"): cell for row, cell in enumerate(["1,5", "n/a", "=1+1", "<&>\0"], 3)},
        (rows - 1, "time"): "Total",
    }
    bids = [
        {"id": "a", "start": "2025-10-26 02:15", "end": "2025-02-04 00:00"},
        {"id": "b", "start": "x", "end": "2025-02-04"},
    ]
    study = BUSES.with_tables(TimeSeriesTable.of("bus_load", times, series).with_cells(typed))
    return study.with_records(flex_bids=bids).with_settings(
        time_zone="Europe/Berlin", last_period="2025-04-01"
    )


@pytest.mark.parametrize("rows", [10, 1500])
@pytest.mark.parametrize("form", FORMS)
def test_series_come_back_exactly(tmp_path, form, rows):
    study = awkward_study(rows)
    save_study(study, tmp_path / form)
    assert load_study(tmp_path / form) == study


def test_a_workbook_holds_times_as_dates_and_text_as_text(tmp_path):
    save_study(awkward_study(10), tmp_path / "study.xlsx")
    workbook = load_workbook(tmp_path / "study.xlsx")
    times = [cell.value for cell in workbook["bus_load"]["A"]]
    assert (times[1], times[6]) == ("2025-10-26 02:00+01:00", datetime(2025, 3, 29, 1, 15))
    assert {cell.data_type for row in workbook["bus_load"] for cell in row} == {"s", "n", "d"}
    assert datetime(2025, 2, 4) in [cell.value for cell in workbook["flex_bids"][2]]


def rewritten(path, change):
    with zipfile.ZipFile(path) as source:
        parts = {name: change(source.read(name)) for name in source.namelist()}
    with zipfile.ZipFile(path, "w") as target:
        for name, content in parts.items():
            target.writestr(name, content)


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml,
        lambda xml: (
            xml.replace(b"<v />", b"<v>4</v>")
            .replace(b"<v></v>", b"<v>4</v>")
            .replace(b'fullCalcOnLoad="1"', b"")
        ),
        lambda xml: xml.replace(b'<row r="9">', b"<row>"),
        lambda xml: xml.replace(b'<row r="9">', b'<!--</row><row r="50"><c><v>1</v></c></row>--><row r="9">'),
    ],
    ids=["as saved", "calculated", "unnumbered row", "comment"],
)
def test_plain_rows_read_as_openpyxl_reads_them(tmp_path, monkeypatch, change):
    kinds = [
        1.5,
        -7,
        10**16,
        None,
        " a ",
        "a&b",
        "#N/A",
        True,
        "=2+2",
        date(2025, 2, 3),
        time(17),
        timedelta(days=1),
        datetime(2025, 2, 3),
        datetime(2025, 2, 3, 17, 15),
    ]
    workbook, random = Workbook(), np.random.default_rng(1)
    for picked in np.repeat(random.integers(len(kinds), size=(40, 3)), 3, axis=0):
        workbook.active.append([kinds[kind] for kind in picked] + [int(random.integers(99)), 0.25])
        workbook.active.cell(workbook.active.max_row, 4).number_format = "000"
        workbook.active.cell(workbook.active.max_row, 5).number_format = "0%"
    workbook.save(path := tmp_path / "kinds.xlsx")
    rewritten(path, change)

    def typed_rows():
        return [(row.number, [(type(cell), cell) for cell in row.cells]) for row in read_sheets(path)[0].rows]

    expected, taken, read = typed_rows(), [], plain_rows.PlainRows._read
    monkeypatch.setattr(package, "LARGE_SHEET", 0)
    monkeypatch.setattr(plain_rows, "_COMMON", 1)
    monkeypatch.setattr(plain_rows.PlainRows, "_read", lambda *given: taken.append(read(*given)) or taken[-1])
    assert typed_rows() == expected
    assert any(taken) or b"<!--" in change(b'<row r="9">')


@pytest.mark.parametrize("form", FORMS)
def test_series_beyond_the_limit_are_neither_opened_nor_saved(tmp_path, monkeypatch, form):
    study = awkward_study(1500)
    save_study(study, tmp_path / form)
    monkeypatch.setattr(checks, "MOST_CELLS", 1000)
    monkeypatch.setattr(TimeSeriesTable, "of", None)  # it is refused before any table is built
    for attempt in (lambda: load_study(tmp_path / form), lambda: save_study(study, tmp_path / form)):
        with pytest.raises(InputError, match="The series are too large"):
            attempt()


def test_added_series_join_the_rows_that_have_their_times(tmp_path):
    study = BUSES.with_records(bus_load=[{"time": f"2025-02-03 0{hour}:00", "A": hour} for hour in (1, 2)])

    def added(text):
        layout = likeliest_layout(read_sheets(text_file(tmp_path / "more.csv", text)), ["bus_load"], study)
        return plan_import(study, layout, adding=True)

    plan = added("time,B\n03.02.2025 02:00,6\n03.02.2025 01:00,5\n")
    assert list(plan.study.table("bus_load").rows) == [("2025-02-03 01:00", 1, 5), ("2025-02-03 02:00", 2, 6)]
    assert added("time,A\n03.02.2025 03:00,3\n").study.table("bus_load").values("A") == [1, 2, 3]
    (repeat,) = added("time,A\n03.02.2025 03:00,3\n03.02.2025 02:00,9\n").problems
    assert repeat.row == 1 and str(repeat).startswith("more.csv, cell A3 (2025-02-03 02:00, time): The time")


def test_pasted_times(tmp_path):
    def pasted(text, table="bus_load", columns=("time", "A"), **choices):
        block = parse_pasted_block(text, BUSES, table, **choices)
        names, spec = block.columns or columns, BUSES.table(table).spec
        return [
            dict(zip(names, row, strict=True)) for row in block.values(lambda _, at: spec.column(names[at]))
        ]

    expected = [{"time": "2025-02-03 17:00", "A": 2.0}, {"time": "2025-02-03 17:15", "A": 4.0}]
    assert (
        pasted("Date\tMTU\ta (MWh)\n3.2.2025\t17:00 - 17:15\t0,5\n3.2.2025\t17:15 - 17:30\t1\n") == expected
    )
    slashed = "2/3/2025 5:00 PM\t2\n2/3/2025 5:15 PM\t4\n"
    assert pasted(slashed, date_order="month-first") == expected
    with pytest.raises(InputError, match=r"row 1: in '2/3/2025 5:00 PM', day and month cannot be told apart"):
        pasted(slashed)
    assert pasted("id\tprice\tdate\thour\nb\t5\t2025-02-03\t18\n", "flex_bids") == [
        {"id": "b", "price": 5, "start": "2025-02-03 17:00", "end": "2025-02-03 18:00"}
    ]


def test_a_study_file_that_another_program_laid_out_or_damaged(tmp_path):
    save_study(study := awkward_study(10), path := tmp_path / "study.gridgame")
    text = path.read_text()
    assert load_study(text_file(path, json.dumps(json.loads(text), indent=2))) == study
    with pytest.raises(InputError, match="row 9 of the bus_load table"):
        load_study(text_file(path, text.replace('29 02:00", ', '29 02:00", 1, ')))
    with pytest.raises(InputError, match=f"from line {len(text.splitlines()) - 1} on"):
        load_study(text_file(path, text.removesuffix("}\n}\n") + "?"))
