from datetime import date

import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions, parse_hours
from gridgame_gui.formats.registry import load_study
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.network.summary import summarise
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.scenarios import apply_scenario, scenario_names, sweeps
from tests.formats.small_files import notes_of, text_file
from tests.formats.small_rts import GEN, write_small_rts
from tests.support import shared_path


@pytest.fixture
def root(tmp_path):
    return write_small_rts(tmp_path)


def by_id(study, table, column):
    return dict(zip(study.table(table).values("id"), study.table(table).values(column), strict=True))


def test_the_real_system_gives_its_known_figures():
    study = load_study(shared_path("data/rts-gmlc"), ImportOptions(areas=6))
    summary = summarise(study)
    assert (summary.buses, summary.lines_in_service, round(summary.load_mw, 1)) == (73, 120, 7197.9)
    assert study.table("areas").values("id") == ["A11", "A12", "A21", "A22", "A31", "A32"]
    assert 20 * by_id(study, "units", "price")["101_CT_1"] == pytest.approx(2298.06, abs=0.005)
    assert not errors_in(find_problems(study))


def test_the_root_and_both_folders_inside_it_open_alike(root):
    assert load_study(root) == load_study(root / "rts_data") == load_study(root / "RTS_Data" / "SourceData")


def test_an_hour_has_its_loads_offers_and_places(root):
    study = load_study(root)
    assert by_id(study, "buses", "load_mw") == {"101": 45, "102": 15, "201": 60, "202": 0}
    assert sum(study.table("buses").values("generation_mw")) == pytest.approx(120)
    assert (study.table("buses").cell(1, "x"), study.table("buses").cell(1, "y")) == (-113, -34)
    assert by_id(study, "units", "capacity_mw") == {"ct": 100, "cc": 100, "atom": 20, "dam": 15, "sun": 0}
    assert by_id(study, "units", "price") == pytest.approx(
        {"ct": 46.8, "cc": 16, "atom": 9.5, "dam": 0, "sun": 0}
    )
    assert study.table("offer_blocks").rows == (("ct", 40, 42), ("ct", 60, 50))
    assert study.table("units").values("reserve_up_mw") == [50, 50, 0, 0, 0]
    for left_out in ("cell", "sun"):
        assert left_out in notes_of(study)


def test_wind_scenarios_carry_the_errors_of_the_days_before(root):
    assert load_study(root).table("wind_scenarios").values("gale") == [20, 22, 24, 26, 28, 30, 30, 30, 30, 30]
    early = load_study(root, ImportOptions(day=date(2020, 7, 2)))
    assert early.table("wind_scenarios").values("gale")[:3] == [12, 16, 18]
    assert "Too few days come before it" in notes_of(early)


def test_without_real_time_wind_the_scenarios_are_generated_and_say_so(root):
    (root / "RTS_Data" / "series" / "actual.csv").unlink()
    study = load_study(root)
    assert sum(study.table("wind_scenarios").values("gale")) == pytest.approx(180, rel=0.02)
    assert ("generated", "wind_scenarios") in {row[:2] for row in study.table("notes").rows}


def test_areas_and_the_dc_link_can_be_chosen(root):
    study = load_study(root, ImportOptions(areas_from="zones", dc_lines=True))
    assert study.table("buses").values("area") == ["A11", "A12", "A21", "A21"]
    assert study.table("buses").values("load_mw") == [50, 15, 55, 0]
    assert not study.table("dc_lines").rows


def test_the_dc_link_is_a_dc_line_and_the_notes_say_how_that_differs(root):
    study = load_study(root)
    (line,) = study.table("dc_lines").records()
    assert [line[key] for key in ("id", "from_bus", "to_bus", "limit_mw", "scheduled_mw")] == [
        "DC1",
        "101",
        "201",
        5,
        5,
    ]
    assert "no losses and no least flow" in notes_of(study) and "in_service to no" in notes_of(study)
    text_file(root / "RTS_Data" / "SourceData" / "dc_branch.csv", "UID,From Bus,To Bus,MW Load\nDC1,101,9,5")
    for as_injections in (False, True):
        with pytest.raises(InputError, match=r"dc_branch.csv, row 2 .*'9' is not in the buses table"):
            load_study(root, ImportOptions(dc_lines=as_injections))


def test_a_range_of_hours_becomes_a_series_of_scenarios(root):
    study = load_study(root, ImportOptions(hours=parse_hours("9-11")))
    assert scenario_names(study) == ["Base", "Hour 9", "Hour 10", "Hour 11"]
    assert len(sweeps(study)) == 1
    alone = load_study(root, ImportOptions(hours=(11,)))
    for table in ("buses", "units", "wind_scenarios"):
        assert apply_scenario(study, "Hour 11").table(table) == alone.table(table)


def test_a_whole_day_becomes_periods_for_reserve_cost(root):
    study = load_study(root, ImportOptions(kind="reserve_cost", hours=parse_hours("all")))
    loads = study.table("load_scenarios")
    totals = [sum(row[3:]) for row in loads.rows]
    assert totals == pytest.approx([4 * hour + 60 - hour for hour in range(1, 25)])
    assert study.table("units").values("id") == ["ct", "cc", "atom"]
    assert not errors_in(find_problems(study))


@pytest.mark.parametrize(
    ("gen", "options", "message"),
    [
        (GEN, {"day": date(2021, 1, 1)}, "no data for 2021-01-01. It runs from 2020-07-01 to 2020-07-15"),
        (GEN, {"areas": 3, "areas_from": "file"}, "3 areas were asked for"),
        (GEN.replace("cc,201", "cc,999"), {}, r"gen.csv, row 3 \(cc, bus\): '999' is not in the buses table"),
        (GEN.replace("CC,100", "CC,lots"), {}, r"gen.csv, cell D3 \(PMax MW\): 'lots' is not a number"),
        (GEN.replace("VOM", "other"), {}, "gen.csv has no column 'VOM'"),
    ],
    ids=range(5),
)
def test_faults_are_named(root, gen, options, message):
    text_file(root / "RTS_Data" / "SourceData" / "gen.csv", gen)
    with pytest.raises(InputError, match=message):
        load_study(root, ImportOptions(**options))


@pytest.mark.parametrize("text", ["0", "25", "9-3", "noon", ""])
def test_impossible_hours_are_refused(text):
    with pytest.raises(InputError, match="not an hour"):
        parse_hours(text)
