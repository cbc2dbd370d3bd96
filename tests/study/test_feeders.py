import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower import read_feeder
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.network import feeders
from gridgame_gui.study.problems import errors_in
from tests.markets.flexibility.systems import one_feeder
from tests.support import changed, with_rows


def band(study, dso="D"):
    table = study.table("dsos")
    return tuple(table.cell(table.row_of_id[dso], end) for end in ("p_min_mw", "p_max_mw"))


def test_an_attached_feeder_has_its_own_names_its_root_and_its_band():
    study = feeders.attach_feeder(one_feeder(), "E", "T", read_feeder("matpower:case18", 100), headroom_mw=1)
    dso = list(study.table("dsos").records())[-1]
    assert (dso["transmission_bus"], dso["root_bus"], dso["root_voltage_pu"]) == ("T", "E.51", 1.05)
    assert band(study, "E") == (10.6, 12.6)
    assert not errors_in(find_problems(study))


def test_what_the_feeder_left_out_is_noted_under_the_dso():
    study = feeders.attach_feeder(one_feeder(), "E", "T", read_feeder("matpower:case33bw", 100))
    assert any(text.startswith("E: Open ties") for text in study.table("notes").values("text"))
    assert band(study, "E") == (None, None)


@pytest.mark.parametrize(
    ("dso", "bus", "words"),
    [
        (" ", "T", "needs a name"),
        ("TSO", "T", "transmission operator"),
        ("D", "T", "already a DSO"),
        ("E", "nowhere", "no bus named"),
        ("E", "near", "in the feeder of D"),
        ("F", "T", "already has F.1"),
    ],
)
def test_a_wrong_attachment_is_refused(dso, bus, words):
    with pytest.raises(InputError, match=words):
        feeders.attach_feeder(
            with_rows(one_feeder(), "buses", {"id": "F.1"}), dso, bus, feeders.empty_feeder()
        )


@pytest.mark.parametrize(
    ("limits", "factor", "scaled"),
    [
        ((2, 5), 0.5, (3, 4.5)),
        ((None, 5), 2, (None, 6)),
        ((None, None), 0, (4, 4)),
        (("low", 5), 0.5, ("low", 4.5)),
    ],
)
def test_headroom_scales_the_band_around_the_schedule(limits, factor, scaled):
    study = changed(one_feeder(), "dsos", "D", p_min_mw=limits[0], p_max_mw=limits[1])
    assert band(feeders.scale_interface_headroom(study, factor)) == scaled
    assert feeders.scale_interface_headroom(study, factor, dsos=["another"]) == study


def test_supply_rises_in_proportion_and_only_in_transmission():
    study = changed(
        with_rows(one_feeder(), "buses", {"id": "U", "generation_mw": 6}), "buses", "far", generation_mw=1
    )
    assert feeders.with_scheduled_supply(study, 4).table("buses").values("generation_mw") == [3, 0, 0, 1, 9]
