from dataclasses import replace

import pytest
from openpyxl import load_workbook

import gridgame_gui
from gridgame_gui.cli import main, run
from gridgame_gui.errors import SolveError
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.solving.workers import Workers
from gridgame_gui.study.scenarios import add_scenario
from tests.formats.report.reports import said
from tests.results.typed_games import three_player_study


@pytest.fixture
def report(tmp_path, capsys, monkeypatch):
    """Runs a game in this process. Its scenario Broken fails."""
    study = three_player_study((90, 20, 0), 100, players=("Süd", "nord", "Nord"))
    study = add_scenario(study, "Broken", edit=lambda tables: tables.with_settings(currency="?"))
    gridgame_gui.save(study, tmp_path / "study.gridgame")
    game = KINDS["game"]

    def solve(study, *others):
        if study.setting("currency") == "?":
            raise SolveError("The cable is cut.")
        return game.solve(study, *others)

    monkeypatch.setitem(KINDS, "game", replace(game, solve=solve))
    monkeypatch.setattr(run, "WorkerPool", lambda _: Workers())

    def written(*flags):
        path = tmp_path / "report.xlsx"
        status = main(["run", str(tmp_path / "study.gridgame"), "--report", str(path), *flags])
        return status, *capsys.readouterr(), load_workbook(path) if path.exists() else None

    return written


@pytest.mark.parametrize(("flags", "is_full"), [((), True), (("--report-detail", "Summary"), False)])
def test_the_report_is_full_unless_asked_and_has_a_failure_with_its_cause(report, flags, is_full):
    status, _, _, book = report("--all-scenarios", *flags)
    assert (status, "Input coalitions" in book) == (3, is_full)
    assert "Broken failed: The cable is cut." in said([book["Basis"]])


def test_a_player_is_found_in_any_letter_case(report):
    status, _, _, book = report("--report-for", "SÜD")
    assert status == 0 and book["Summary"]["A2"].value.startswith("GridGame copy for Süd")


@pytest.mark.parametrize(
    ("player", "why"), [("West", "The players are Süd"), ("NORD", "nord or Nord"), ("", "no player")]
)
def test_an_unknown_player_is_refused_before_solving(report, player, why):
    status, out, err, book = report("--report-for", player)
    assert (status, out, book) == (2, "", None) and why in err


def test_where_the_players_are_not_known_beforehand_the_results_are_still_printed(report):
    KINDS["game"] = replace(KINDS["game"], players_of=None)
    status, out, err, book = report("--report-for", "West")
    assert (status, book) == (2, None) and "Nucleolus" in out and "no player 'West'" in err


def test_a_copy_is_not_made_of_another_scenario_when_the_first_fails(report):
    status, out, err, book = report("--scenario", "broken", "--scenario", "base", "--report-for", "Süd")
    assert (status, book) == (3, None) and "Nucleolus" in out and "No report was written" in err


@pytest.mark.parametrize("flags", [("--report-for", "A1"), ("--report-detail", "full")])
def test_a_flag_of_the_report_needs_the_report(capsys, flags):
    assert main(["run", "nine_bus", *flags]) == 2
    assert f"{flags[0]} needs --report" in capsys.readouterr().err
