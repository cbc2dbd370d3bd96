"""From a case's matrices to a study's tables."""

import csv

import numpy as np
import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower import read_case, read_feeder, read_raw_case
from gridgame_gui.formats.matpower.catalogue import describe_packaged_cases
from gridgame_gui.formats.registry import load_study
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.network.dc_grid import DcGrid
from gridgame_gui.study.network.summary import summarise
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.validation import validate
from tests.formats.small_files import BRANCH, BUS, GEN, GENCOST, case_file, notes_of
from tests.support import shared_path

RADIAL = BRANCH.replace("70 0 0 0 0 1", "70 0 0 0 0 0")


def flows(study):
    grid = DcGrid.from_study(study)
    return grid.flows_mw(np.array(study.table("buses").values("generation_mw")) - grid.load_mw).tolist()


def test_summaries_match_those_of_matpower_itself():
    with shared_path("data/matpower/expected.csv").open(newline="") as file:
        answers = list(csv.DictReader(file))
    assert answers
    for answer in answers:
        name = answer.pop("file")
        summary = vars(summarise(load_study(shared_path(f"data/matpower/cases/{name}"))))
        assert summary == pytest.approx({key: float(value) for key, value in answer.items()}, rel=1e-9), name


@pytest.mark.parametrize("sizes", [range(100), pytest.param(range(100, 10**6), marks=pytest.mark.slow)])
def test_every_packaged_case_loads_without_errors(sizes):
    cases = [case for case in describe_packaged_cases() if case.buses in sizes]
    assert len(cases) > 20
    for case in cases:
        study = load_study(case.source)
        assert len(study.table("buses")) == case.buses, case.name
        assert not errors_in(find_problems(study)), case.name


def test_a_misspelt_case_gets_a_suggestion():
    assert read_case("MATPOWER:Case_Ieee30.m").name == "case_ieee30"
    with pytest.raises(InputError, match="Did you mean case118"):
        read_case("matpower:case1118")


def test_a_path_in_the_wrong_letter_case_is_found(tmp_path):
    (tmp_path / "Grids").mkdir()
    path = case_file(tmp_path / "Grids")
    assert load_study(tmp_path / "GRIDS" / "RING.M") == load_study(path)


def test_zero_means_no_limit_and_no_tap_and_the_flow_is_the_hand_calculation(tmp_path):
    study = read_case(case_file(tmp_path))
    assert study.table("lines").values("limit_mw") == [None, 50, 70]
    assert flows(study) == pytest.approx([80 / 3, 50 / 3, 130 / 3])


def test_inf_is_unlimited(tmp_path):
    study = read_case(case_file(tmp_path, gen=GEN.replace("80 ", "Inf"), branch=BRANCH.replace("50", "Inf")))
    assert study.table("lines").values("limit_mw") == [None, None, 70]
    assert study.table("units").values("capacity_mw") == [100, 90]
    assert not validate(study)


def test_a_zero_base_voltage_and_area_are_harmless(tmp_path):
    study = read_case(case_file(tmp_path, bus=BUS.replace("1 1 0 10 1", "0 1 0 0 1")))
    assert study.table("lines") == read_case(case_file(tmp_path)).table("lines")
    assert study.table("areas").values("id") == ["A0"]


def test_a_transformer_keeps_its_ends_tap_and_shift(tmp_path):
    branch = RADIAL.replace("2 3 0.02 0.1 0 50 0 0 0 0", "3 2 0.02 -0.1 0 50 0 0 0.95 5")
    for study in (
        read_case(case_file(tmp_path, branch=branch)),
        read_feeder(tmp_path / "ring.m", 100).network,
    ):
        line = list(study.table("lines").records())[1]
        assert [line[key] for key in ("from_bus", "to_bus", "x_pu", "tap", "shift_deg")] == [
            "3",
            "2",
            -0.1,
            0.95,
            5,
        ]


def test_switched_off_branches_and_units_stay_off(tmp_path):
    study = read_case(case_file(tmp_path, branch=RADIAL, gen=GEN.replace("100 1 80", "100 0 80")))
    assert study.table("units").values("in_service") == [True, False]
    assert flows(study) == pytest.approx([90, 60])


def test_units_on_one_bus_and_parallel_branches_stay_apart(tmp_path):
    study = read_case(case_file(tmp_path, gen=GEN.replace("2 20", "1 20"), branch=BRANCH + BRANCH))
    assert study.table("units").values("price") == [20, 30]
    assert study.table("buses").values("generation_mw") == [90, 0, 0]
    assert len(study.table("lines").row_of_id) == 6


def test_an_isolated_bus_is_counted_but_carries_and_draws_nothing(tmp_path):
    study = load_study(case_file(tmp_path, bus=BUS.replace("2 2 30", "2 4 30")))
    summary = summarise(study)
    assert (summary.buses, summary.lines_in_service, summary.load_mw) == (3, 3, 90)
    assert summary.max_dc_flow_mw == pytest.approx(60)
    assert not errors_in(find_problems(study))


