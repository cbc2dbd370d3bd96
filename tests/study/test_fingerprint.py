import json
from dataclasses import replace

import pytest

import gridgame_gui as gridgame
from gridgame_gui.cli import main
from gridgame_gui.study.scenarios import Scaling, add_scenario
from gridgame_gui.study.schema import SETTINGS, TABLES
from gridgame_gui.study.schema.spec import number
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from tests.support import changed, example, inputs_fingerprint


def small(load=0.1 + 0.2):
    buses = [{"id": "Zürich", "area": "A", "load_mw": 40}, {"id": 2, "area": "A"}]
    series = TimeSeriesTable.of("area_load", ["2025-01-01 00:00", "2025-01-01 01:00"], {"A": [load, None]})
    study = Study.from_records(areas=[{"id": "A"}], buses=buses).with_tables(series)
    return study.with_settings(value_of_lost_load=3000)


def test_the_fingerprint_that_reports_quote_never_changes():
    assert inputs_fingerprint(small()) == "1b3941dce6f3f53af19dc600c0a5afed4c6a4004273f0fa288abda410ed4aef7"


@pytest.mark.parametrize("name", ["study.gridgame", "study.xlsx", "folder"])
def test_it_is_the_same_in_every_form_of_a_study(tmp_path, name):
    gridgame.save(small(), tmp_path / name)
    assert inputs_fingerprint(gridgame.load(tmp_path / name)) == inputs_fingerprint(small())


def test_it_is_the_same_in_a_release_with_more_columns_and_settings(registries_restored):
    before, added = inputs_fingerprint(small()), number("new", "", "Added later.", default=2)
    TABLES["buses"] = replace(TABLES["buses"], columns=(added, *TABLES["buses"].columns))
    SETTINGS["new"] = added
    assert inputs_fingerprint(small()) == before


def test_it_follows_the_inputs_and_nothing_else():
    study = small()
    same = [
        study.with_settings(name="Other", agreed_rule="shapley", base_mva=100).with_note("source", "Mine."),
        changed(study, "buses", "2", x=5, load_mw=0),
        add_scenario(study, "Peak", Scaling("load", 2)),
    ]
    others = [
        small(0.3),
        study.with_settings(value_of_lost_load=None),
        changed(study, "buses", "2", load_mw=1),
    ]
    assert set(map(inputs_fingerprint, same)) == {inputs_fingerprint(study)}
    assert len(set(map(inputs_fingerprint, [study, *others]))) == 4


def test_check_prints_the_fingerprint_that_each_scenarios_result_carries(tmp_path, capsys):
    study = gridgame.load("shared_cable")
    study = add_scenario(study, "In francs", edit=lambda tables: tables.with_settings(currency="CHF"))
    gridgame.save(study, path := tmp_path / "study.gridgame")
    carried = {name: gridgame.run(study, scenario=name).inputs_fingerprint for name in ("Base", "In francs")}
    main(["check", str(path), "--json"])
    assert json.loads(capsys.readouterr().out)["fingerprints"] == carried and len({*carried.values()}) == 2
    main(["check", str(path)])
    assert f"Fingerprint of In francs: {carried['In francs']}" in capsys.readouterr().out


def test_a_period_of_one_hour_is_not_a_blank_one_which_follows_the_bids():
    study = example("tso_dso_evening")
    hourly, blank = (inputs_fingerprint(study.with_settings(period_hours=hours)) for hours in (1, None))
    assert hourly != blank
