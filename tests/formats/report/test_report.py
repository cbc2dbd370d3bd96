import shutil
import subprocess
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from openpyxl.utils.cell import range_to_tuple

from gridgame_gui.errors import InputError
from gridgame_gui.formats.report import write_report
from gridgame_gui.results.detail import Chart, Column, DetailTable, Section
from gridgame_gui.results.formatting import unit_text
from gridgame_gui.results.verdict import verdict
from gridgame_gui.runs.run import run_scenarios, run_study
from gridgame_gui.study.scenarios import CellParameter, add_sweep
from tests.results.every_chart import SECTIONS
from tests.results.typed_games import AWKWARD_NAMES, game_study, three_player_study, with_unproved_value
from tests.support import example

STUDY = three_player_study((90, 20, 0), 100)


@pytest.fixture(scope="module")
def result():
    return run_study(STUDY)


@pytest.fixture
def report(tmp_path):
    def written(study, *results):
        write_report(tmp_path / "report.xlsx", study, results or [run_study(study)])
        return load_workbook(tmp_path / "report.xlsx")

    return written


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


def row_of(sheet, name):
    return next(
        [cell for cell in row[1:] if cell.value is not None] for row in sheet.rows if row[0].value == name
    )


def plotted(book, reference):
    title, (column, first, _, last) = range_to_tuple(reference.f)
    return [book[title].cell(row, column).value for row in range(first, last + 1)]


def test_the_summary_comes_first_and_then_a_chart_that_reads_the_allocations(report, result):
    book = report(STUDY, result)
    assert book.sheetnames[:6] == ["Summary", "Statement", "Basis", "Contents", "Allocations", "Stability"]
    assert verdict(result) in texts(book["Contents"])
    (chart,) = book["Allocations"]._charts
    splits = [allocation for allocation in result.allocations if allocation.amounts]
    for series, player in zip(chart.series, result.players, strict=True):
        assert series.tx.v == player
        assert series.val.numRef.f.startswith("'Allocations'!")
        assert plotted(book, series.val.numRef) == pytest.approx([split.amounts[player] for split in splits])
        assert plotted(book, series.cat.strRef) == [split.title for split in splits]


def test_numbers_are_numbers_and_every_sheet_is_ready_to_read_and_print(report, result):
    book = report(STUDY, result)
    shares = row_of(book["Allocations"], "Equal shares")
    assert [cell.value for cell in shares] == pytest.approx([100 / 3] * 3 + [100])
    assert {cell.number_format for cell in shares} == {"#,##0.00_)_)"}
    for sheet in book:
        if sheet.sheet_state == "visible":
            assert sheet.freeze_panes and sheet.print_area and sheet.sheet_properties.pageSetUpPr.fitToPage
    links = {cell.hyperlink.location for row in book["Contents"].rows for cell in row if cell.hyperlink}
    shown = {sheet.title for sheet in book if sheet.sheet_state == "visible"}
    assert links == {f"'{title}'!A1" for title in shown - {"Contents"}}


def test_columns_fit_large_numbers(report):
    sheet = report(three_player_study((9e10, 2e10, 0), 1e11))["Allocations"]
    for cell in row_of(sheet, "Nucleolus"):
        assert sheet.column_dimensions[cell.column_letter].width > len(f"{cell.value:,.0f}")


def test_a_long_table_keeps_its_header_in_view_and_on_every_page(report):
    study = game_study(tuple("ABCDEF"), lambda group: len(group) ** 2)
    sheet = report(study, run_study(study, rules=["shapley", "nucleolus"]))["Coalitions"]
    header = next(row[0].row for row in sheet.rows if row[0].value == "Coalition")
    assert sheet.max_row == header + 63
    assert (sheet.freeze_panes, sheet.print_title_rows) == (f"B{header + 1}", f"${header}:${header}")


def with_table(result, table):
    return replace(result, sections=(Section("Detail", (table,)),))


