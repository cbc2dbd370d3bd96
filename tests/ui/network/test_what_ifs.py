import numpy as np
import pytest
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtWidgets import QMenu

from gridgame_gui.results.detail import Overlay
from gridgame_gui.results.result import Result
from gridgame_gui.study.scenarios import Scaling, add_scenario
from gridgame_gui.ui.model.document import PaintedPeriod
from gridgame_gui.ui.network import NetworkEditor
from gridgame_gui.ui.network.diagram import AREA_VIEW
from gridgame_gui.ui.network.interaction.palette import DiagramTool
from gridgame_gui.ui.network.what_if_menu import LimitDialog
from gridgame_gui.ui.shell.workspace import Tab
from tests.results.typed_games import small_core, three_player_study
from tests.support import changed, example
from tests.ui.editing import answer, choose, click, open_child, settle, show, trigger, use
from tests.ui.operating import click as press_button
from tests.ui.operating import wait_for_runs

L13 = ("lines", 12)
LOADING = Overlay("Line loading", "lines", "%", {"L13": 0.4}, flows_mw={"L13": 8})
RESULT = Result((), (), None, "", "", "", overlays=(LOADING,))


@pytest.fixture
def open_editor(qtbot, document, service):
    def open_editor(study=None, view=None):
        if study is not None:
            document.open(study)
        editor = show(qtbot, NetworkEditor(document, service))
        if view:
            editor.views.choose(view)
        settle(qtbot, editor)
        return editor

    return open_editor


def menu_of(editor, ref):
    click(editor, ref, button=Qt.MouseButton.RightButton)
    return open_child(editor, QMenu)


def area_names(editor):
    return sorted(label.text for label in editor.canvas.drawing.area_labels.values())


def test_one_click_on_a_tie_line_answers_who_gains_from_upgrading_it(qtbot, window):
    window.files.open_with(lambda: example("nine_bus"))
    document, workspace, editor = window.document, window.workspace, window.workspace.panels.network
    settle(qtbot, editor)
    click(editor, L13)
    assert editor.hint.text().startswith("Right-click L13")
    for _ in range(2):  # the second time finds the scenario and its result
        workspace.show_tab(Tab.NETWORK)
        trigger(menu_of(editor, L13), "Upgrade to 40 MW")
        wait_for_runs(qtbot, window)
        assert workspace.panels.compare.page.lead.isVisible()
    assert workspace.panels.compare.page.lead.text().startswith("L13 at 40 MW: A3 gains 298.2")
    assert (document.tree.names, document.undo_stack.count()) == (["Base", "L13 at 40 MW"], 1)

    workspace.show_tab(Tab.NETWORK)
    document.activate("L13 at 40 MW")
    assert [name[:8] for name in area_names(editor)] == ["A1: +25.", "A2: +187", "A3: −298"]
    assert editor.canvas.scene.diagram.changed == {L13}
    assert (
        "Change in final cost; per hour from Base, under Nucleolus" in editor.legend.accessibleDescription()
    )
    choose(editor.overlays, "Gain from cooperating")
    nucleolus = next(split for split in document.result.allocations if split.rule == "nucleolus")
    gains = [float(name[4:-2].replace(",", "")) for name in area_names(editor)]
    assert gains == pytest.approx(list(nucleolus.amounts.values()), abs=0.02)
    document.undo_stack.undo()
    assert document.tree.names == ["Base"] and not editor.canvas.scene.diagram.changed


def test_a_link_takes_a_typed_limit_and_names_the_scenario_before_ok(qtbot, open_editor, document):
    editor = open_editor(view=AREA_VIEW)
    trigger(menu_of(editor, ("links", 1)), "Another limit…")
    dialog = open_child(editor, LimitDialog)
    qtbot.keyClicks(dialog.limit, "+50%")
    assert "A2:A3 at 60 MW" in dialog.preview.text()
    with qtbot.waitSignal(document.what_if_requested):
        dialog.accept()
    assert document.tree.study("A2:A3 at 60 MW").table("lines").values("limit_mw")[11:] == [30, 30]
    document.activate("A2:A3 at 60 MW")
    assert editor.canvas.scene.diagram.changed == {("links", 1)}


def test_the_loss_of_a_link_s_only_line_is_noted_and_an_auction_s_link_is_capped(open_editor, document):
    editor = open_editor(example("nine_bus_dc"))
    trigger(menu_of(editor, ("dc_lines", 0)), "Outage")
    assert "No tie-line in service joins A2 and A3" in document.tree.scenarios["DC12 out of service"].notes
    document.open(
        example("auction_three_areas").with_records(
            areas=[{"id": f"A{n}", "x": n, "y": n * n} for n in (1, 2, 3)]
        )
    )
    trigger(menu_of(editor, ("links", 0)), "Outage: offer none of it")
    assert document.tree.names == ["Base", "A1:A2 closed"]


def test_a_study_with_errors_gets_no_what_if(open_editor, document):
    editor = open_editor(changed(example("nine_bus"), "lines", "L1", x_pu=None))
    trigger(menu_of(editor, L13), "Outage")
    assert "has errors" in answer(editor, "OK")
    assert document.tree.names == ["Base"]


