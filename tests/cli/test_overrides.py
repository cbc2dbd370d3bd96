"""--set, --from and --to."""

import json
from contextlib import nullcontext

import openpyxl
import pytest

import gridgame_gui
from gridgame_gui.cli import main
from gridgame_gui.formats.overrides import parse_settings
from gridgame_gui.runs.saved_results import ResultStore, SavedResult, with_saved_results
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import Workers
from gridgame_gui.study.scenarios import (
    CellParameter,
    add_scenario,
    add_sweep,
    apply_scenario,
    scenario_names,
)
from tests.support import changed, example


@pytest.fixture
def gridgame(capsys, monkeypatch):
    monkeypatch.setattr("gridgame_gui.cli.run.WorkerPool", lambda _: nullcontext(Workers()))
    monkeypatch.setattr("gridgame_gui.cli.run.Runner", lambda *_: Runner())  # no processes to wait for

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def converted(gridgame, tmp_path):
    def convert(source, *flags):
        if isinstance(source, gridgame_gui.Study):
            gridgame_gui.save(source, tmp_path / "in.gridgame")
            source = tmp_path / "in.gridgame"
        status, _, err = gridgame("convert", source, tmp_path / "out.gridgame", *flags)
        assert status == 0, err
        return gridgame_gui.load(tmp_path / "out.gridgame")

    return convert


@pytest.mark.parametrize(
    ("typed", "key", "value"),
    [
        ("Value_Of_Lost_Load=2500,5", "value_of_lost_load", 2500.5),
        ("value of lost load = 1.200,5", "value_of_lost_load", 1200.5),
        ("reserve_quantile=0,995", "reserve_quantile", 0.995),
        ("reserve-quantile=95%", "reserve_quantile", 0.95),
        ("SHARE_POLICY=Optimal", "share_policy", "optimal"),
        ("share_policy=", "share_policy", None),
        ("leave_out_gaps=Yes", "leave_out_gaps", True),
        ("name=a=b", "name", "a=b"),
    ],
)
def test_a_setting_is_read_as_people_type_it(typed, key, value):
    assert parse_settings([typed]) == {key: value}


def test_convert_stores_the_days_and_the_settings(converted):
    flags = (
        "--from 2025-01-20 --to 21.01.2025 --set value_of_lost_load=1,200 --decimal point --set share_policy="
    )
    study = converted("nine_bus_month", *flags.split())
    keys = ("first_period", "last_period", "value_of_lost_load", "share_policy")
    assert list(map(study.setting, keys)) == ["2025-01-20", "2025-01-21", 1200, "optimal"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("nine_bus --set hold", "KEY=VALUE"),
        ("nine_bus --set value_of_lost_lod=1", "Did you mean value_of_lost_load?"),
        ("nine_bus --set hold=tielines", "Did you mean tie_lines?"),
        ("nine_bus --set value_of_lost_load=lots", "'lots' is not a number"),
        ("nine_bus --set value_of_lost_load=-1", "must be above 0"),
        ("nine_bus --set value_of_lost_load=1,200", "Type 1200 or 1.200"),
        ("nine_bus --set hold=tie_lines --set HOLD=net_position", "already set"),
        ("nine_bus --set study=game --study flexibility", "different kinds"),
        ("nine_bus --set most_outages=1", "reserve_exchange does not read this setting"),
        ("nine_bus --set sizing_days=30", "applies to a study over periods"),
        ("nine_bus --set sizing_days=30", "applies to a study over periods"),
        ("nine_bus --from 2025-01-20", "--from would have no effect"),
        ("three_bus --to 2025-01-20", "--to would have no effect"),
        ("matpower:case9 --from 2025-01-20", "--from would have no effect"),
        ("nine_bus_month --set sizing_days=2,5", "not a whole number"),
        ("nine_bus_month --set time_zone=Mars", "not a time zone"),
        ("nine_bus_month --from 2025-01-20 --set first_period=2025-01-21", "not both"),
        ("nine_bus_month --from 2025-01-20 --hours 3", "not both"),
        ("nine_bus_month --from 2025-02-30", "--from"),
    ],
)
def test_what_is_wrong_or_would_be_ignored_is_refused(gridgame, tmp_path, words, message):
    source, *flags = words.split()
    status, _, err = gridgame("convert", source, tmp_path / "out.gridgame", *flags)
    assert status == 2 and message in err
    assert not (tmp_path / "out.gridgame").exists()


