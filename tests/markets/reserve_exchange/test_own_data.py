"""What belongs to one area, and what is shown of its lines."""

import pytest
from pytest import approx

import gridgame_gui
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import table_of

TIMES = ["2025-01-01 00:00", "2025-01-01 01:00"]


@pytest.fixture(scope="module")
def study():
    """Every name of South's has "secret" in it."""
    unit = {"capacity_mw": 300, "reserve_up_mw": 50}
    return Study.from_records(
        areas=[{"id": "North"}, {"id": "South", "reserve_up_mw": 30}],
        buses=[
            {"id": bus, "area": "South" if "secret" in bus else "North", "load_mw": 90}
            for bus in ("N1", "N2", "secret1", "secret2")
        ],
        lines=[
            {"id": "inside", "from_bus": "N1", "to_bus": "N2", "x_pu": 0.1},
            {"id": "secret line", "from_bus": "secret1", "to_bus": "secret2", "x_pu": 0.1},
            {
                "id": "tie",
                "from_bus": "secret1",
                "to_bus": "N2",
                "x_pu": 0.1,
                "limit_mw": 20,
                "owner": "secret",
            },
        ],
        dc_lines=[
            {"id": "D", "from_bus": "N1", "to_bus": "secret2", "limit_mw": 15},
            {"id": "back", "from_bus": "secret2", "to_bus": "N1", "limit_mw": 15, "reverse_limit_mw": 0},
        ],
        links=[{"area_a": "North", "area_b": "South", "agreed_share": 0.8}],
        units=[
            {"id": "GN", "bus": "N1", "price": 20, "reserve_up_price": 1, **unit},
            {"id": "secret unit", "bus": "secret1", "price": 25, "reserve_up_price": 9, **unit},
        ],
        wind_farms=[{"id": "WN", "bus": "N1"}, {"id": "secret farm", "bus": "secret2"}],
        wind_scenarios=[{"id": "s", "probability": 1, "WN": 5, "secret farm": 7}],
    ).with_settings(share_policy="agreed")


@pytest.fixture(scope="module")
def over_periods(study):
    return study.with_tables(
        table_of("unit_price", {"time": TIMES, "GN": [20, 21], "secret unit": [25, 26]}),
        table_of("line_limit", {"time": TIMES, "tie": [20, 19], "secret line": [500, 500]}),
        table_of("area_load", {"time": TIMES, "South": [180, 170]}),
    )


@pytest.fixture(scope="module")
def result(study):
    return gridgame_gui.run(study, rules=["shapley"])


def test_an_areas_inputs_hold_its_own_rows_and_columns_and_its_borders(over_periods):
    own = kind_of(over_periods).inputs_of(over_periods, "North")
    assert "secret" not in str([(table.columns, list(table.records())) for table in own.tables.values()])
    assert list(own.table("lines").values("from_bus")) == ["N1", "in South"]
    assert [list(own.table(name).values("id")) for name in ("areas", "units")] == [["North"], ["GN"]]
    columns = [
        list(own.table(name).series_columns)
        for name in ("wind_scenarios", "unit_price", "line_limit", "area_load")
    ]
    assert columns == [["WN"], ["GN"], ["tie"], []]


def test_the_rows_marked_as_an_areas_name_nothing_of_another(result, over_periods):
    for found, least in ((result, 7), (gridgame_gui.run(over_periods, rules=["shapley"]), 3)):
        tables = [
            table for section in found.sections for table in section.tables if table.player_column is not None
        ]
        own = [
            (table.title, table.columns, [row for row in table.rows if row[table.player_column] == "North"])
            for table in tables
        ]
        assert len(own) >= least and all(rows for *_, rows in own)
        assert "secret" not in str(own) and "South" not in str(own)


def test_a_line_is_congested_only_at_full_loading_with_what_is_set_aside(result):
    cooperating, today = (overlay for overlay in result.overlays if overlay.element == "lines")
    assert (cooperating.flows_mw["D"], cooperating.values["D"]) == approx((3, 1))
    assert today.values["back"] == 0, "it runs only against the trade"
    assert set(cooperating.at_limit) == set(today.at_limit) == {"tie", "D"}
