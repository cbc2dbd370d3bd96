"""A horizon's result does not depend on the workers, or on stopping and going on."""

import threading

import pytest

import gridgame_gui
from gridgame_gui.cli import main
from gridgame_gui.errors import RunCancelled
from gridgame_gui.results.tables.preliminary import latest_estimate
from gridgame_gui.runs.run import run_scenarios, run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool, Workers
from gridgame_gui.study.scenarios import add_scenario
from tests.periods.logged import logged_result
from tests.toys import Netting, netting_study, random_imbalances

RULES = ["shapley"]


@pytest.fixture
def study(netting):
    rows = random_imbalances(24 * 12)
    rows[::25, 0], rows[3::29, :2] = 2000, 400  # incidents must survive a stop too
    return netting_study(rows)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDGAME_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


class Days(list):
    """The days valued in this process. After `most` of them, Ctrl+C is pressed."""

    most = None


@pytest.fixture
def days(monkeypatch):
    valued, value = Days(), Netting.__call__

    def counted(self, periods, coalitions):
        if len(valued) == valued.most:
            raise KeyboardInterrupt
        valued.append(int(periods[0]) // 24)
        return value(self, periods, coalitions)

    monkeypatch.setattr(Netting, "__call__", counted)
    return valued


def cancelled_after(count, study, workers=None):
    """Cancels a run once so many days are in, and returns its last estimate."""
    cancel, reports = threading.Event(), []

    def follow(progress):
        reports.append(progress)
        if progress.done >= count:
            cancel.set()

    with pytest.raises(RunCancelled):
        run_study(study, Runner(workers, follow, cancel), rules=RULES)
    return latest_estimate(reports[-1].findings)


def test_a_pool_gives_the_same_result_and_each_worker_gets_the_series_once(study, tmp_path):
    with WorkerPool(1) as pool:
        result, log = logged_result(study, Runner(pool), tmp_path / "pool")
        assert cancelled_after(5, study, pool).days_done == 5
    assert result == logged_result(study, Runner(), tmp_path / "here")[0]
    assert log.days == list(range(12)) and len(log.arrivals) == 1
    assert run_study(study, rules=RULES) == run_study(study, rules=RULES)  # resumed, and then from the start


def test_running_again_goes_on_from_the_finished_days_and_then_tidies_up(study, days, home):
    whole, reports = run_study(study, rules=RULES), []
    days.clear()
    estimate = cancelled_after(5, study)
    assert str(estimate).startswith("Estimate from 5 of 12 days") and estimate.is_kept
    assert run_study(study, Runner(on_progress=reports.append), rules=RULES) == whole
    assert sorted(days) == list(range(12))
    assert reports[0].stage_text == "Clearing the days (5 kept from an earlier run), 5 of 12"
    assert reports[-1].findings[0] == estimate
    assert not list(home.glob("checkpoints/*"))


def test_days_are_not_taken_from_a_run_of_other_inputs(study, days):
    cancelled_after(5, study)
    run_study(study.with_settings(netting_fee=1), rules=RULES)
    assert len(days) == 5 + 12


def test_a_damaged_file_costs_only_its_day(study, days, home):
    cancelled_after(5, study)
    cut, flipped, empty, *_ = sorted(home.glob("checkpoints/*/*"))
    cut.write_bytes(cut.read_bytes()[:-40])
    content = bytearray(flipped.read_bytes())
    content[250] ^= 1
    flipped.write_bytes(content)
    empty.write_bytes(b"")
    resumed = run_study(study, rules=RULES)
    assert len(days) == 12 + 3 and resumed == run_study(study, rules=RULES)


def test_with_nowhere_to_keep_the_days_the_run_goes_on_and_promises_nothing(study, home):
    whole = run_study(study, rules=RULES)
    (home / "checkpoints").rmdir()
    (home / "checkpoints").write_text("a file, where the folder should be")
    assert "starts over" in cancelled_after(5, study).resuming
    result = run_study(study, rules=RULES)
    assert "could not be kept" in result.warnings[-1] and result.allocations == whole.allocations


def test_stopping_the_second_scenario_keeps_the_days_of_the_first(study, days, home):
    study = add_scenario(study, "Fee", edit=lambda base: base.with_settings(netting_fee=1))
    days.most = 12 + 4
    with pytest.raises(KeyboardInterrupt):
        run_scenarios(study, rules=RULES, workers=Workers())
    days.most = None
    run_scenarios(study, rules=RULES)
    assert len(days) == 2 * 12 and not list(home.glob("checkpoints/*"))


def test_ctrl_c_prints_the_estimate_and_the_next_command_goes_on(study, days, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("gridgame_gui.cli.run.Runner", lambda _, *rest: Runner(None, *rest))
    monkeypatch.setattr("gridgame_gui.cli.run.WorkerPool", lambda _: Workers())
    monkeypatch.setattr("gridgame_gui.cli.progress._SECONDS_BEFORE_FINDINGS", 0)
    monkeypatch.setattr("gridgame_gui.periods.game._SECONDS_APART", 0)
    gridgame_gui.save(study, tmp_path / "study.gridgame")
    command, days.most = ["run", str(tmp_path / "study.gridgame"), "--rules", "shapley"], 9
    assert main(command) == 130
    said = capsys.readouterr()
    *_, estimate, split, resuming, _, cancelled = said.err.splitlines()
    assert estimate.startswith("Estimate from 9 of 12 days") and " ± " in split and "goes on" in resuming
    assert (said.err.count("Estimate from"), said.out, cancelled) == (2, "", "Cancelled.")
    days.most = None
    assert main(command) == 0 and len(days) == 12
