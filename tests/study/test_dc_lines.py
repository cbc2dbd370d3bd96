"""What holds for DC lines in every kind of study."""

import pytest

from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.network.dc_grid import DcGrid
from gridgame_gui.study.network.topology import find_islands
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.study import Study


@pytest.mark.parametrize("kind", ["reserve_exchange", "flexibility", "capacity_auction", "reserve_cost"])
def test_a_dc_line_into_a_feeder_is_an_error(kind):
    study = Study.from_records(
        buses=[{"id": "T"}, {"id": "D.1", "dso": "D"}],
        dsos=[{"id": "D", "transmission_bus": "T", "root_bus": "D.1"}],
        dc_lines=[
            {"id": "off", "from_bus": "D.1", "to_bus": "T", "limit_mw": 5, "in_service": False},
            {"id": "on", "from_bus": "T", "to_bus": "D.1", "limit_mw": 5},
        ],
    )
    (found,) = errors_in(find_problems(study, kind))
    assert (found.table, found.row, found.column) == ("dc_lines", 1, "to_bus")
    assert "feeder of D" in found.message


def test_a_dc_line_at_a_bus_out_of_service_is_left_out():
    study = Study.from_records(
        buses=[{"id": 1}, {"id": 2}, {"id": 3, "in_service": False}],
        dc_lines=[{"id": f"DC{end}", "from_bus": 1, "to_bus": end, "limit_mw": 5} for end in (3, 2)],
    )
    assert DcGrid.from_study(study).dc_lines.names == ("DC2",)
    assert find_islands(study, with_dc_lines=True) == [[0, 1], [2]]
