import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gridgame_gui.study.editing.adding import add_row
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.study.table import Table
from gridgame_gui.ui.inspector import Inspector
from tests.support import example
from tests.ui.editing import LEFT, answer, choose, retype, show


@pytest.fixture
def inspector(qtbot, document):
    return show(qtbot, Inspector(document), 270, 600)


def test_a_field_edits_the_selected_row_and_follows_undo(inspector, document):
    document.select([("buses", 2)])
    box = inspector.form.fields["load_mw"].editor
    assert (inspector.title.text(), box.text()) == ("Bus 3", "220")
    retype(box, "0.25 GW")
    assert (document.study.table("buses").cell(2, "load_mw"), box.text()) == (250, "250")
    document.undo_stack.undo()
    assert box.text() == "220"


def test_a_rename_is_followed_and_a_refused_one_is_taken_back(inspector, document):
    document.select([("areas", 0)])
    box = inspector.form.fields["id"].editor
    retype(box, "<b>North")
    assert document.study.table("links").cell(0, "area_a") == "<b>North"
    retype(box, "A2")
    assert "already" in answer(inspector, "OK")
    assert box.text() == "<b>North"


def test_several_rows_are_edited_at_once_and_only_when_typed_in(inspector, document):
    document.select([("buses", 0), ("buses", 5)])
    fields = inspector.form.fields
    assert fields["load_mw"].editor.placeholderText() == "(several)"
    assert not fields["id"].isEnabled()
    for column in ("load_mw", "area"):
        QTest.keyClick(fields[column].editor, Qt.Key.Key_Return)
    assert document.undo_stack.count() == 0
    choose(fields["area"].editor, "A3")
    assert [document.study.table("buses").cell(row, "area") for row in (0, 5)] == ["A3", "A3"]


def test_a_reference_can_be_typed(inspector, document):
    document.select([("units", 0)])
    retype(inspector.form.fields["bus"].text_box, "7")
    assert document.study.table("units").cell(0, "bus") == "7"
    assert document.undo_stack.count() == 1


def test_half_typed_text_does_not_land_in_the_next_selection(inspector, document):
    document.select([("units", 0)])
    box = inspector.form.fields["price"].editor
    QTest.keyClicks(box, "999")
    document.select([("units", 1)])
    QTest.keyClick(box, Qt.Key.Key_Return)
    assert (box.text(), document.undo_stack.count()) == ("30", 0)


def test_a_problem_is_shown_beside_its_field_even_if_that_was_folded_away(qtbot, inspector, document):
    document.select([("lines", 0)])
    field = inspector.form.fields["tap"]
    assert not field.isVisible()
    document.edit("Add", add_row(document.study, "lines", {"tap": -1}))
    document.select([("lines", 13)])
    qtbot.waitUntil(field.remark.isVisible)
    assert "above 0" in field.remark.text()


def test_an_override_shows_the_base_value_and_reverts(inspector, document):
    document.open(add_scenario(example("nine_bus"), "Windy"))
    document.activate("Windy")
    document.select([("wind_scenarios", 0)])
    field = inspector.form.fields["W6"]
    retype(field.editor, "70")
    assert field.remark.text() == "Base: 64"
    QTest.mouseClick(field.revert, LEFT)
    assert (field.editor.text(), field.revert.isVisible()) == ("64", False)


def test_what_stands_at_a_bus_is_a_click_away(inspector, document):
    document.select([("buses", 2)])
    inspector.related.setFocus()
    for key in (Qt.Key.Key_Tab, Qt.Key.Key_Return):
        QTest.keyClick(inspector.related, key)
    assert document.selection == {("lines", 1), ("lines", 2), ("lines", 10)}


def test_a_tie_line_leads_to_the_shares_of_its_link(inspector, document):
    document.open(example("nine_bus").with_tables(Table.empty("links")))
    document.select([("lines", 11)])
    QTest.mouseClick(inspector.link_button, LEFT)
    assert inspector.title.text() == "Link A2:A3"


def test_a_remark_that_comes_later_is_shown_whole(qtbot, inspector, document):
    document.select([("lines", 0)])
    field = inspector.form.fields["limit_mw"]
    QTest.qWait(1)
    retype(field.editor, "-5")
    qtbot.waitUntil(field.remark.isVisible)
    QTest.qWait(1)
    assert field.remark.height() >= field.remark.heightForWidth(field.remark.width())
    assert field.remark.width() > field.width() and field.height() >= field.editor.sizeHint().height()