def test_a_very_long_table_is_whole_in_its_sheet_and_says_that_only_its_start_is_printed(report, result):
    table = DetailTable("bids", "Bids", (Column("Bid"),), tuple((f"B{n}",) for n in range(1, 302)))
    sheet = report(STUDY, with_table(result, table))["Detail"]
    last_printed = int(sheet.print_area.rsplit("$", 1)[1])
    assert (sheet.cell(last_printed, 1).value, texts(sheet)[-1]) == ("B100", "B301")
    assert any("first 100 of these 301 rows" in text for text in texts(sheet))


@pytest.mark.parametrize(("low", "high", "foot"), [(0.9, 1.1, 0.85), (0.953, 1.02, 0.95), (1.0, 9.0, None)])
def test_the_axis_of_a_curve_far_from_zero_starts_just_under_it(report, result, low, high, foot):
    chart = Chart("lines", "Profile", 0, (1,), "Voltage")
    table = DetailTable("v", "V", (Column("Bus"), Column("V")), ((1.0, low), (2.0, high)), charts=(chart,))
    assert report(STUDY, with_table(result, table))["Detail"]._charts[0].y_axis.scaling.min == foot


@pytest.mark.parametrize(("unit", "end", "format"), [("%", 1, "#,##0%"), ("MW", None, "#,##0.0")])
def test_an_axis_ends_at_a_whole_share_and_tells_its_ticks_apart(report, result, unit, end, format):
    chart = Chart("lines", "Curve", 0, (1,), "Cost")
    table = DetailTable("c", "C", (Column("X", unit), Column("Y")), ((0.0, 1.0), (1.0, 2.0)), charts=(chart,))
    axis = report(STUDY, with_table(result, table))["Detail"]._charts[0].x_axis
    assert axis.scaling.max == end and axis.numFmt.formatCode.startswith(format)


@pytest.mark.parametrize(
    ("count", "name", "lines"), [(9, "Least core, near ", 1), (50, "D", 1), (5, "x" * 60, 2)]
)
def test_every_named_bar_has_room_for_its_label(report, result, count, name, lines):
    rows = tuple((f"{name}{at}", float(at), 2.0) for at in range(count))
    chart = Chart("bars", "Bars", 0, (1, 2), "Y")
    table = DetailTable("b", "B", (Column("Name"), Column("A"), Column("B")), rows, charts=(chart,))
    book, bars = report(STUDY, with_table(result, table)), []
    for drawn in book["Detail"]._charts:
        names = plotted(book, drawn.series[0].cat.strRef)
        bars += zip(names, plotted(book, drawn.series[0].val.numRef), strict=True)
        points = 15 * (drawn.anchor.to.row - drawn.anchor._from.row + 1)
        assert (drawn.type, drawn.x_axis.tickLblSkip) == ("bar", 1)
        assert points >= 125 + 14 * lines * len(names)  # title, value axis and legend take 125 in LibreOffice
    assert bars == [row[:2] for row in rows]


