"""A run is shown as it goes. Its solves are scripted here, so that each step waits for the test."""

import queue
from contextlib import suppress

import pytest

from gridgame_gui.errors import SolveError
from gridgame_gui.runs.saved_results import read_saved_results
from gridgame_gui.solving.progress import EarlySplit
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.shell import run_control
from tests.results.typed_games import small_core, three_player_study
from tests.ui.operating import change, click, wait_for_runs


def split(rule, *amounts):
    return EarlySplit(rule, "Share of the saving", dict(zip("ABCDEFGHI", amounts, strict=False)))


@pytest.fixture
def script(monkeypatch):
    """Takes findings to announce, and then a result to return or an error to raise."""
    steps = queue.SimpleQueue()

    def run_study(study, runner, scenario):
        while True:
            runner.check_cancelled()
            with suppress(queue.Empty):
                step = steps.get(timeout=0.01)
                if isinstance(step, Exception):
                    raise step
                if not isinstance(step, str | EarlySplit):
                    return step
                runner.announce(step)

    monkeypatch.setattr(run_control, "run_study", run_study)
    monkeypatch.setattr(run_control, "_FINDINGS_DELAY_MS", 0)
    return steps.put


@pytest.fixture
def panel(window):
    window.files.open_with(lambda: add_scenario(three_player_study((90, 20, 0), 100), "Other"))
    return window.workspace.panels.results


@pytest.fixture
def start(qtbot, window, panel, script):
    def until_a_split_is_shown(*amounts):
        window.run_control.run_active()
        script("Best so far: 100 €")
        script(split("Equal shares", *amounts))
        qtbot.waitUntil(lambda: bool(panel.preliminary and panel.preliminary.table))

    return until_a_split_is_shown


def rows(panel):
    return panel.preliminary.table.view.table_model.table.rows


def test_findings_are_shown_as_preliminary_and_give_way_to_the_result(qtbot, window, panel, script, start):
    start(1, 2, 3)
    for finding in (split("Nucleolus", 4, 5, 6), "Best so far: 120 €", split("Equal shares", 7, 8, 9)):
        script(finding)
    qtbot.waitUntil(lambda: rows(panel) == (("Equal shares", 7, 8, 9, 24), ("Nucleolus", 4, 5, 6, 15)))
    assert panel.preliminary.summary.text() == "Best so far: 120 €"
    assert "preliminary" in panel.preliminary.chart.title.text()
    assert "checked for stability" in panel.notice.label.text() and not panel.placeholder.isVisible()
    script(small_core())
    wait_for_runs(qtbot, window)
    assert panel.preliminary is None and panel.view.isVisible() and not panel.notice.isVisible()


def test_many_operators_go_down_the_page(panel, start):
    start(*range(9))
    assert rows(panel)[-2:] == (("I", 8), ("Total", 36))


def test_a_cancelled_run_leaves_its_findings_for_its_own_inputs_but_nothing_to_save(window, panel, start):
    start(1, 2, 3)
    window.commands.cancel.trigger()
    document = window.document
    assert "cancelled" in panel.notice.label.text() and document.state() is ScenarioState.NOT_RUN
    assert not read_saved_results(document.with_results()) and not window.commands.export_report.isEnabled()
    change(document, "coalitions", 0, "value", 7)
    assert panel.preliminary is None and panel.placeholder.isVisible()
    document.undo_stack.undo()
    assert rows(panel) == (("Equal shares", 1, 2, 3, 6),)


def test_findings_cover_a_result_that_is_out_of_date_until_it_is_asked_for(window, panel, start):
    window.document.add_result(small_core())
    change(window.document, "coalitions", 0, "value", 7)
    start(1, 2, 3)
    assert panel.view is None and not panel.back_to_result.isVisible()
    window.commands.cancel.trigger()
    click(panel.back_to_result)
    assert panel.preliminary is None and "Out of date" in panel.notice.label.text()


def test_findings_never_cover_a_current_result(qtbot, window, panel, script):
    window.document.add_result(small_core())
    window.run_control.run_again()
    script("Best so far: 100 €")
    attempts = window.document.tracker.attempts
    qtbot.waitUntil(lambda: any(attempt.findings for attempt in attempts.values()))
    assert panel.preliminary is None and panel.view.isVisible()


def test_a_failure_takes_the_findings_away(qtbot, window, panel, script, start):
    start(1, 2, 3)
    script(SolveError("The market cannot clear."))
    wait_for_runs(qtbot, window)
    assert panel.preliminary is None and panel.placeholder.label.text() == "The market cannot clear."
