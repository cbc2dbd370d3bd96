import json

import pytest

from gridgame_gui.formats.matpower import read_feeder
from gridgame_gui.formats.native.csv_folder import read_csv_folder
from gridgame_gui.markets.flexibility.market.grid_state import scheduled_states
from gridgame_gui.markets.flexibility.market.system import System
from gridgame_gui.results.json_output import result_json
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.study.network.feeders import attach_feeder
from gridgame_gui.study.table import with_columns
from tests.markets.flexibility.systems import allocation, competing_dsos, costs_of, study_of, table_named
from tests.support import DATA, assert_matches_expected, example, shared_path


@pytest.fixture(scope="module")
def tso_dso():
    return run_study(example("tso_dso"))


def expected(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_the_example_matches_its_expected_file(tso_dso):
    assert_matches_expected(result_json(tso_dso), expected(DATA / "expected" / "tso_dso.expected.json"))
    assert tso_dso.warnings == ()


def test_workers_change_nothing(tso_dso):
    with WorkerPool(2) as pool:
        assert run_study(example("tso_dso"), Runner(pool)) == tso_dso


def test_thirty_dsos_get_a_proved_stable_split_without_enumeration():
    result = run_study(read_csv_folder(shared_path("cases/tso_thirty_dsos")), rules=["lagrangian"])
    assert_matches_expected(result_json(result), expected(shared_path("cases/tso_thirty_dsos.expected.json")))
    assert allocation(result, "lagrangian").stability.in_core is True
    assert len(result.game.coalitions) < 100


def feeder_study(case):
    return attach_feeder(study_of(buses=[{"id": "T"}]), "D", "T", read_feeder(f"matpower:{case}", 100))


def lowest_voltage(study):
    return scheduled_states(System.from_study(study))[1].voltage_pu.min()


@pytest.mark.parametrize(
    ("case", "voltage"), [("case33bw", 0.9159), ("case69", 0.9131), ("case141", 0.9299), ("case18", 1.0348)]
)
def test_lowest_feeder_voltage_with_no_flexibility(case, voltage):
    study = feeder_study(case).with_settings(price_unserved_flexibility=True)
    assert lowest_voltage(study) == pytest.approx(voltage, abs=5e-5)
    profile = table_named(run_study(study, rules=["lagrangian"]), "voltages_D")
    assert [row["Alone"] for row in profile] == pytest.approx([row["Scheduled"] for row in profile])


def test_case18_sags_without_its_capacitors():
    study = feeder_study("case18")
    buses = study.table("buses")
    bare = study.with_tables(with_columns(buses, {"shunt_mvar": [0] * len(buses)}))
    assert lowest_voltage(bare) == pytest.approx(0.93, abs=5e-3)


def test_the_shapley_value_is_unstable_when_five_dsos_compete_for_one_shortfall():
    result = run_study(competing_dsos(5))
    shapley = allocation(result, "shapley")
    # A DSO brings the saving of 90 only when the TSO alone stands before it: in 1 order of 30.
    assert shapley.amounts == pytest.approx({"TSO": 25, **dict.fromkeys(result.players[1:], -3)})
    assert shapley.stability.in_core is False
    assert shapley.stability.max_excess == pytest.approx(12)
    assert len(shapley.stability.objector) == 2 and "TSO" in shapley.stability.objector
    assert allocation(result, "lagrangian").stability.in_core


def test_instability_is_found_among_too_many_dsos_to_enumerate():
    result = run_study(competing_dsos(20), rules=["equal_shares", "least_core_equal"])
    assert not result.game.is_complete
    assert allocation(result, "equal_shares").stability.max_excess == pytest.approx(90 * 19 / 21)
    stable = allocation(result, "least_core_equal")
    assert stable.stability.in_core is True
    assert stable.amounts["TSO"] == pytest.approx(10, abs=1e-4)


def test_location_changes_what_an_identical_feeder_is_worth():
    result = run_study(example("three_identical_feeders"))
    costs, shapley = costs_of(result), allocation(result, "shapley").amounts
    alone = [costs[frozenset([dso])] for dso in ("D14", "D2", "D9")]
    assert alone == pytest.approx([alone[0]] * 3)
    assert shapley["D14"] + 10 < shapley["D2"] < shapley["D9"] - 1