def test_setting_the_kind_of_study_decides_what_an_import_generates(converted):
    study = converted("matpower:case9", "--set", "study=Flexibility")
    assert study == gridgame_gui.load("matpower:case9", kind="flexibility")


def test_a_setting_holds_in_every_scenario_and_their_other_changes_stay(converted):
    def dearer(study):
        return changed(study, "units", "G1", price=21).with_settings(value_of_lost_load=5, search_effort=3)

    study = add_scenario(example("nine_bus"), "Own", edit=dearer)
    study = add_scenario(study, "Child", parent="Own", edit=lambda own: own.with_settings(search_effort=4))
    study = add_scenario(study, "Bare", edit=lambda base: base.with_records(settings=[]))
    study = add_sweep(study, CellParameter("settings", "search_effort", "value"), [5, 6])
    after = converted(study, "--set", "value_of_lost_load=77", "--set", "search_effort=2")
    assert scenario_names(after) == scenario_names(study) and not gridgame_gui.check(after)
    for name in scenario_names(study):
        wanted = apply_scenario(study, name).with_settings(value_of_lost_load=77, search_effort=2)
        found = apply_scenario(after, name)
        assert dict(found.table("settings").rows) == dict(wanted.table("settings").rows)
        assert found.table("units") == wanted.table("units")
    assert "in place of what was set in Own, Child" in after.table("notes").values("text")[-1]


def test_a_scenario_that_does_not_fit_is_still_an_error(converted):
    study = example("nine_bus").with_records(
        what_if_scenarios=[{"id": "Odd"}],
        what_if_changes=[
            {"scenario": "Odd", "table": "units", "row": "G99", "column": "price", "value": 1},
            {"scenario": "Odd", "table": "settings", "row": "search_effort", "column": "value", "value": 3},
        ],
    )
    assert "no row 'G99'" in str(gridgame_gui.check(converted(study, "--set", "search_effort=2"))[0])


def test_a_saved_result_is_not_taken_for_the_overridden_run_and_the_report_lists_what_ran(gridgame, tmp_path):
    study = example("nine_bus")
    saved = SavedResult(ResultStore(study).fingerprint(study), gridgame_gui.run(study))
    gridgame_gui.save(with_saved_results(study, {"Base": saved}), tmp_path / "a.gridgame")
    flags = ("--set", "hold=net_position", "--json", "--report", tmp_path / "r.xlsx")
    found = json.loads(gridgame("run", tmp_path / "a.gridgame", *flags)[1])
    wanted = gridgame_gui.to_json(gridgame_gui.run(study.with_settings(hold="net_position")))
    assert found["coalitions"] == wanted["coalitions"] != gridgame_gui.to_json(saved.result)["coalitions"]
    cells = {
        cell for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for row in sheet.values for cell in row
    }
    assert "net_position" in cells and "tie_lines" not in cells


def test_two_days_of_the_year_run_and_check_names_days_without_data(gridgame):
    flags = ("--from", "2020-07-14", "--to", "2020-07-15", "--json")
    status, out, err = gridgame("run", "rts_gmlc_year", *flags)
    assert status == 0, err
    assert json.loads(out)["details"]["periods"] == 48
    status, _, err = gridgame("check", "nine_bus_month", "--from", "2026-01-01")
    assert status == 2 and "no whole period from 2026-01-01" in err
