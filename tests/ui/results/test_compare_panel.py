import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QScrollArea, QScrollBar

from gridgame_gui.errors import Remedy
from gridgame_gui.runs.run import run_scenarios
from gridgame_gui.study.scenarios import CellParameter, add_scenario, add_sweep
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.ui.charts import ChartView
from gridgame_gui.ui.model.scenario_states import Attempt, ScenarioState
from gridgame_gui.ui.results import ComparePanel
from tests.results.typed_games import three_player_study
from tests.ui.editing import LEFT

STUDY = add_sweep(
    three_player_study((90, 20, 0), 100), CellParameter("coalitions", "A+B+C", "value"), [110, 130]
)


@pytest.fixture(scope="module")
def results():
    return run_scenarios(STUDY, rules=["nucleolus", "equal_shares"])


@pytest.fixture
def panel(qtbot, document):
    panel = ComparePanel(document)
    qtbot.addWidget(panel)
    panel.show()
    return panel


@pytest.fixture
def solved(panel, document, results):
    document.open(STUDY)
    for result in results:
        document.add_result(result)
    return panel


def pick(picker, position):
    picker.setCurrentIndex(position)
    picker.activated.emit(position)


def test_it_says_what_is_needed_before_there_is_anything_to_compare(qtbot, panel, document, results):
    with qtbot.waitSignal(document.what_ifs_wanted):
        panel.placeholder.button.click()
    document.open(STUDY)
    document.add_result(results[0])
    assert results[2].scenario in panel.placeholder.label.text()
    with qtbot.waitSignal(panel.run_all_requested):
        panel.placeholder.button.click()


def totals(panel):
    return [round(row[-1], 6) for row in panel.tables[0].rows]


def test_the_reference_can_be_chosen_and_the_rule_is_the_agreed_one(solved, document):
    assert totals(solved) == [-10, -30]
    pick(solved.reference, 2)
    assert totals(solved) == [30, 20] and "Nucleolus" in solved.tables[0].title
    document.edit("Agree", document.study.with_settings(agreed_rule="equal_shares"))
    assert solved.tables[0].rows[0][1:4] == pytest.approx((10, 10, 10))


def test_scenarios_are_ticked_by_box_or_by_name(qtbot, solved, results):
    ticks = solved.scenarios.list
    solved.scenarios.menu().popup(solved.pos())
    qtbot.mouseClick(ticks.viewport(), LEFT, pos=ticks.visualItemRect(ticks.item(0)).center())
    assert solved.page.lead.text().startswith(results[2].scenario) and solved.scenarios.text().endswith(
        "(1 of 2)"
    )
    box = ticks.visualItemRect(ticks.item(1))
    qtbot.mouseClick(ticks.viewport(), LEFT, pos=QPoint(box.left() + 8, box.center().y()))
    assert solved.placeholder.title.text() == "No scenario is ticked" and solved.page is None
    solved.scenarios.all.click()
    solved.scenarios.menu().close()
    assert totals(solved) == [-10, -30]


def test_a_failed_scenario_shows_its_cause_and_not_its_old_result(qtbot, solved, document, results):
    name, remedy = results[1].scenario, Remedy("Count costs", {"game": "cost"})
    failure = Attempt(ScenarioState.FAILED, "The <b>grid</b> is overloaded.", remedy)
    document.note_attempt(document.tracker.fingerprint(document.tree, name), failure)
    assert [each.label.text() for each in solved.page.failures] == [f"{name} failed. {failure.failure}"]
    assert name not in solved.page.lead.text()
    solved.show_what_if(name)
    assert failure.failure in solved.placeholder.label.text()
    with qtbot.waitSignal(solved.run_all_requested):
        solved.placeholder.button.click()
    assert document.tree.base.setting("game") == "cost"


def test_choices_do_not_outlive_their_study(solved, document, results):
    solved.show_what_if(results[1].scenario)
    pick(solved.reference, 2)
    document.open(document.with_results())
    assert totals(solved) == [-10, -30]


def test_a_sweep_is_drawn_as_a_curve_through_the_base(solved):
    pick(solved.view, 1)
    solved.page.more.unfold()
    changes, figures, _ = (chart.data for chart in solved.page.findChildren(ChartView))
    assert [series.points[0] for series in changes.series] == [(100, 0)] * 3
    assert figures.series[0].points == ((100, 100), (110, 110), (130, 130))


def test_a_new_sweep_brings_up_its_own_view(solved, document):
    swept = add_sweep(STUDY, CellParameter("coalitions", "A+B", "value"), [10, 20])
    document.edit_scenarios("Sweep", ScenarioTree.read(swept))
    assert solved.view.currentIndex() == 2


def test_an_edit_marks_the_scenarios_that_it_reaches(solved, document):
    assert not solved.notice.isVisible()
    coalitions = document.study.table("coalitions").with_cells({(6, "value"): 101})
    document.edit("Change", document.study.with_tables(coalitions))
    assert solved.notice.label.text() == "Out of date: Base."
    assert ["out of date" in row[0] for row in solved.tables[1].rows] == [True, False, False]


def test_choosing_another_figure_keeps_the_place_on_the_page(qtbot, solved):
    def bar():
        return next(page for page in solved.findChildren(QScrollArea) if page.isVisible()).verticalScrollBar()

    solved.page.more.unfold()
    solved.resize(1100, 300)
    qtbot.waitUntil(lambda: bar().maximum() > 200)
    bar().triggerAction(QScrollBar.SliderAction.SliderPageStepAdd)
    place = bar().value()
    pick(solved.page.figure, 1)
    assert place > 0
    qtbot.waitUntil(lambda: bar().value() == place)


def test_the_chart_takes_the_spare_height_and_is_left_out_where_nothing_changes(solved, document, results):
    solved.resize(1300, 900)
    for _ in range(3):
        QApplication.processEvents()
    assert solved.page.findChild(ChartView).height() > 450
    document.open(add_scenario(three_player_study((90, 20, 0), 100), "The same"))
    document.add_result(results[0])
    assert "no final cost changes" in solved.page.lead.text() and not solved.page.findChild(ChartView)
