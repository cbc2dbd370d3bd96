import pytest
from PySide6.QtWidgets import QScrollArea, QScrollBar

from gridgame_gui.runs.run import run_scenarios
from gridgame_gui.study.scenarios import CellParameter, add_sweep
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.ui.charts import ChartView
from gridgame_gui.ui.results import ComparePanel
from tests.results.typed_games import three_player_study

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
    assert "only one scenario" in panel.placeholder.title.text()
    document.open(STUDY)
    document.add_result(results[0])
    assert results[2].scenario in panel.placeholder.label.text()
    with qtbot.waitSignal(panel.run_all_requested):
        panel.placeholder.button.click()


def test_the_reference_and_the_rule_can_be_chosen(solved):
    assert [row[1] for row in solved.tables[1].rows] == [10, 30]
    pick(solved.reference, 2)
    pick(solved.rule, solved.rule.findText("Equal shares"))
    assert [row[1] for row in solved.tables[1].rows] == [-30, -20]
    assert solved.tables[3].rows[0][1:] == pytest.approx((-10, -10, -10))


def test_a_sweep_is_drawn_as_a_curve(solved):
    pick(solved.view, 1)
    curve = next(chart for chart in solved.findChildren(ChartView) if chart.data.chart.kind == "lines")
    assert curve.data.series[0].points == ((110, 110), (130, 130))


def test_a_new_sweep_brings_up_its_own_view(solved, document):
    swept = add_sweep(STUDY, CellParameter("coalitions", "A+B", "value"), [10, 20])
    document.edit_scenarios("Sweep", ScenarioTree.read(swept))
    assert solved.view.currentIndex() == 2


def test_an_edit_marks_the_scenarios_that_it_reaches(solved, document):
    assert not solved.notice.isVisible()
    coalitions = document.study.table("coalitions").with_cells({(6, "value"): 101})
    document.edit("Change", document.study.with_tables(coalitions))
    assert solved.notice.label.text() == "Out of date: Base."
    assert ["out of date" in row[0] for row in solved.tables[0].rows] == [True, False, False]


def test_choosing_another_rule_keeps_the_place_on_the_page(qtbot, solved):
    def bar():
        return next(page for page in solved.findChildren(QScrollArea) if page.isVisible()).verticalScrollBar()

    solved.resize(1100, 300)
    qtbot.waitUntil(lambda: bar().maximum() > 200)
    bar().triggerAction(QScrollBar.SliderAction.SliderPageStepAdd)
    place = bar().value()
    pick(solved.rule, solved.rule.findText("Equal shares"))
    assert place > 0
    qtbot.waitUntil(lambda: bar().value() == place)
