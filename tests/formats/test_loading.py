"""The defaults take a bare network to a result."""

import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.matpower import read_case
from gridgame_gui.formats.registry import load_study
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.generate.defaults import Defaults
from gridgame_gui.study.network.summary import summarise
from gridgame_gui.study.problems import errors_in
from tests.formats.small_files import BRANCH, BUS, GEN, case_file, notes_of
from tests.support import example, shared_path

slow = pytest.mark.slow


def assert_worth_sharing(result):
    baseline, together = result.details["baseline_cost"], result.details["cooperative_cost"]
    assert baseline - together > 0.0003 * baseline
    assert any(note.startswith("Generated") for note in result.notes)


@pytest.mark.parametrize(
    "case",
    ["case14", *(pytest.param(f"case{name}", marks=slow) for name in ("24_ieee_rts", 30, 39, 57, 118, 300))],
)
def test_a_bare_case_gives_a_saving(case):
    assert_worth_sharing(run_study(load_study(f"matpower:{case}")))


@slow
@pytest.mark.parametrize(
    ("source", "areas"), [("rts-gmlc", 3), ("rts-gmlc", 6), ("matpower/cases/pglib_opf_case73_ieee_rts.m", 3)]
)
def test_the_reliability_test_system_gives_a_saving(source, areas):
    result = run_study(load_study(shared_path(f"data/{source}"), ImportOptions(areas=areas)))
    assert len(result.players) == areas
    assert_worth_sharing(result)


@pytest.mark.parametrize("kind", ["flexibility", "capacity_auction", "reserve_cost"])
def test_a_bare_case_runs_as_any_kind(kind):
    result = run_study(load_study("matpower:case9", ImportOptions(kind=kind)))
    assert result.study == kind
    assert any(note.startswith("Generated") for note in result.notes)


def test_all_that_is_generated_is_labelled_and_changes_no_figure_of_the_file():
    bare, filled = read_case("matpower:case14"), load_study("matpower:case14")
    labelled = {table for kind, table, _ in filled.table("notes").rows if kind == "generated"}
    assert labelled == {"areas", "units", "lines", "wind_farms", "wind_scenarios"}
    assert summarise(filled) == summarise(bare)
    assert load_study("matpower:case14", ImportOptions(fill_gaps=False)) == bare.with_settings(
        study="reserve_exchange"
    )


def test_the_defaults_are_the_figures_used():
    defaults = Defaults(
        reserve_share=0.3, reserve_price_share=0.5, wind_share=0.1, wind_scenarios=4, wind_spread=0.1
    )
    study = load_study("matpower:case30", ImportOptions(defaults=defaults))
    unit = next(study.table("units").records())
    assert (unit["reserve_down_mw"], unit["reserve_up_price"]) == (24, pytest.approx(unit["price"] / 2))
    wind = [sum(row[3:]) for row in study.table("wind_scenarios").rows]
    assert (len(wind), sum(wind) / 4) == (4, pytest.approx(18.92, abs=0.01))


def test_an_unrated_tie_line_is_limited_by_its_unconstrained_flow(tmp_path):
    path = case_file(tmp_path, branch=BRANCH.replace(" 50 ", " 0 ").replace(" 70 ", " 0 "))
    study = load_study(path, ImportOptions(defaults=Defaults(wind_share=0)))
    # The cheap unit at bus 1 serves all 90 MW, which flows as 40, 10 and 50 MW.
    assert study.table("lines").values("limit_mw") == [60, 15, 75]


@pytest.mark.parametrize(
    ("case", "options", "areas"),
    [
        ("case24_ieee_rts", {}, ["A1", "A2", "A3", "A4"]),
        ("case24_ieee_rts", {"areas": 2}, ["A1", "A2"]),
        ("case300", {"areas": 4}, ["Z1", "Z2", "Z3", "Z9"]),
        ("case300", {"areas": 4, "areas_from": "split"}, ["A1", "A2", "A3", "A4"]),
        ("case14", {"areas_from": "file"}, ["A1"]),
    ],
)
def test_areas_come_from_the_file_its_zones_or_a_split(case, options, areas):
    assert load_study(f"matpower:{case}", ImportOptions(**options)).table("areas").values("id") == areas


def test_areas_of_the_file_that_no_line_joins_give_way_to_a_split(tmp_path):
    study = load_study(case_file(tmp_path, bus=BUS + "9 4 0 0 0 0 0 1 0 10 1 1.1 0.9;"))
    assert study.table("buses").values("area") == ["A1", "A2", "A3", "A1"]


def test_a_bad_cell_is_left_for_validation_which_names_the_files_row(tmp_path):
    study = load_study(case_file(tmp_path, branch=BRANCH.replace(" 50 ", " -50 ")))
    assert str(errors_in(find_problems(study))[0]).startswith("ring.m, branch table, row 2 (L2, limit_mw)")


def test_one_token_price_for_all_units_gives_way_to_a_labelled_merit_order(tmp_path):
    path = case_file(tmp_path, gencost="2 0 0 2 1 0; 2 0 0 2 1 0")
    assert read_case(path).table("units").values("price") == [1, 1]
    assert load_study(path).table("units").values("price") == [20, 60]
    assert "gives every unit the price 1" in notes_of(load_study(path))


@pytest.mark.parametrize("kind", ["reserve_exchange", "reserve_cost"])
def test_a_power_flow_case_short_of_capacity_gets_a_labelled_supply_at_its_reference(tmp_path, kind):
    path = case_file(tmp_path, gen=GEN.replace("1 100 10", "1 10 0").replace("1 80", "1 20"))
    study = load_study(path, ImportOptions(kind=kind))
    assert study.table("units").rows[-1][:4] == ("Supply1", "1", 60, 30)
    assert any(note.startswith("Generated: The units fall 60 MW short") for note in run_study(study).notes)


def test_a_choice_that_would_be_ignored_is_refused(tmp_path):
    with pytest.raises(InputError, match="only for RTS-GMLC"):
        load_study("matpower:case9", ImportOptions(hours=(3,)))
    (tmp_path / "buses.csv").write_text("id\n1\n")
    with pytest.raises(InputError, match="only for a Matpower case"):
        load_study(tmp_path, ImportOptions(areas=2))


def test_a_summary_leaves_out_what_a_bad_cell_spoils():
    study = example("nine_bus")
    summary = summarise(study.with_tables(study.table("buses").with_cells({(0, "load_mw"): "lots"})))
    assert (summary.buses, summary.load_mw, summary.load_mvar, summary.max_dc_flow_mw) == (9, None, 0, None)


def test_offer_blocks_that_the_import_made_are_a_note_and_not_a_warning():
    study = load_study("matpower:case30")
    assert any("does not use the offer blocks" in text for text in study.table("notes").values("text"))
    assert find_problems(study) == []
    typed_in = study.without_notes("left_out", "offer_blocks")
    assert [problem.table for problem in find_problems(typed_in)] == ["offer_blocks"]
