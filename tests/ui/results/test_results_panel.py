from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLabel

from gridgame_gui.runs.run import run_study
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.ui.model.scenario_states import Attempt, ScenarioState
from gridgame_gui.ui.results import ResultsPanel
from tests.results.every_chart import SECTIONS
from tests.results.typed_games import (
    AWKWARD_NAMES,
    cost_game,
    empty_core,
    game_study,
    many_players,
    small_core,
    three_player_study,
    three_players,
    with_unproved_value,
)

LEFT = Qt.MouseButton.LeftButton
RESULTS = {
    "one player": lambda: run_study(game_study(("A",), len)),
    "no saving": lambda: three_players((0, 0, 0), 0),
    "empty core": empty_core,
    "a core of one point": lambda: three_players((0.06, 0.06, 0.06), 0.09),
    "markup and millions": lambda: three_players((9e7, 2e7, 0), 1e8, players=AWKWARD_NAMES),
    "nine players": lambda: many_players(9, ("shapley", "equal_shares")),
    "no game": lambda: replace(small_core(), game=None, sections=SECTIONS),
    "no rule applies": lambda: replace(small_core(), allocations=small_core().allocations[-1:]),
}


@pytest.fixture
def panel(qtbot, document, service):
    panel = ResultsPanel(document, service)
    qtbot.addWidget(panel)
    panel.resize(1100, 520)
    with qtbot.waitExposed(panel):
        panel.show()
    return panel


@pytest.fixture
def page(panel, document):
    def opened(result, title):
        document.add_result(result)
        return panel.view.open_page(title)

    return opened


def rows(view):
    model = view.table_model
    return [
        [model.text(row, column) for column in range(model.columnCount())] for row in range(model.rowCount())
    ]


def pick(picker, text):
    picker.setCurrentText(text)
    assert picker.currentText() == text
    picker.activated.emit(picker.currentIndex())


def type_split(qtbot, page, *texts):
    for field, text in zip(page.form.fields.values(), texts, strict=True):
        field.selectAll()
        qtbot.keyClicks(field, text)


@pytest.mark.parametrize("name", RESULTS)
def test_every_page_fits_a_small_window_and_keeps_names_as_text(panel, document, name):
    document.add_result(RESULTS[name]())
    for title in panel.view.page_titles:
        assert not panel.view.open_page(title).grab().isNull()
    assert panel.minimumSizeHint().width() < 850 and panel.minimumSizeHint().height() < 500
    marked_up = [label for label in panel.findChildren(QLabel) if "<b>" in label.text()]
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in marked_up)


def test_without_a_result_it_offers_to_run(qtbot, panel):
    assert "has not been run" in panel.placeholder.title.text()
    with qtbot.waitSignal(panel.run_requested):
        qtbot.mouseClick(panel.placeholder.button, LEFT)


def test_an_edit_marks_the_result_out_of_date_until_it_is_undone(panel, document):
    document.open(three_player_study((90, 20, 0), 100))
    document.add_result(small_core())
    view = panel.view
    assert not panel.notice.isVisible()
    document.edit("Change", document.study.with_settings(game="cost"))
    assert panel.notice.isVisible() and "Out of date" in panel.notice.label.text()
    document.undo_stack.undo()
    assert not panel.notice.isVisible() and panel.view is view


def test_caveats_stand_above_the_page_and_lead_to_the_notes(qtbot, panel, document):
    document.open(document.study.with_note("generated", "The wind."))
    document.add_result(with_unproved_value(small_core()))
    caveats = panel.view.caveats
    assert (
        caveats.isVisible() and "Provisional" in caveats.label.text() and "generated" in caveats.label.text()
    )
    qtbot.mouseClick(caveats.button, LEFT)
    assert any(label.isVisible() and "The wind." in label.text() for label in panel.findChildren(QLabel))


