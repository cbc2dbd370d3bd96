"""A horizon in the window: its estimate, its calendar, and the period that is opened from it."""

import threading

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from gridgame_gui.periods import game
from gridgame_gui.runs.run import run_scenarios
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.ui.model import solver_service
from gridgame_gui.ui.shell import run_control
from gridgame_gui.ui.shell.workspace import Tab
from tests.toys import Netting, netting_study
from tests.ui.operating import bring_to_front, change, click, wait_for_runs

Key = Qt.Key


@pytest.fixture
def study(netting, monkeypatch):
    """Ten days in which hour h has a net imbalance of h MW, or of 1 MW more in a scenario."""
    monkeypatch.setattr(solver_service, "Runner", lambda _, *rest: Runner(None, *rest))
    rows = [[hour + 3, -3] for hour in range(240)]
    rows[26] = [2000, 0]
    base = netting_study(rows)
    more = base.table("area_load").with_cells({(hour, "B"): -2 for hour in range(240)})
    return add_scenario(base, "More", edit=lambda tables: tables.with_tables(more))


@pytest.fixture
def panel(window, study):
    window.files.open_with(lambda: study)
    window.workspace.show_tab(Tab.RESULTS)
    return window.workspace.panels.results


@pytest.fixture
def page(qtbot, window, panel, study):
    for result in run_scenarios(study, rules=["equal_shares"]):
        window.document.add_result(result)
    assert panel.view.page_list.currentItem().text(0) == "Overview"
    page = panel.view.open_page("Calendar")
    qtbot.waitUntil(lambda: page.calendar.plot.vb.width() > 600)
    return page


def place_of(calendar, day, hour):
    return calendar.canvas.mapFromScene(calendar.plot.vb.mapViewToScene(QPointF(day + 0.5, hour + 0.5)))


def summary(qtbot, window):
    wait_for_runs(qtbot, window)
    return window.workspace.panels.results.view.open_page("Calendar").markets.summary.text()


def test_a_click_opens_the_periods_markets_and_paints_the_diagram_until_going_back(qtbot, window, page):
    calendar, canvas = page.calendar, page.calendar.canvas
    picture = canvas.grab().toImage()
    assert picture.pixelColor(place_of(calendar, 1, 2)) == canvas.palette().base().color()
    assert picture.pixelColor(place_of(calendar, 1, 3)) == QColor(calendar.calendar.bands[0].light)
    assert calendar.text_at(QPointF(1.5, 3.5)) == "Thursday 2025-01-02 03:00\nSaving: 60.00 €"
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place_of(calendar, 1, 2))
    assert calendar.isVisible() and "left out" in page.hint.text()
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=place_of(calendar, 1, 3))
    assert summary(qtbot, window) == "The net imbalance is 27 MW." and page.markets.isVisible()
    click(page.markets.previous)
    assert summary(qtbot, window) == "The net imbalance is 25 MW."
    click(page.markets.diagram)
    diagram = window.workspace.panels.network
    qtbot.waitUntil(lambda: diagram.canvas.scene.shading is not None)
    assert "Imbalance (MW) on 2025-01-02 01:00" in diagram.legend.accessibleDescription()
    window.document.activate("More")
    wait_for_runs(qtbot, window)
    assert diagram.canvas.scene.shading.overlay.values == {"A": 28, "B": -2}
    window.workspace.show_tab(Tab.RESULTS)
    click(window.workspace.panels.results.view.open_page("Calendar").markets.back)
    assert window.document.painted_period is None


def test_the_keys_and_the_rows_of_the_sorted_table_open_periods_too(qtbot, window, page):
    bring_to_front(window)
    page.calendar.setFocus()
    for key in (Key.Key_Down, Key.Key_End, Key.Key_Down, Key.Key_Right, Key.Key_Return):
        QTest.keyClick(page.calendar.canvas, key)
    for _ in range(3):  # faster than they are solved
        click(page.markets.next)
    assert summary(qtbot, window) == f"The net imbalance is {9 * 24 + 4} MW."
    QTest.keyClick(window.focusWidget(), Key.Key_Escape)
    assert page.calendar.hasFocus() and page.calendar.cell == (9, 4)
    view = page.table.view
    view.sortByColumn(2, Qt.SortOrder.DescendingOrder)
    QTest.mouseClick(
        view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(view.model().index(0, 0)).center()
    )
    assert summary(qtbot, window) == "The net imbalance is 239 MW." and not page.markets.next.isEnabled()


def test_a_period_of_a_result_that_is_out_of_date_is_not_solved_with_other_inputs(qtbot, window, page):
    change(window.document, "area_load", 5, "A", 99)
    page.calendar.opened.emit(5)
    assert not window.context.service.is_busy and "out of date" in page.markets.placeholder.label.text()
    window.document.undo_stack.undo()
    assert summary(qtbot, window) == "The net imbalance is 5 MW."


def test_cancel_keeps_the_estimate_and_the_next_run_goes_on(qtbot, window, panel, monkeypatch):
    valued, value, release = [], Netting.__call__, threading.Event()

    def five_at_first(self, periods, coalitions):
        if len(valued) == 5:
            release.wait(60)
        valued.append(periods[0])
        return value(self, periods, coalitions)

    monkeypatch.setattr(Netting, "__call__", five_at_first)
    monkeypatch.setattr(game, "_SECONDS_APART", 0)
    monkeypatch.setattr(run_control, "_FINDINGS_DELAY_MS", 0)
    window.run_control.run_active()
    qtbot.waitUntil(lambda: bool(panel.preliminary) and "5 of 10 days" in panel.preliminary.summary.text())
    window.commands.cancel.trigger()
    release.set()
    assert (
        "cancelled after 5 of 10 days" in panel.notice.label.text() and "goes on" in panel.notice.label.text()
    )
    (_, estimate, low, high), _ = panel.preliminary.table.view.table_model.table.rows
    assert low <= estimate <= high and estimate == pytest.approx(240 * 30, rel=0.02)
    assert window.workspace.runs.log.toPlainText().count("Estimate from") == 1
    click(panel.notice.button)
    wait_for_runs(qtbot, window)
    assert len(valued) == 10 and panel.view.open_page("Overview").figure.text() == "14,340 €"
