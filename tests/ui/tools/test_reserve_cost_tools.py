import pytest
from openpyxl import load_workbook

from gridgame_gui.errors import InputError
from gridgame_gui.formats.report import write_report
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.reserve_cost import TOOLS
from gridgame_gui.ui.tools.reserve_cost.dialogs import OutagesDialog, WindErrorDialog
from tests.markets.reserve_cost.studies import changed, two_buses
from tests.support import example
from tests.ui.operating import click, shown

OUTAGES, SWEEP = TOOLS


def open_tool(tool, window, study):
    window.files.open_with(lambda: study)
    tool.open(ToolContext(window, window.document, window.context.service))


def test_keeping_fewer_outages_shows_the_new_count_and_is_one_undo_step(qtbot, window):
    open_tool(OUTAGES, window, example("three_bus"))
    dialog = shown(qtbot, window, OutagesDialog)
    assert dialog.preview.summary.startswith("63 scenarios")
    dialog.kept.setValue(2)
    dialog.time_limit.setValue(20)
    assert dialog.preview.summary.startswith("27 scenarios")
    assert [row[0] for row in dialog.preview.tables[0].rows if row[3]] == ["G1", "G2"]
    click(dialog.apply_button)
    assert [window.document.study.setting(key) for key in ("most_outages", "time_limit_s")] == [2, 20]
    window.document.undo_stack.undo()
    assert window.document.study.setting("most_outages") is None


def test_the_sweep_runs_and_reaches_the_report(qtbot, window, tmp_path):
    open_tool(SWEEP, window, example("three_bus_no_outages"))
    dialog = shown(qtbot, window, WindErrorDialog)
    dialog.steps.setValue(1)
    dialog.largest.setValue(1)
    assert dialog.preview.tables[0].rows[1] == pytest.approx((1, 46, 70.8, 101))
    click(dialog.apply_button)
    qtbot.waitUntil(lambda: window.document.result is not None)
    write_report(tmp_path / "report.xlsx", window.document.study, [window.document.result])
    sheet = load_workbook(tmp_path / "report.xlsx")["Wind forecast error"]
    assert pytest.approx(167) in [cell for row in sheet.values for cell in row]
    assert sheet._charts


@pytest.mark.parametrize(
    ("tool", "study", "words"),
    [
        (SWEEP, two_buses(), "no wind to sweep"),
        (OUTAGES, changed(two_buses(), "units", outage_rate=["often", 0]), "'often' is not a number"),
    ],
)
def test_a_study_that_a_tool_cannot_work_on_is_refused(window, tool, study, words):
    with pytest.raises(InputError, match=words):
        open_tool(tool, window, study)
