"""Matpower's dcline, and the data that is generated for a case that has one."""

import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.matpower import read_case
from gridgame_gui.formats.registry import load_study
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.generate.defaults import Defaults
from gridgame_gui.study.network.topology import find_links
from tests.formats.small_files import BRANCH, BUS, GEN, GENCOST, case_file, notes_of


def dcline(start, end, flow, least, most, status=1):
    return f"{start} {end} {status} {flow} {flow} 0 0 1 1 {least} {most} 0 0 0 0 0 0;"


def two_islands(folder, limit, flow=0):
    """The ring, and an island of buses 4 and 5 with 50 MW of load and a unit of 20 MW, fed over a DC line."""
    return case_file(
        folder,
        bus=BUS + "4 3 0 0 0 0 1 1 0 10 1 1.1 0.9; 5 1 50 0 0 0 2 1 0 10 1 1.1 0.9;",
        gen=GEN + "4 10 0 50 -50 1 100 1 20 0;",
        gencost=GENCOST + "2 0 0 2 40 0;",
        branch=BRANCH + "4 5 0.01 0.1 0 0 0 0 0 0 1;",
        dcline=dcline(1, 5, flow, -limit, limit),
    )


@pytest.mark.parametrize(
    ("row", "expected", "words"),
    [
        (dcline(1, 3, 10, -40, 40), (40, None, 10), "Earlier releases left DC lines out"),
        (dcline(1, 3, 10, 2, 40), (40, 0, 10), "least flows of DC lines: DC1"),
        (dcline(1, 3, -10, -40, -2), (0, 40, -10), "least flows of DC lines: DC1"),
        (dcline(1, 3, 10, -5, "Inf"), (90, 5, 10), "can carry the whole load: DC1"),
        (dcline(1, 3, 50, 0, 40), (40, 0, 40), "beyond a limit are scheduled at it: DC1"),
        (dcline(1, 3, 10, 40, -5), (40, 5, 10), "have the two swapped: DC1"),
        (dcline(1, 3, -10, 0, 0), (10, None, -10), "scheduled flow either way: DC1"),
        ("1 3 1 10 9", (10, None, 10), "losses of DC lines: DC1"),
    ],
)
def test_limits_and_schedule(tmp_path, row, expected, words):
    study = read_case(case_file(tmp_path, dcline=row))
    assert study.table("dc_lines").rows[0][:6] == ("DC1", "1", "3", *expected)
    assert words in notes_of(study)


def test_a_limit_that_is_no_number_is_named(tmp_path):
    with pytest.raises(InputError, match="dcline table, row 1: nan is no value for PMAX"):
        read_case(case_file(tmp_path, dcline=dcline(1, 3, 10, 0, "NaN")))


def test_status_0_gives_the_reading_without_dc_lines(tmp_path):
    without = load_study(case_file(tmp_path))
    off = load_study(case_file(tmp_path, dcline=dcline(1, 3, 10, 0, 40, status=0)))
    assert off.table("dc_lines").values("in_service") == [False]
    assert off.with_records(dc_lines=[]) == without


def test_dc_lines_become_fixed_injections_if_asked_for(tmp_path):
    study = load_study(case_file(tmp_path, dcline="1 3 1 10 9; 1 2 0 50 50"), ImportOptions(dc_lines=True))
    assert study.table("buses").values("load_mw") == [10, 30, 51]
    assert "1 DC line (1–3)" in notes_of(study) and not study.table("dc_lines").rows


@pytest.mark.parametrize(("limit", "added"), [(40, []), (18, [12])])
def test_supply_is_invented_only_beyond_what_dc_lines_can_bring(tmp_path, limit, added):
    study = load_study(two_islands(tmp_path, limit))
    assert study.table("units").values("capacity_mw") == [100, 80, 20, *added]


def test_an_unrated_tie_line_is_rated_with_what_the_dc_line_must_bring(tmp_path):
    options = ImportOptions(defaults=Defaults(wind_share=0))
    study = load_study(two_islands(tmp_path, 60, flow=45), options)
    assert study.table("lines").values("limit_mw")[3] == 1.5 * 5


def test_areas_are_split_across_dc_lines(tmp_path):
    study = load_study(two_islands(tmp_path, 40), ImportOptions(areas=5, areas_from="split"))
    assert len(set(study.table("buses").values("area"))) == 5
    assert [link.dc_lines for link in find_links(study) if not link.tie_lines] == [(0,)]


def test_the_flexibility_schedule_covers_the_scheduled_dc_flow(tmp_path):
    study = load_study(two_islands(tmp_path, 60, flow=45), ImportOptions(kind="flexibility"))
    generation = study.table("buses").values("generation_mw")
    assert (sum(generation[:3]), generation[3]) == pytest.approx((0.99 * (90 + 45), 0.99 * (50 - 45)))


@pytest.mark.parametrize("kind", ["reserve_exchange", "reserve_cost", "flexibility"])
def test_an_island_that_needs_its_dc_line_clears(tmp_path, kind):
    assert run_study(load_study(two_islands(tmp_path, 60, flow=45), ImportOptions(kind=kind))).allocations
