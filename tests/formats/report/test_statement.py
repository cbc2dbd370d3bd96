"""The summary, and the statement in it."""

import shutil
import subprocess
from dataclasses import replace

import pytest
from openpyxl import load_workbook

import gridgame_gui as gridgame
from gridgame_gui.results.settlement import Settlement
from tests.formats.report.reports import said, solved, table_under
from tests.results.typed_games import three_player_study

FIGURES = ("cost_alone", "market_cost", "transfer", "final_cost", "gain")


def summary(path, study, result):
    gridgame.write_report(path, study, result, detail="summary")
    return load_workbook(path, data_only=True)


def values(rows):
    return [[cell.value for cell in row if cell.value is not None] for row in rows]


def checks(book):
    return {row[0]: row[-1] for row in values(table_under(book["Statement"], "Checks"))}


@pytest.mark.parametrize(
    ("name", "count"),
    [("tso_dso_evening", 8), ("auction_three_areas", 5), ("three_bus_no_outages", 3), ("shared_cable", 2)],
)
def test_the_statement_has_the_agreement_for_a_program_that_does_not_calculate(tmp_path, name, count):
    study, result = solved(name)
    book, agreement = summary(tmp_path / "summary.xlsx", study, result), gridgame.to_json(result)["agreement"]
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"] == [
        "Summary",
        "Statement",
        "Basis",
    ]
    *accounts, total = values(table_under(book["Statement"], "Accounts"))
    assert [row[0] for row in accounts] == list(result.players)
    for player, *figures in accounts:
        own = agreement["players"][player]
        expected = [own[key] for key in (*FIGURES, "transfer") if own[key] is not None]
        assert figures == pytest.approx(expected, abs=1e-6)
    assert total[1:] == pytest.approx(
        [sum(column) for column in list(zip(*accounts, strict=True))[1:]], abs=1e-6
    )
    if agreement["payments"]:
        listed = values(table_under(book["Statement"], "Payments"))[: len(agreement["payments"])]
        assert listed == [[each["from"], each["to"], each["amount"]] for each in agreement["payments"]]
    assert list(checks(book).values()) == ["OK"] * count
    assert result.inputs_fingerprint in said(book)


def test_a_market_that_an_earlier_release_solved_is_said_to_lack_its_payments(tmp_path):
    study, result = solved("three_bus_no_outages")
    old = replace(result, settlement=None, inputs_fingerprint="")
    assert "Run again to see who pays whom" in said(summary(tmp_path / "summary.xlsx", study, old))
    with pytest.raises(gridgame.InputError, match="earlier release"):
        gridgame.write_report(tmp_path / "own.xlsx", study, old, player="G1")


def millions():
    """Names that a spreadsheet would take for a pattern, a comparison and the first name again."""
    study = three_player_study((9e7, 2e7, 0), 1e8 + 0.07, players=("a*", "=1+1", "A*")).with_settings(
        agreed_rule="equal_shares"
    )
    costs = dict(zip(("a*", "=1+1", "A*"), (-9e7, -1e7, -0.07), strict=True))
    return study, replace(gridgame.run(study), settlement=Settlement(market_costs=costs))


def test_large_sums_are_in_millions_on_the_first_page_and_keep_their_cents_in_the_statement(tmp_path):
    book = summary(tmp_path / "summary.xlsx", *millions())
    assert "Gain (M€)" in said([book["Summary"]])
    transfer = table_under(book["Statement"], "Accounts")[0][3]
    assert (transfer.value, transfer.number_format[:8]) == (
        pytest.approx(56_666_666.64, abs=0.011),
        "#,##0.00",
    )


def test_accounts_that_do_not_add_up_are_not_passed(tmp_path):
    study, result = millions()
    wrong = replace(result, settlement=Settlement(market_costs=dict.fromkeys(result.players, -1e7)))
    assert checks(summary(tmp_path / "summary.xlsx", study, wrong))["Gains add up to the saving"] == "FAILS"


# The table, row and column of a cell to edit, and the start of each check that must then fail.
EDITS = [
    (millions, "Accounts", 0, 2, {"Final cost"}),
    (millions, "Accounts", 2, 3, {"Final cost", "Payments", "Transfers"}),
    (millions, "Accounts", 1, 5, {"Cost today", "Gains"}),
    (millions, "Payments", 0, 2, {"Payments"}),
    (lambda: solved("tso_dso_evening"), "Gains by month", 0, 1, {"Months add up to the saving"}),
    (lambda: solved("tso_dso_evening"), "Gains by month", 0, 3, {"Months add up to each gain"}),
    (lambda: solved("tso_dso_evening"), "Transfers by month", 0, 2, {"Months add up to each transfer"}),
]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_spreadsheet_calculates_the_stored_values_and_an_edit_fails_its_checks(tmp_path):
    sources = {source: tmp_path / f"source{at}.xlsx" for at, (source, *_) in enumerate(EDITS)}
    stored = {source: summary(path, *source()) for source, path in sources.items()}
    for at, (source, heading, row, column, _) in enumerate([*EDITS, (millions, None, 0, 0, None)]):
        book = load_workbook(sources[source])  # saving it again drops the stored values of formulas
        if heading:
            table_under(book["Statement"], heading)[row][column].value += 0.1
        book.save(tmp_path / f"edit{at}.xlsx")
    command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    files = sorted(tmp_path.glob("edit*.xlsx"))
    subprocess.run([*command, "--convert-to", "xlsx", "--outdir", tmp_path / "out", *files], check=True)
    *edited, untouched = (load_workbook(tmp_path / "out" / file.name, data_only=True) for file in files)
    for book, (*_, starts) in zip(edited, EDITS, strict=True):
        failed = [title for title, verdict in checks(book).items() if verdict != "OK"]
        assert len(failed) == len(starts) and all(title.startswith(tuple(starts)) for title in failed)
    for calculated, kept in zip(
        untouched["Statement"].values, stored[millions]["Statement"].values, strict=True
    ):
        assert calculated == pytest.approx(kept, abs=1e-4)