def test_names_stay_text(report):
    study = three_player_study((90, 20, 0), 100, players=AWKWARD_NAMES).with_settings(name="=2+2 & co\x07")
    book = report(study)
    assert "=1+1 (€)" in texts(book["Allocations"])
    assert [series.tx.v for series in book["Allocations"]._charts[0].series] == list(AWKWARD_NAMES)
    formulas = [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f"]
    assert {cell.parent.title for cell in formulas} == {"Statement"}
    assert all(cell.value.startswith(("=SUM", "=IF(")) and "1+1" not in cell.value for cell in formulas)


def test_what_is_unproved_or_generated_is_said_on_the_summary_and_marked_on_every_sheet(report):
    study = STUDY.with_note("generated", "The values were drawn at random.")
    book = report(study, replace(with_unproved_value(run_study(study)), warnings=("Mind the gap.",)))
    assert {"Generated: The values were drawn at random.", "Mind the gap."} <= set(texts(book["Basis"]))
    assert all(word in " ".join(texts(book["Summary"])) for word in ("generated", "Provisional", "arning"))
    assert all("Provisional" in sheet["A2"].value for sheet in book if sheet.sheet_state == "visible")
    assert "Best found" in texts(book["Coalitions"])


def test_the_record_has_settings_versions_and_inputs(report, result):
    book = report(STUDY, result)
    record = " ".join(texts(book["Run record"]))
    assert row_of(book["Run record"], "Game")[0].value == "benefit"
    assert f"HiGHS {result.versions['HiGHS']}" in record and result.solver_status in record
    assert row_of(book["Input coalitions"], "A+B")[0].value == 90


def test_market_detail_of_every_kind_without_a_game(report, result):
    book = report(STUDY, replace(result, game=None, sections=SECTIONS))
    assert not {"Stability", "Coalitions"} & set(book.sheetnames)
    lines, steps, _, stacked = book["Curves"]._charts
    graph = book["Odd ones"]._charts[0]
    assert graph.x_axis.delete and {"A", "B", "C", "40.0%", "0.0%"} <= {
        series.tx.v for series in graph.series
    }
    assert plotted(book, lines.series[1].yVal.numRef) == [40, None, None]
    assert plotted(book, steps.series[0].xVal.numRef) == [0, 5, 5, 8, 8]
    assert plotted(book, stacked.series[1].val.numRef) == [-period for period in range(1, 17)]
    assert [cell.value for cell in row_of(book["Curves"], "A")] == [2 * period for period in range(1, 17)]


def test_several_scenarios_are_compared_with_the_first_and_a_sweep_gets_its_curve(report):
    study = add_sweep(STUDY, CellParameter("coalitions", "A+B+C", "value"), [110, 130])
    base, low, high = run_scenarios(study)
    book = report(study, high, base, low)
    comparison = book["Scenario comparison"]
    assert [row[1] for row in comparison.values if row[0] == "Base"][2:4] == [100, -30]
    assert f"{low.scenario}, from Base: Coalitions A+B+C, Value: 100 → 110." in texts(comparison)
    changes, figures, _ = next(sheet for sheet in book if sheet.title.startswith("Sweep"))._charts
    (curve,) = figures.series
    assert plotted(book, curve.xVal.numRef) == plotted(book, curve.yVal.numRef) == [100, 110, 130]
    assert [plotted(book, each.yVal.numRef)[0] for each in changes.series] == [0, 0, 0]
    assert row_of(book["Input coalitions"], "A+B+C")[0].value == 100
    assert any("values of Base" in text for text in texts(book["Input coalitions"]))


def test_a_sweep_s_axis_does_not_turn_half_a_euro_into_a_cliff(report):
    study = add_sweep(STUDY, CellParameter("coalitions", "A+B+C", "value"), [100.5])
    book = report(study, *run_scenarios(study, rules=["shapley"]))
    axis = next(sheet for sheet in book if sheet.title.startswith("Sweep"))._charts[1].y_axis.scaling
    assert axis.min <= 96 and axis.max >= 105


def test_no_result_or_no_folder_is_a_clear_error(tmp_path, result):
    with pytest.raises(InputError, match="Run the study first"):
        write_report(tmp_path / "report.xlsx", STUDY, [])
    with pytest.raises(InputError, match="its folder does not exist"):
        write_report(tmp_path / "missing" / "report.xlsx", STUDY, [result])


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice")
def test_another_program_prints_it_with_nothing_cut_off_or_computed(report, tmp_path):
    study = three_player_study((9e7, 2e7, 0), 1e8, players=AWKWARD_NAMES)
    report(study, replace(run_study(study), sections=SECTIONS))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", "pdf", "report.xlsx"], cwd=tmp_path, check=True
    )
    printed = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], encoding="utf-8")
    assert "All gain to =1+1" in printed and "100,000,000" in printed
    assert "###" not in printed


@pytest.mark.parametrize(
    "name", ["nine_bus", "three_identical_feeders", "auction_three_areas", "three_bus_no_outages"]
)
def test_every_table_and_chart_of_a_real_market_is_in_the_report(report, name):
    study = example(name)
    result = run_study(study)
    book = report(study, result)
    said = {text for sheet in book for text in texts(sheet)}
    drawn = {chart.title.tx.rich.p[0].r[0].t for sheet in book for chart in sheet._charts}
    for table in (table for section in result.sections for table in section.tables):
        assert unit_text(table.title, result.currency) in said
        assert {chart.title for chart in table.charts if table.rows} <= drawn | said
