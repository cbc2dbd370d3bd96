"""Money is shown with the time that it is for, and scenarios over periods are set side by side."""

from dataclasses import replace

import pytest

from gridgame_gui.results.json_output import result_json
from gridgame_gui.results.tables.allocations import allocation_table, stability_table
from gridgame_gui.results.tables.change_caveats import hours_caveat
from gridgame_gui.results.tables.coalitions import coalition_table
from gridgame_gui.results.tables.comparison import Comparison
from gridgame_gui.results.tables.cost_changes import CostChanges
from gridgame_gui.results.verdict import shown_summary, shown_verdict
from gridgame_gui.runs.run import run_study
from tests.results.typed_games import small_core
from tests.toys import netting_study


@pytest.mark.parametrize(
    ("summary", "basis", "shown"),
    [
        ("It saves 1,200.5 $ (5%): from 9 $.", "per hour", "It saves 1,200.5 $ per hour (5%): from 9 $."),
        ("Reserve costs 7 $ over 4 periods. So.", "over 2 hours", "Reserve costs 7 $ over 2 hours. So."),
        ("It saves 7 $ (1%) over 2 hours.", "over 2 hours", "It saves 7 $ (1%) over 2 hours."),
        ("Nothing is paid.", "per hour", "Nothing is paid. Money is per hour."),
        ("It saves 7 $.", "", "It saves 7 $."),
    ],
)
def test_the_summary_names_the_basis_once(summary, basis, shown):
    assert shown_summary(replace(small_core(), summary=summary, time_basis=basis, currency="$")) == shown


def test_the_basis_is_shown_in_tables_but_does_not_reach_the_json_verdict():
    plain = small_core()
    hourly = replace(plain, time_basis="per hour")
    assert result_json(hourly)["verdict"] == shown_verdict(plain) != shown_verdict(hourly)
    assert allocation_table(hourly).title == "Share of the saving per hour"
    assert stability_table(hourly).columns[-1].title == "Largest gain by leaving per hour"
    assert not hours_caveat(
        CostChanges([hourly, replace(plain, scenario="Saved by the last release")], hourly)
    )


def solved(name, **settings):
    return run_study(netting_study([[1, -1]] * 96, **settings), rules=["shapley"], scenario=name)


def test_scenarios_over_the_same_hours_have_their_sources_side_by_side(netting):
    base, dear = solved("Base"), solved("Dear", netting_fee=5)
    comparison = Comparison([base, dear], base)
    tables = {table.name: table for table in comparison.tables()}
    assert tables["scenario_sources"].rows == (("Base", 1920, 0), ("Dear", 1920, -480))
    assert tables["scenario_sources_differences"].rows == (("Dear", 0, -480),)
    assert "over 96 hours" in tables["scenario_figures"].title and not hours_caveat(comparison.costs)
    planned = coalition_table(dear.game)
    assert (planned.columns[-1].title, planned.rows[-1][-2:]) == ("Planned cost", (480, 432))


def test_scenarios_over_other_hours_are_compared_with_a_warning(netting):
    base, late = solved("Base", last_period="2025-01-02"), solved("Late", first_period="2025-01-03")
    assert "Late is over 48 hours (2025-01-03 00:00 to" in hours_caveat(CostChanges([base, late], base))
    splits = Comparison([base, solved("Long")], base).tables()[-2]
    assert [row[:2] for row in splits.rows] == [("Base (over 48 hours)", 480), ("Long (over 96 hours)", 960)]
