"""Studies built from the start page, by mouse and keyboard alone."""

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from gridgame_gui.runs.checks import note_texts
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.ui.network.interaction.palette import DiagramTool as Tool
from tests.support import example
from tests.ui import editing
from tests.ui.operating import click, menu, press, shown, wait_for_runs


class Operator:
    """Works the window, and counts each click, drag, shortcut and typed value."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.actions = qtbot, window, 0

    @property
    def editor(self):
        return self.window.workspace.panels.network

    def start(self, title):
        kinds = self.window.start_page.new_button.menu()
        entry = next(action for action in kinds.actions() if action.text() == title)
        QTimer.singleShot(
            0, lambda: QTest.mouseClick(kinds, editing.LEFT, pos=kinds.actionGeometry(entry).center())
        )
        click(self.window.start_page.new_button)
        self.qtbot.waitUntil(lambda: self.window.files.is_open)
        self.take_keyboard()
        self.actions += 2

    def take_keyboard(self):
        """With no window manager, a closed menu or dialog keeps it."""
        QApplication.processEvents()
        self.window.activateWindow()
        self.qtbot.waitUntil(lambda: QApplication.activeWindow() is self.window)

    def use(self, tool):
        assert self.editor.tools.button(tool).isVisible()
        editing.use(self.editor, tool)
        self.actions += 1

    def click(self, where, *values):
        editing.settle(self.qtbot, self.editor)
        editing.click(self.editor, where)
        self.actions += 1
        self.type(*values)

    def drag(self, start, end, *values):
        editing.drag(self.editor, start, end)
        self.actions += 1
        self.type(*values)

    def type(self, *values):
        """Types each value, and Enter, wherever the focus happens to be."""
        for value in values:
            QTest.keyClicks(QApplication.focusWidget(), str(value))
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
            QApplication.processEvents()
            self.actions += 1

    def apply_dialog(self, button="apply_button"):
        button = getattr(shown(self.qtbot, self.window, QDialog), button)
        self.qtbot.waitUntil(button.isEnabled)
        click(button)
        self.take_keyboard()

    def run(self):
        document = self.window.document
        assert not errors_in(document.problems)
        press(self.window, "F5")
        self.actions += 1
        wait_for_runs(self.qtbot, self.window)
        assert document.status().is_current, document.failure()
        return document.result

    def draw_two_areas(self):
        self.start("Reserve exchange")
        self.use(Tool.AREA)
        self.click((150, 200))
        self.click((450, 200))
        self.use(Tool.LINE)
        self.drag(("buses", 0), ("buses", 1))
        self.use(Tool.UNIT)
        self.click(("buses", 0))
        self.click(("buses", 1))


@pytest.fixture
def operator(qtbot, window):
    return Operator(qtbot, window)


def saving(result):
    return result.game.coalitions[-1].value


def assumed(notes):
    return " ".join(note for note in notes if note.startswith("Assumed"))


def cells(window, table, column):
    return window.document.study.table(table).values(column)


def test_two_areas_with_their_own_figures_take_at_most_thirty_actions(operator):
    operator.start("Reserve exchange")
    operator.use(Tool.AREA)
    operator.click((150, 200), "North", 20, 0, 80)
    operator.click((450, 200), "South", 30, 0, 120)
    operator.use(Tool.LINE)
    operator.drag(("buses", 0), ("buses", 1), 160)
    operator.use(Tool.UNIT)
    operator.click(("buses", 0), 300, 20)
    operator.click(("buses", 1), 150, 50)
    result = operator.run()
    assert operator.actions == 24
    assert result.players == ("North", "South")
    # North's unit serves all load, and leaves 40 MW of the line free. South's 30 MW of reserve then cost
    # a fifth of 20 there, and not a fifth of 50 at home.
    assert saving(result) == pytest.approx(30 * (10 - 4), abs=0.01)
    assert "reactance of L1" in assumed(result.notes)
    assert "reserve up price and reserve down price of G1 and G2" in assumed(result.notes)
    assert not any(typed in assumed(result.notes) for typed in ("capacity", "limit", "load", "Areas"))


def test_two_areas_run_with_no_figure_typed_and_wind_takes_three_more_actions(operator, window):
    operator.draw_two_areas()
    assert saving(operator.run()) > 0
    assert operator.actions == 11
    assert "load of 1 and 2" in assumed(window.document.result.notes)

    press(window, "Ctrl+1")
    operator.use(Tool.WIND_FARM)
    operator.click(("buses", 1), 80)
    assert cells(window, "wind_scenarios", "W1") == [24, 56, 40]
    assert cells(window, "areas", "reserve_up_mw") == [20, None]  # which the wind now sizes
    result = operator.run()
    assert saving(result) > 0
    assert "the values of wind farm W1" in assumed(result.notes)

    menu(window, "Tools")["Generate wind scenarios…"].trigger()
    operator.apply_dialog("generate_button")
    assert "wind farm" not in assumed(note_texts(window.document.study))
    assert not errors_in(window.document.problems)


def test_buses_come_first_and_their_areas_are_typed(operator, window):
    operator.start("Reserve exchange")
    operator.use(Tool.BUS)
    operator.click((150, 200), 50, "North")
    operator.click((450, 200), 70, "South")
    assert window.workspace.panels.network.canvas.hasFocus()
    operator.click((600, 380), "", "north")
    operator.click((450, 380))
    assert cells(window, "areas", "id") == ["North", "South"]
    assert cells(window, "buses", "area") == ["North", "South", "North", "North"]
    assert "Buses, filled in by GridGame and not yet set: area of 4." in assumed(
        note_texts(window.document.study)
    )


def test_the_diagrams_keys_still_work_just_after_drawing(operator, window):
    operator.draw_two_areas()
    QTest.keyClicks(QApplication.focusWidget(), "7")
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Escape)
    QTest.keyClicks(QApplication.focusWidget(), "w")
    operator.click(("buses", 0))
    assert (cells(window, "units", "capacity_mw"), cells(window, "wind_farms", "id")) == ([200, 200], ["W1"])
    press(window, "Ctrl+Z")
    assert not {"wind_farms", "wind_scenarios"} & window.document.study.tables.keys()
    assert operator.editor.canvas.hasFocus()


def test_a_value_is_assumed_until_it_is_typed_or_kept_and_follows_new_names(operator, window):
    operator.draw_two_areas()
    inspector, document = window.workspace.panels.inspector, window.document
    operator.type("", 30)  # Enter alone only moves on; the same value typed is the operator's own
    fields = inspector.form.fields
    assert (fields["capacity_mw"].assumed.isVisible(), fields["price"].assumed.isVisible()) == (True, False)
    editing.retype(fields["id"].editor, "Gas")
    assert "of Gas" in assumed(note_texts(document.study))
    click(inspector.keep_button)
    assert "Gas" not in assumed(note_texts(document.study))
    assert "of G1" in assumed(note_texts(document.study))


def test_what_is_assumed_in_a_scenario_is_no_difference_and_stays_out_of_the_base(operator, window):
    window.files.open_with(lambda: add_scenario(example("nine_bus"), "More"))
    document = window.document
    document.activate("More")
    operator.use(Tool.UNIT)
    operator.click(("buses", 1), 75)
    assert {change.table for change in document.tree.scenarios["More"].changes} == {"units"}
    assert "price, reserve up" in assumed(note_texts(document.study))
    assert note_texts(document.tree.base) == note_texts(example("nine_bus"))


@pytest.mark.parametrize("name", ["nine_bus_month", "three_bus"])
def test_nothing_drawn_into_an_example_starts_as_an_error(operator, window, name):
    window.files.open(name)
    last = len(window.document.study.table("buses")) - 1
    editing.settle(operator.qtbot, operator.editor)
    for tool in operator.editor.tools.offered[2:]:
        size = window.document.undo_stack.count()
        operator.use(tool)
        if tool in (Tool.LINE, Tool.DC_LINE):
            operator.drag(("buses", 0), ("buses", last))
        elif tool is not Tool.AREA:  # whose load needs a line or a unit
            operator.click((12, 12) if tool is Tool.BUS else ("buses", 1))
        assert window.document.undo_stack.count() == size + (tool is not Tool.AREA)
        assert not errors_in(window.document.problems), tool


def test_a_flexibility_market_is_built_from_nothing(operator, window):
    operator.start("TSO-DSO flexibility")
    operator.use(Tool.BUS)
    operator.click((200, 200), 50, 48)
    operator.use(Tool.DSO)
    operator.click(("buses", 0))
    operator.apply_dialog()
    menu(window, "Tools")["Generate an order book…"].trigger()
    operator.apply_dialog()
    assert operator.run().players == ("TSO", "DSO1")


def test_a_reserve_bill_is_built_from_nothing(operator):
    operator.start("Reserve cost")
    operator.use(Tool.BUS)
    operator.click((200, 200), 90)
    for tool in (Tool.UNIT, Tool.WIND_FARM, Tool.CUSTOMER):
        operator.use(tool)
        operator.click(("buses", 0))
    assert any(operator.run().allocations[0].amounts)


def test_an_auction_is_built_from_nothing(operator, window):
    operator.start("Capacity auction")
    operator.use(Tool.AREA)
    operator.click((150, 200), "North")
    operator.click((450, 200), "South")
    operator.use(Tool.LINK)
    operator.drag(("areas", 0), ("areas", 1))
    press(window, "Ctrl+2")
    window.workspace.panels.data.reveal("capacity_bids")
    QApplication.clipboard().setText("North\t70\t0.1\nSouth\t-20\t0.1")
    press(window, "Ctrl+V")
    assert saving(operator.run()) == pytest.approx(50)


def test_a_typed_game_opens_at_its_table(operator, window):
    operator.start("Typed game")
    assert not window.workspace.tabs.isTabVisible(0)
    view = window.workspace.panels.data.page("coalitions").view
    assert view.isVisible()
    view.setFocus()
    QApplication.clipboard().setText("A+B\t10")
    press(window, "Ctrl+V")
    assert saving(operator.run()) == 10


def test_a_click_anywhere_in_an_area_means_its_only_bus(operator, window):
    operator.start("Reserve exchange")
    operator.use(Tool.AREA)
    operator.click((150, 200))
    operator.click((450, 200))
    operator.use(Tool.UNIT)
    operator.click((490, 160))
    operator.click((300, 480))  # in no area
    operator.use(Tool.LINE)
    operator.drag((190, 240), (410, 240))
    assert cells(window, "units", "bus") == cells(window, "lines", "to_bus") == ["2"]


def test_a_game_is_typed_row_by_row_with_tab_and_enter(operator, window):
    operator.start("Typed game")
    view = window.workspace.panels.data.page("coalitions").view
    view.setFocus()
    view.selectionModel().clearCurrentIndex()  # as after a click below the rows
    for members, value in (("A", 1), ("B", 2)):
        QTest.keyClick(QApplication.focusWidget(), members)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        operator.type(value)
    assert list(map(tuple, window.document.study.table("coalitions").rows)) == [("A", 1), ("B", 2)]


def test_the_table_of_bids_offers_the_tool_that_fills_it(qtbot, window):
    window.files.open_with(lambda: example("auction_three_areas"))
    bar = window.workspace.panels.data.page("capacity_bids").bar
    next(action for action in bar.actions() if action.text() == "Enter bids…").trigger()
    shown(qtbot, window, QDialog).reject()