def test_shunt_conductance_is_load_in_the_flow_only(tmp_path):
    summary = summarise(read_case(case_file(tmp_path, bus=BUS.replace("60 20 0", "60 20 5"), branch=RADIAL)))
    assert (summary.load_mw, summary.max_dc_flow_mw) == (90, pytest.approx(75))


def test_a_pv_bus_takes_over_from_a_reference_without_a_live_unit(tmp_path):
    study = read_case(case_file(tmp_path, gen=GEN.replace("100 1 100", "100 0 100")))
    assert study.table("buses").values("reference") == [False, True, False]
    assert "bus 2 for 1" in notes_of(study)


def test_a_dispatchable_load_is_scheduled_but_is_no_unit(tmp_path):
    path = case_file(tmp_path, gen=GEN + "3 -15 0 0 0 1 100 1 0 -20;", gencost=GENCOST + "2 0 0 2 90 0;")
    study = read_case(path)
    assert study.table("units").values("id") == ["G1", "G2"]
    assert study.table("buses").values("generation_mw")[2] == -15
    assert "Dispatchable loads" in notes_of(study)


@pytest.mark.parametrize(
    ("gencost", "price", "block_prices"),
    [
        pytest.param("2 0 0 2 20 0; 2 0 0 2 30 0; 2 0 0 2 7 0; 2 0 0 2 8 0", 20, [], id="reactive rows"),
        pytest.param("2 0 0 2 20 5 9 9; 1 0 0 2 0 0 80 800", 20, [], id="padding"),
        pytest.param("2 0 0 3 0.1 20 500; 2 0 0 1 9 0 0", 30, [22.5, 27.5, 32.5, 37.5], id="quadratic"),
        pytest.param(
            "2 0 0 4 0.001 0 10 0; 2 0 0 1 0 0 0 0", 20, [10.625, 14.375, 21.875, 33.125], id="cubic"
        ),
        pytest.param("1 0 0 3 10 300 40 600 100 1800; 2 0 0 1 0 0 0 0 0 0", 16, [10, 20], id="piecewise"),
        pytest.param("1 0 0 3 0 0 50 1500 100 2000; 2 0 0 1 0 0 0 0 0 0", 20, [], id="not convex"),
        pytest.param("1 0 0 3 0 0 100 900 100 900; 2 0 0 1 0 0 0 0 0 0", 9, [], id="a point twice"),
        pytest.param("1 0 0 2 100 700 100 700; 1 0 0 2 0 0 0 0", 7, [], id="fixed output"),
    ],
)
def test_costs_become_a_price_and_blocks(tmp_path, gencost, price, block_prices):
    study = read_case(case_file(tmp_path, gencost=gencost))
    blocks = study.table("offer_blocks")
    assert len(study.table("units")) == 2
    assert study.table("units").values("price")[0] == pytest.approx(price)
    assert blocks.values("price") == pytest.approx(block_prices)
    assert sum(blocks.values("quantity_mw")) == (100 if block_prices else 0)


def test_missing_costs_are_generated_and_labelled(tmp_path):
    study = read_case(case_file(tmp_path, gencost=None))
    assert study.table("units").values("price") == [20, 60]
    assert "generated" in study.table("notes").values("kind")


@pytest.mark.parametrize(
    ("gencost", "message"),
    [
        ("2 0 0 2 20 0", "1 rows for 2 generators"),
        ("2 0 0 2 20 0; 2 0 0 3 1 2", "row 2: NCOST is 3"),
        ("1 0 0 2 5 0 5 9; 2 0 0 1 0 0 0 0", "row 1: a piecewise cost needs"),
    ],
)
def test_bad_costs_are_named(tmp_path, gencost, message):
    with pytest.raises(InputError, match=message):
        read_case(case_file(tmp_path, gencost=gencost))


def test_a_feeder_is_rebased_and_rooted_wherever_its_reference_stands():
    feeder, raw = read_feeder("matpower:case18", 100), read_raw_case("matpower:case18")
    assert (feeder.root_bus, feeder.root_voltage_pu) == ("51", 1.05)
    assert feeder.network.table("lines").values("x_pu") == pytest.approx(10 * raw.branch[:, 3])
    assert feeder.network.table("buses").values("shunt_mvar") == raw.bus[:, 5].tolist()


def test_a_feeder_drops_open_ties_and_the_supply_at_its_root(tmp_path):
    network = read_feeder(case_file(tmp_path, branch=RADIAL), 100).network
    assert network.table("lines").values("id") == ["L1", "L2"]
    assert network.table("buses").values("generation_mw") == [0, 20, 0]


def test_a_feeder_says_what_it_leaves_out(tmp_path):
    path = case_file(tmp_path, branch=RADIAL.replace("0.01 0.1 0", "0.01 0.1 0.2"))
    assert "reactive power of its generators and line charging." in notes_of(read_feeder(path, 100).network)


def test_a_meshed_or_divided_feeder_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"buses 1 – 2 – 3 – 1 form a loop \(lines L1, L2, L3\)"):
        read_feeder(case_file(tmp_path), 100)
    with pytest.raises(InputError, match="3 separate networks"):
        read_feeder("matpower:case16ci", 100)