def test_prove_runs_again_with_ten_times_the_effort(qtbot, panel, document):
    result = replace(small_core(), settings={"search_effort": 2.0})
    document.add_result(result)
    assert panel.view.prove is None
    document.add_result(with_unproved_value(result))
    with qtbot.waitSignal(panel.run_requested):
        qtbot.mouseClick(panel.view.prove, LEFT)
    assert document.study.setting("search_effort") == 20


def test_table_and_bars_follow_the_measure_which_outlives_the_result(page):
    allocations = page(cost_game(), "Allocations")
    pick(allocations.measure_picker, "Saved against going alone")
    assert ["Equal shares", "16.7%", "27.8%", "33.3%", "23.8%", "Yes"] in rows(allocations.table.view)
    assert allocations.chart.text_at(QPointF(0.1, 4)) == "Equal shares\nB: 27.8%"
    assert (
        page(replace(cost_game(), summary="Again."), "Allocations").measure_picker.currentText()
        == "Saved against going alone"
    )


def test_a_click_on_a_rule_explains_it_and_sets_the_excesses(qtbot, panel, page):
    allocations = page(small_core(), "Allocations")
    view = allocations.table.view
    row = [cells[0] for cells in rows(view)].index("Equal shares")
    qtbot.mouseClick(view.viewport(), LEFT, pos=view.visualRect(view.model().index(row, 0)).center())
    assert "A + B would gain 23.33 € by leaving" in allocations.explanation.text()
    coalitions = panel.view.open_page("Coalitions")
    assert ["A + B", "2", "90.00", "66.67", "23.33", "Proved optimal"] in rows(coalitions.view)
    assert "Not the agreed rule" in coalitions.rule_picker.remark.text()
    pick(coalitions.rule_picker, "Nucleolus (agreed)")
    assert not coalitions.rule_picker.remark.text()
    assert "None would gain" in coalitions.count.text()
    assert allocations.rule_picker.currentText() == "Nucleolus (agreed)"


def test_coalitions_are_found_by_their_members(qtbot, page):
    coalitions = page(many_players(10, ("shapley",)), "Coalitions")
    gains = [float(row[4].replace(",", "")) for row in rows(coalitions.view)]
    assert len(gains) == 1023 and gains == sorted(gains, reverse=True)
    qtbot.keyClicks(coalitions.search, "d1 D2")
    assert coalitions.view.model().rowCount() == 256  # not those with D10 in place of D1


def test_the_triangle_tells_each_rules_split_and_leaves_out_what_does_not_add_up(page):
    triangle = page(small_core(), "Core triangle").view
    names = [entry.name for entry in triangle.legend.entries]
    assert "Stable splits (the core)" in names and "Marginal contribution" not in names
    assert triangle.text_at(QPointF(0.5, 3**0.5 / 6)).startswith(
        "Equal shares: A 33.33 €, B 33.33 €, C 33.33 €."
    )


def test_a_typed_split_meets_its_objectors_and_then_the_nearest_stable_split(qtbot, page):
    proposal = page(small_core(), "Try a split")
    type_split(qtbot, proposal, "40", "30", "30")
    assert proposal.verdict.label.text() == "Not stable: A + B would gain 20.00 € by leaving."
    assert rows(proposal.objections.view) == [["A + B", "90.00", "70.00", "20.00"]]
    qtbot.mouseClick(proposal.verdict.button, LEFT)
    qtbot.waitUntil(proposal.changes.isVisible)
    assert [row[2] for row in rows(proposal.changes.view)] == ["50.00", "40.00", "10.00"]
    qtbot.mouseClick(proposal.adopt, LEFT)
    assert proposal.verdict.label.text().startswith("Stable")


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (("50", "40", "5"), "They are 5.00 € short of the 100.00 € to be split."),
        (("33.33", "33.33", "33.33"), "A rounding difference of 0.01 € was spread evenly."),
        (("50", "12,5", "5"), "They are 32.50 € short"),
        (("50", "12 MW", "5"), "Type a number for B"),
        (("50", "40", "inf"), "Type a number for C"),
        (("1,000", "-905", "5"), "B would gain 905.00 €"),
    ],
)
def test_a_typed_split_is_read_strictly(qtbot, page, texts, said):
    proposal = page(small_core(), "Try a split")
    type_split(qtbot, proposal, *texts)
    assert said in proposal.verdict.label.text()


