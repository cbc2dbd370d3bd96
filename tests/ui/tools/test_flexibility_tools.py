import csv

import pytest
from openpyxl import load_workbook
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower import read_case
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.study import Study
from gridgame_gui.ui.importing.table_dialog import TableDialog
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools import all_tools
from gridgame_gui.ui.tools.flexibility import attach_dso
from tests.markets.flexibility.systems import bid, one_feeder, times, with_series
from tests.support import changed, with_rows


class Desk:
    """Opens tools from the menu's list and answers their dialogs, as an operator would."""

    def __init__(self, qtbot, context):
        self.qtbot, self.context, self.document = qtbot, context, context.document

    def start(self, title):
        next(tool for tool in all_tools() if tool.title == title).open(self.context)

    def open(self, title):
        self.start(title)
        return self.shown(QDialog)

    def shown(self, kind):
        def visible():
            return [dialog for dialog in self.context.parent.findChildren(kind) if dialog.isVisible()]

        self.qtbot.waitUntil(lambda: bool(visible()))
        return visible()[-1]

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def answer(self, text):
        self.click(next(button for button in self.shown(QMessageBox).buttons() if button.text() == text))

    def choose(self, path):
        dialog = self.shown(QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def export(self, path):
        self.start("Export the order book…")
        self.answer("CSV file…" if path.suffix == ".csv" else "Excel workbook…")
        self.choose(path)
        self.qtbot.waitUntil(path.exists)

    def limits(self):
        lines = self.document.study.table("lines")
        return dict(zip(lines.values("id"), lines.values("limit_mw"), strict=True))


@pytest.fixture
def desk(qtbot, document, service):
    parent = QWidget()
    qtbot.addWidget(parent)
    document.open(one_feeder())
    return Desk(qtbot, ToolContext(parent, document, service))


def test_from_a_bare_network_to_a_result(desk):
    desk.document.open(read_case("matpower:case14").with_settings(study="flexibility"))
    attach_dso(desk.context, "9")
    dialog = desk.shown(QDialog)
    assert dialog.preview.summary == "DSO1 will draw 3.72 MW from bus 9."
    desk.click(dialog.apply_button)
    assert sum(desk.document.study.table("buses").values("generation_mw")) == pytest.approx(272.4 + 3.715)

    desk.document.select([("lines", desk.document.study.table("lines").row_of_id["DSO1.L25"])])
    dialog = desk.open("Set line limits…")
    dialog.percentage.setValue(95)
    assert "1 line will be set. The schedule is 13.40 MW long. It overloads 1 line" in dialog.preview.summary
    desk.click(dialog.apply_button)

    desk.click(desk.open("Generate an order book…").apply_button)
    assert desk.document.undo_stack.count() == 3
    result = run_study(desk.document.study)
    assert result.standalone_costs["DSO1"] > 0
    assert any(note.startswith("Generated: The order book") for note in result.notes)


def test_an_empty_feeder_and_a_name_that_is_taken(desk):
    dialog = desk.open("Attach a DSO…")
    dialog.name.setText("D")
    assert "already a DSO named D" in dialog.refusal and not dialog.apply_button.isEnabled()
    desk.qtbot.keyClicks(dialog.name, "X")
    dialog.source.setCurrentText("Empty: only its root bus")
    dialog.is_limited.setChecked(False)
    desk.click(dialog.apply_button)
    assert desk.document.study.table("buses").values("id")[-1] == "DX.1"
    assert desk.document.problems == []


def test_a_meshed_case_is_refused_as_a_feeder_and_a_radial_one_is_taken(desk):
    dialog = desk.open("Attach a DSO…")
    dialog.use_source("matpower:case9")
    box = desk.shown(QMessageBox)
    assert "form a loop" in box.text()
    box.accept()
    dialog.use_source("matpower:case22")
    assert dialog.preview.tables[0].rows[0] == ("Size", "22 buses, 21 lines")


@pytest.mark.parametrize(
    "title", ["Attach a DSO…", "Set line limits…", "Check the schedule…", "Export the order book…"]
)
def test_a_tool_says_what_an_empty_study_lacks(desk, title):
    desk.document.open(Study())
    with pytest.raises(InputError, match=r"transmission bus|order book is empty"):
        desk.start(title)


def test_limits_at_the_scheduled_flow_overload_nothing_and_skip_an_idle_line(desk):
    study = with_rows(
        changed(one_feeder(), "buses", "far", load_mvar=0.7), "buses", {"id": "end", "dso": "D"}
    )
    desk.document.open(
        with_rows(study, "lines", {"id": "idle", "from_bus": "far", "to_bus": "end", "x_pu": 1})
    )
    desk.document.select([("dsos", 0)])
    dialog = desk.open("Set line limits…")
    assert dialog.scope.currentText() == "The selection: 3 lines"
    dialog.percentage.setValue(100)
    assert (
        "no scheduled flow: idle" in dialog.preview.summary and "overloads no line" in dialog.preview.summary
    )
    desk.click(dialog.apply_button)
    assert desk.limits() == {
        "first": pytest.approx(4.14, abs=0.01),
        "second": pytest.approx(3.14, abs=0.01),
        "idle": None,
    }


def test_one_limit_for_the_unrated_lines_then_none_between_selected_buses(desk):
    dialog = desk.open("Set line limits…")
    dialog.by_value.click()
    dialog.keeps_rated.click()
    desk.click(dialog.apply_button)
    assert desk.limits() == {"first": 5, "second": 2}
    desk.document.select([("buses", 2), ("buses", 3)])
    dialog = desk.open("Set line limits…")
    dialog.unlimited.click()
    desk.click(dialog.apply_button)
    assert desk.limits() == {"first": 5, "second": None}


def test_the_schedule_is_checked_even_while_the_order_book_has_errors(desk):
    study = with_rows(one_feeder(), "flex_bids", bid("nowhere", "up", 1, -1))
    desk.document.open(changed(study, "buses", "far", v_min_pu=0.995))
    preview = desk.open("Check the schedule…").preview
    overloads, voltages = preview.tables
    assert preview.summary.startswith("The schedule is 2.00 MW short.")
    assert overloads.rows == (("second", "D", pytest.approx(3), 2, pytest.approx(1.5)),)
    assert voltages.rows == (("far", "D", pytest.approx(0.986**0.5), 0.995, 1.1),)


def test_a_schedule_with_series_is_checked_at_its_peak_and_then_in_any_period(desk):
    desk.document.open(with_series(one_feeder(), "bus_load", times(3, 60), far=[1.5, 4, 3]))
    dialog = desk.open("Check the schedule…")
    assert (
        "18:00, the period of highest load, is 3.00 MW short. It overloads 1 line" in dialog.preview.summary
    )
    desk.qtbot.keyClick(dialog.period, Qt.Key.Key_Up)
    assert "2025-02-03 17:00 is 0.50 MW short. It overloads no line" in dialog.preview.summary


def test_limits_follow_the_peak_and_leave_dc_lines_alone(desk):
    study = with_rows(one_feeder(), "buses", {"id": "isle"})
    cable = {"id": "cable", "from_bus": "isle", "to_bus": "T", "limit_mw": 1, "scheduled_mw": 1}
    study = with_series(with_rows(study, "dc_lines", cable), "bus_load", times(2, 60), far=[1, 4])
    desk.document.open(with_series(study, "line_limit", times(2, 60), second=[2, 2]))
    dialog = desk.open("Set line limits…")
    dialog.scope.setCurrentIndex(dialog.scope.count() - 1)
    assert "series still takes the place of the limit of second" in dialog.preview.summary
    desk.click(dialog.apply_button)
    assert desk.limits() == pytest.approx({"first": 6, "second": 4.8})


def test_attaching_says_that_a_generation_series_is_not_raised(desk):
    desk.document.open(with_series(one_feeder(), "bus_generation", times(2, 60), T=[2, 3]))
    assert desk.open("Attach a DSO…").preview.summary.endswith("series is not raised: add to it at T.")


def test_a_horizon_exports_each_bids_energy_and_payment(desk, tmp_path):
    desk.document.open(with_series(one_feeder(), "bus_load", times(2, 60), far=[3, 3]))
    desk.document.add_result(run_study(desk.document.study, rules=["lagrangian"]))
    desk.export(tmp_path / "book.csv")
    with (tmp_path / "book.csv").open(encoding="utf-8-sig", newline="") as file:
        far = list(csv.DictReader(file))[1]
    assert [far[name] for name in ("accepted_mwh", "payment_as_bid", "payment_nodal")] == ["3", "150", "180"]


def test_enter_applies_what_was_just_typed(desk):
    dialog = desk.open("Generate an order book…")
    dialog.seed.selectAll()
    desk.qtbot.keyClicks(dialog.seed, "7\r")
    assert "seed 7" in desk.document.study.table("notes").values("text")[0]


def test_a_reversed_price_range_is_refused_in_the_dialog(desk):
    dialog = desk.open("Generate an order book…")
    dialog.up_prices[0].setValue(60)
    assert "60, is above the highest" in dialog.refusal and not dialog.apply_button.isEnabled()


def test_the_exported_workbook_has_each_bids_quantity_and_payment(desk, tmp_path):
    desk.document.open(changed(one_feeder(), "flex_bids", "far up 50", provider="=1+1"))
    desk.document.add_result(run_study(desk.document.study))
    desk.export(tmp_path / "book.xlsx")
    sheet = load_workbook(tmp_path / "book.xlsx").worksheets[0]
    header, *rows = sheet.values
    far = dict(zip(header, rows[1], strict=True))
    assert [far[name] for name in ("id", "accepted_mw", "payment_as_bid", "payment_nodal")] == [
        "far up 50",
        1.5,
        75,
        90,
    ]
    assert sheet.cell(3, header.index("provider") + 1).data_type == "s"


def test_a_result_that_is_out_of_date_is_not_exported(desk, tmp_path):
    desk.document.add_result(run_study(desk.document.study))
    desk.document.edit("Price", changed(one_feeder(), "flex_bids", "far up 50", price=70))
    desk.export(tmp_path / "book.csv")
    with (tmp_path / "book.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows[1]["price"] == "70" and "accepted_mw" not in rows[1]


@pytest.mark.parametrize("name", ["book.xlsx", "book.csv"])
def test_an_exported_order_book_imports_again(desk, tmp_path, name):
    desk.document.add_result(run_study(desk.document.study))
    desk.export(tmp_path / name)
    desk.document.open(one_feeder().with_tables(Study().table("flex_bids")))

    def answer_what_is_asked():
        asking = QApplication.activeModalWidget()
        if isinstance(asking, QFileDialog):
            desk.choose(tmp_path / name)
        elif isinstance(asking, TableDialog) and asking.plan:
            asking.accept()

    timer = QTimer(desk.context.parent, interval=20, timeout=answer_what_is_asked)
    timer.start()
    desk.start("Import an order book…")
    timer.stop()
    assert desk.document.study.table("flex_bids") == one_feeder().table("flex_bids")
