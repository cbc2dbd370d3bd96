"""The report of a study over periods."""

from datetime import datetime

import pytest
from openpyxl import load_workbook

from gridgame_gui.formats.report import sheet_writer, write_report
from gridgame_gui.runs.run import run_study
from tests.toys import netting_study


@pytest.fixture
def report(netting, tmp_path):
    """Two days in which hour h saves 20 h − 30, but for one that is left out."""
    rows = [[hour, -hour] for hour in range(48)]
    rows[30] = [2000, 0]
    study = netting_study(rows, netting_fee=30)
    result = run_study(study, rules=["shapley"])

    def written():
        write_report(tmp_path / "report.xlsx", study, [result])
        return load_workbook(tmp_path / "report.xlsx")

    return written


def test_the_calendar_is_a_coloured_grid(report):
    book = report()
    assert "Saving" in book.sheetnames
    assert all(book[name]._charts for name in ("Months", "Duration curve", "Statement by month"))
    assert "over 47 hours" in book["How sure"]["A2"].value and book["Periods left out"]
    *above, first, second = book["Calendar"].rows
    assert [cell.value for cell in first] == [datetime(2025, 1, 1), *(20 * hour - 30 for hour in range(24))]
    assert (above[-1][1].value, second[7].value, second[7].fill.fill_type) == ("00:00", None, None)
    key = {row[0].fill.start_color.rgb: row[1].value for row in above if row[0].fill.fill_type}
    assert [key[cell.fill.start_color.rgb].split()[0] for cell in (first[1], first[3])] == ["Loss", "up"]
    assert list(book["Input area load"].values)[-1][:3] == (datetime(2025, 1, 2, 23), 47, -47)


def test_a_table_written_in_bulk_is_the_same_as_one_written_cell_by_cell(report, monkeypatch):
    def cells(sheet):
        looks = [(one.value, one.number_format, one.style) for row in sheet.rows for one in row[:4]]
        return looks, sheet.print_area, sheet.auto_filter.ref

    one_by_one = cells(report()["Periods"])
    monkeypatch.setattr(sheet_writer, "_MOST_ROWS_ONE_BY_ONE", 40)
    assert cells(report()["Periods"]) == one_by_one


def test_each_series_is_described(report):
    rows = list(report()["Series overview"].values)
    assert rows[-2][1:9] == ("B", "2025-01-01 00:00", "2025-01-02 23:00", 48, "MW", -47, -(1128 - 30) / 48, 0)
