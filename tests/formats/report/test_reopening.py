"""A full report opens as its study, and no other report does."""

from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

import gridgame_gui as gridgame
from gridgame_gui.formats.report import sheet_writer
from gridgame_gui.runs import run
from gridgame_gui.runs.saved_results import read_saved_results, with_saved_results
from gridgame_gui.study.agreed_terms import with_proposal
from gridgame_gui.study.scenarios import add_scenario
from tests.formats.report.reports import said, solved, texts
from tests.results.typed_games import three_player_study
from tests.support import inputs_fingerprint, with_column
from tests.toys import netting_study

NAMES = ("=1+1", "007", "'R&D_x0041_ ¤")


def awkward():
    study = three_player_study((0.1 + 0.2, 1.234, 0), 100 / 3, players=NAMES)
    study = with_proposal(study, dict(zip(NAMES, (50, 30, 20), strict=True)), is_percent=True)
    study = study.with_note("assumed", "Line one\nand \x07 two.").with_settings(agreed_rule="proposed")
    return add_scenario(study, "=Flat", edit=lambda tables: with_column(tables, "coalitions", "value", 1 / 7))


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    study, path = awkward(), tmp_path_factory.mktemp("full") / "report.xlsx"
    results = [gridgame.run(study, scenario=name) for name in ("=Flat", "Base")]
    gridgame.write_report(path, study, results)
    return path, study, results


def test_it_opens_with_scenarios_terms_and_notes_and_gives_its_results_without_solving(full, monkeypatch):
    path, study, results = full
    reopened = gridgame.load(path)
    assert with_saved_results(reopened, {}) == study
    monkeypatch.setattr(run, "run_study", None)
    assert [gridgame.run(reopened, scenario=name) for name in ("=Flat", "Base")] == results
    assert not any(saved.result.agreed_rule for saved in read_saved_results(reopened).values())


def test_series_and_tables_in_bulk_come_back_to_the_last_digit(netting, tmp_path, monkeypatch):
    monkeypatch.setattr(sheet_writer, "_MOST_ROWS_ONE_BY_ONE", 2)
    study = netting_study(
        np.random.default_rng(0).normal(0, 40, (5, 3)),
        times=[f"2025-10-26 0{hour}:00+02:00" for hour in range(5)],
    )
    study = with_column(with_column(study, "buses", "load_mw", 1 / 3), "lines", "in_service", True)
    for text in ("=1", "_x0041_\x07", "<&>"):
        study = study.with_note("source", text)
    gridgame.write_report(tmp_path / "report.xlsx", study, gridgame.run(study, rules=["shapley"]))
    assert with_saved_results(gridgame.load(tmp_path / "report.xlsx"), {}) == study


def test_it_opens_as_the_kind_that_was_solved(tmp_path):
    study, result = solved("shared_cable")
    gridgame.write_report(tmp_path / "report.xlsx", study.with_settings(study="flexibility"), result)
    assert gridgame.run(gridgame.load(tmp_path / "report.xlsx")) == result


def test_an_edit_of_an_input_sheet_counts_even_below_an_added_row(full, tmp_path):
    book = load_workbook(full[0])
    sheet = book["Input coalitions"]
    sheet.cell(sheet.max_row, 2).value = 50
    sheet.insert_rows(4)
    sheet["A4"] = "Checked by Ann"
    book.save(tmp_path / "edited.xlsx")
    result = gridgame.run(gridgame.load(tmp_path / "edited.xlsx"))
    assert gridgame.to_json(result)["coalitions"][-1]["value"] == 50


def test_saving_its_study_does_not_replace_it(full):
    path, before = full[0], full[0].read_bytes()
    with pytest.raises(gridgame.InputError, match="is a report"):
        gridgame.save(gridgame.load(path), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("choice", "why"), [({"detail": "summary"}, "holds no input"), ({"player": "007"}, "one player's copy")]
)
def test_the_other_reports_are_refused_with_the_reason(full, tmp_path, choice, why):
    gridgame.write_report(tmp_path / "report.xlsx", *full[1:], **choice)
    with pytest.raises(gridgame.InputError, match=f"{why}.*cannot be opened as a study"):
        gridgame.load(tmp_path / "report.xlsx")


def test_a_report_of_an_earlier_release_is_refused_and_a_study_with_a_page_of_a_report_opens(full, tmp_path):
    book = load_workbook(full[0])
    subtitle = book["Summary"]["A2"].value
    for sheet in book:
        sheet["A2"] = "Typed-in game  ·  Scenario: Base"
    book.save(tmp_path / "old.xlsx")
    with pytest.raises(gridgame.InputError, match="earlier release"):
        gridgame.load(tmp_path / "old.xlsx")
    gridgame.save(full[1], tmp_path / "study.xlsx")
    book = load_workbook(tmp_path / "study.xlsx")
    book.create_sheet("Summary", 0)["A2"] = subtitle
    book.save(tmp_path / "study.xlsx")
    assert gridgame.load(tmp_path / "study.xlsx").table("notes") == full[1].table("notes")
    gridgame.save(full[1], tmp_path / "study.xlsx")


def test_the_record_never_passes_off_the_present_inputs_as_those_of_an_older_result(tmp_path):
    study, result = solved("shared_cable")
    edited, path = study.with_settings(currency="CHF"), tmp_path / "report.xlsx"
    gridgame.write_report(path, edited, result)
    book = load_workbook(path)
    record = f"Base: {inputs_fingerprint(study)}, for the inputs that gave this result."
    assert any(
        text.startswith(record) and inputs_fingerprint(edited) in text for text in texts(book["Run record"])
    )
    assert all("Out of date" in said([book[name]]) for name in ("Summary", "Statement"))
    assert gridgame.run(gridgame.load(path)).currency == "CHF"
    gridgame.write_report(path, study, replace(result, inputs_fingerprint=""), detail="summary")
    assert "may not be those that gave it" in said(load_workbook(path))
