from dataclasses import replace

import pytest

from gridgame_gui.results.formatting import text_rows
from gridgame_gui.results.settlement import Settlement, Source
from gridgame_gui.results.tables.comparison import Comparison
from gridgame_gui.study.scenarios import Sweep
from tests.results.typed_games import three_players, with_unproved_value


def scenario(name, joint):
    return replace(three_players((60, 60, 60), joint), scenario=name)


def by_name(tables):
    return {table.name: table for table in tables}


def test_differences_are_from_the_chosen_reference():
    results = [scenario("Base", 90), scenario("More", 120), scenario("Less", 75)]
    tables = by_name(Comparison(results, results[1]).tables())
    assert [(row[0], row[1], row[-1]) for row in tables["scenario_figures"].rows] == [
        ("Base", 90, "Yes"),
        ("More", 120, "Yes"),
        ("Less", 75, "No"),
    ]
    assert [row[:2] for row in tables["scenario_figures_differences"].rows] == [("Base", -30), ("Less", -45)]
    assert tables["scenario_splits_differences"].rows[1][1:] == pytest.approx((-15, -15, -15))


def test_out_of_date_and_provisional_results_are_marked_in_every_table():
    results = [scenario("Base", 90), scenario("Old", 120), with_unproved_value(scenario("Rough", 99))]
    for table in Comparison(results, results[0], out_of_date=frozenset({"Old"})).tables():
        assert [row[0] for row in table.rows][-2:] == ["Old (out of date)", "Rough (provisional)"]
        assert [table.rows[row][0] for row in table.flagged_rows] == ["Old (out of date)"]


def test_money_in_another_currency_is_never_subtracted():
    results = [scenario("Base", 90), replace(scenario("Nordic", 120), currency="kr")]
    tables = by_name(Comparison(results, results[0]).tables())
    assert set(tables["scenario_figures_differences"].rows[0][1:]) == {None}
    assert [row[0] for row in tables["scenario_splits"].rows] == ["Base"]
    assert "Nordic" in tables["scenario_splits"].note


def test_an_operator_that_one_scenario_lacks_is_blank_there():
    other = replace(three_players((60, 60, 60), 90, players=("A", "B", "D")), scenario="Swap")
    table = by_name(Comparison([scenario("Base", 90), other], other).tables())["scenario_splits"]
    assert [column.title for column in table.columns[1:5]] == ["A", "B", "D", "C"]
    assert table.rows[0][1:5] == pytest.approx((30, 30, None, 30))


def test_a_sweep_is_a_curve_in_the_order_of_its_values():
    results = [scenario("Base", 90), scenario("High", 120), scenario("Low", 99)]
    sweep = Sweep("Wind", "×", {"High": 1.5, "Low": 0.5, "Missing": 2.0, "Gale": 3.0}, "Base", 1.0)
    changes, figures, splits = Comparison(results, results[0], failures={"Gale": "Why"}).sweep_tables(sweep)
    for table, points in ((changes, [-3, 0, -10]), (figures, [99, 90, 120])):
        (curve,) = table.charts
        assert {row[curve.x]: row[curve.y[0]] for row in table.rows} == dict(
            zip([0.5, 1, 1.5], points, strict=True)
        )
        assert [row[0] for row in table.rows] == ["Low", "Base", "High"]
    assert [splits.columns[y].title for y in splits.charts[0].y] == ["A", "B", "C"]
    assert figures.note == "No result yet for Missing. Failed: Gale."
    assert Comparison(results[:1], results[0]).sweep_tables(sweep) == []
    unlimited = Comparison(results, results[0]).sweep_tables(replace(sweep, parent_value=None))[0]
    assert [row[1:3] for row in unlimited.rows] == [
        (0.5, -3),
        (1.5, -10),
    ] and "not on the curve" in unlimited.note


def test_a_difference_is_no_finer_than_the_figures_it_is_between():
    results = [scenario("Base", 90), scenario("Same", 90.00004)]
    differences = by_name(Comparison(results, results[0]).tables())["scenario_figures_differences"]
    assert text_rows(differences) == [["Same", "0.00", "0.00", "0.00"]]


def test_an_agent_that_one_bill_leaves_out_pays_nothing_there():
    other = replace(three_players((60, 60, 60), 90, players=("A", "B", "D")), scenario="Swap", game=None)
    base = replace(scenario("Base", 90), game=None)
    differences = by_name(Comparison([base, other], base).tables())["scenario_splits_differences"]
    assert differences.rows[0][1:] == pytest.approx((0, 0, -30, 30))


def test_the_sources_of_the_saving_are_compared_though_a_scenario_lacks_one():
    def with_sources(name, **amounts):
        sources = tuple(Source(*each) for each in amounts.items())
        settlement = Settlement(market_costs=dict.fromkeys("ABC", 0.0), sources=sources)
        return replace(scenario(name, sum(amounts.values())), settlement=settlement)

    results = [with_sources("Base", Reserve=90), with_sources("More", Energy=50, Reserve=70)]
    tables = by_name(Comparison([*results, scenario("Of an earlier release", 75)], results[0]).tables())
    assert [column.title for column in tables["scenario_sources"].columns[1:]] == ["Reserve", "Energy"]
    assert tables["scenario_sources"].rows == (("Base", 90, 0), ("More", 70, 50))
    assert tables["scenario_sources_differences"].rows == (("More", -20, 50),)