def test_weights_share_out_the_saving(qtbot, page):
    proposal = page(cost_game(), "Try a split")
    pick(proposal.mode, "Weights, such as peak load")
    type_split(qtbot, proposal, "2", "2", "1")
    assert proposal.review.proposal.amounts == pytest.approx({"A": 80, "B": 40, "C": 40})


def test_a_click_in_the_triangle_proposes_that_split(qtbot, page):
    proposal = page(small_core(), "Try a split")
    proposal.grab()  # lays it out
    canvas = proposal.triangle.canvas
    place = canvas.mapFromScene(proposal.triangle.plot.vb.mapViewToScene(QPointF(0.5, 3**0.5 / 4)))
    qtbot.mouseClick(canvas.viewport(), LEFT, pos=place)
    assert proposal.form.numbers() == pytest.approx({"A": 25, "B": 25, "C": 50}, abs=1)


def test_each_scenario_keeps_its_typed_split_and_a_fresh_one_takes_the_latest(qtbot, panel, document, page):
    document.open(add_scenario(three_player_study((90, 20, 0), 100), "Other"))
    type_split(qtbot, page(small_core(), "Try a split"), "40", "30", "30")
    document.activate("Other")
    document.edit("Change", document.study.with_settings(currency="kr"))
    other = page(replace(small_core(), scenario="Other"), "Try a split")
    assert other.form.numbers() == {"A": 40, "B": 30, "C": 30} and other.start.currentIndex() == -1
    pick(other.mode, "Weights, such as peak load")
    type_split(qtbot, other, "2", "1", "1")
    document.activate("Base")
    assert panel.view.open_page("Try a split").form.numbers() == {"A": 40, "B": 30, "C": 30}
    document.activate("Other")
    assert panel.view.open_page("Try a split").review.proposal.amounts == pytest.approx(
        {"A": 50, "B": 25, "C": 25}
    )
    assert (
        page(replace(many_players(4, ("shapley",)), scenario="Other"), "Try a split").start.currentIndex()
        == 0
    )


@pytest.mark.parametrize("sign", [{"versions": {"gridgame": "0.0"}}, {"inputs_fingerprint": ""}])
def test_a_result_from_another_release_does_not_blame_the_inputs(panel, document, sign):
    document.add_result(replace(small_core(), **sign), "its fingerprint then")
    assert "GridGame or its solver has changed" in panel.notice.label.text()


def test_a_chart_is_in_sight_beside_a_table_too_wide_for_all_the_bars(qtbot, panel, page):
    allocations = page(many_players(6, ("shapley", "nucleolus", "equal_shares")), "Allocations")
    table = allocations.table.view
    panel.resize(panel.view.page_list.width() + table.natural_width() + 340, 520)

    def is_in_sight(widget):
        return widget.visibleRegion().boundingRect() == widget.rect()

    qtbot.waitUntil(lambda: all(map(is_in_sight, (table, allocations.rule_chart))))
    pick(allocations.rule_picker, "Equal shares")
    assert allocations.rule_chart.title.text().endswith("Equal shares")
    panel.resize(1800, 520)
    qtbot.waitUntil(lambda: is_in_sight(allocations.chart) and allocations.rule_chart.isHidden())


@pytest.mark.parametrize("has_result", [False, True])
def test_a_failure_of_many_lines_does_not_stretch_the_window(panel, document, has_result):
    if has_result:
        document.add_result(small_core())
    failure = "\n".join(f"DSO{number} cannot cure its grid alone." for number in range(60))
    fingerprint = document.tracker.fingerprint(document.tree, "Base")
    document.note_attempt(fingerprint, Attempt(ScenarioState.FAILED, failure))
    assert panel.layout().minimumHeightForWidth(1100) < 520 and panel.minimumSizeHint().height() < 520
    assert has_result or "DSO59" in panel.placeholder.label.text()