def test_a_change_inside_a_feeder_marks_its_dso(open_editor, document):
    study = example("tso_dso_evening")
    dso = study.table("dsos").cell(1, "id")
    editor = open_editor(add_scenario(study, "Busy", Scaling("load", 2, dso=dso)))
    document.activate("Busy")
    assert editor.canvas.scene.diagram.changed == {("dsos", 1)}
    assert "Changed from Base" in editor.legend.accessibleDescription()


def test_the_selection_and_error_badges_leave_a_line_s_label_as_it_is(open_editor, document):
    editor = open_editor()
    document.add_result(RESULT)
    canvas = editor.canvas
    label, name = (caption.label for caption in canvas.drawing.captions if caption.refs == (L13,))
    assert (label.text, name.text[:3]) == ("40%", "L13")
    box = label.box.translated(canvas.viewport.shift).toRect()
    plain, whole = canvas.grab(box).toImage(), canvas.grab().toImage()
    document.select([L13, ("areas", 1)])
    canvas.show_errors(frozenset({L13}))
    assert canvas.grab(box).toImage() == plain and canvas.grab().toImage() != whole


def test_a_shrinking_window_refits_the_diagram_even_after_an_edit_but_keeps_a_zoom(qtbot, open_editor):
    editor = open_editor()
    canvas = editor.canvas
    click(editor, ("buses", 4))
    qtbot.keyClick(canvas, Qt.Key.Key_Up)
    editor.resize(600, 380)
    qtbot.waitUntil(lambda: canvas.width() < 600)
    assert all(QRectF(canvas.rect()).contains(canvas.viewport.to_screen(at)) for at in canvas.scene.points)

    def middle():
        return canvas.viewport.to_position(QPointF(canvas.width() / 2, canvas.height() / 2))

    canvas.zoom(4)
    scale, before = canvas.viewport.scale, middle()
    editor.resize(860, 540)
    qtbot.waitUntil(lambda: canvas.width() > 600)
    assert canvas.viewport.scale == scale and np.abs(middle() - before).max() * scale < 3


def test_neither_a_tool_nor_a_search_outlives_its_study(qtbot, open_editor, document):
    editor = open_editor()
    use(editor, DiagramTool.WIND_FARM)
    editor.finder.setText("L13")
    document.open(example("nine_bus_ring"))
    settle(qtbot, editor)
    click(editor, ("buses", 0))
    assert (document.selection, document.undo_stack.count(), editor.finder.text()) == ({("buses", 0)}, 0, "")


def test_an_open_period_shows_its_own_loads_and_limits(open_editor, document):
    month = example("nine_bus_month")
    editor = open_editor(month)
    document.add_result(RESULT)
    limits = month.table("line_limit")
    name = limits.series_columns[0]
    row = next(at for at in range(300, 960) if limits.cell(at, name) != limits.cell(0, name))

    def captions():
        diagram = editor.canvas.scene.diagram
        return {each.caption for each in (*diagram.edges, *diagram.nodes[2].symbols)}

    fixed = captions()
    document.paint_period(PaintedPeriod(document.result, limits.cell(row, "time"), ()))
    weights = month.table("buses").values("load_mw")[:3]
    load = month.table("area_load").cell(row, "A1") * weights[2] / sum(weights)
    assert captions() - fixed == {f"{load:.0f} MW", f"{name}, {limits.cell(row, name):g} MW"}
    assert limits.cell(row, "time") in editor.legend.accessibleDescription()
    document.paint_period(None)
    assert captions() == fixed


def entries(menu):
    menu.aboutToShow.emit()
    return {action.text(): action.menu() for action in menu.actions() if action.text()}


@pytest.mark.parametrize(
    ("name", "border", "entry", "scenario"),
    [
        ("nine_bus", "L13 (A2:A3)", "Upgrade to 40 MW", "L13 at 40 MW"),
        ("tso_dso_evening", "Interface of Hill", "Derate to half its headroom", "Hill headroom × 0.5"),
        ("auction_three_areas", "Link A1:A2", "Derate: offer up to 20%", "A1:A2 up to 20%"),
        ("three_bus_no_outages", "L12 (1 to 2)", "Derate to 5 MW", "L12 at 5 MW"),
    ],
)
def test_an_empty_compare_leads_to_the_what_ifs_of_each_kind(window, name, border, entry, scenario):
    window.files.open_with(lambda: example(name))
    window.document.what_if_requested.disconnect()  # nothing need be solved
    window.workspace.show_tab(Tab.COMPARE)
    press_button(window.workspace.panels.compare.placeholder.button)
    menu = open_child(window.workspace, QMenu)
    submenu = entries(menu)[border]
    assert entries(submenu) == entries(submenu)
    trigger(submenu, entry)
    trigger(menu, "Another, on the diagram")
    assert window.document.tree.names == ["Base", scenario] and window.workspace.panels.network.isVisible()


def test_the_first_page_of_a_study_with_no_network_offers_only_scenarios(window):
    window.files.open_with(lambda: three_player_study((90, 20, 0), 100))
    window.document.add_result(small_core())
    window.workspace.show_tab(Tab.RESULTS)
    press_button(window.workspace.panels.results.view.open_page("Overview").what_if)
    menu = open_child(window.workspace, QMenu)
    assert next(iter(entries(menu))) == "&New scenario…" and window.workspace.tabs.tabRect(Tab.DATA).x() == 0
    menu.close()
