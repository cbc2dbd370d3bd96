from dataclasses import replace

import pytest

from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.formatting import heading, members_label, money_text, text_rows
from gridgame_gui.results.tables.allocations import (
    allocation_table,
    one_rule_table,
    rule_table,
    stability_table,
)
from gridgame_gui.results.tables.coalitions import coalition_table
from gridgame_gui.results.tables.measures import Measure, measures_of
from tests.results.typed_games import cost_game, many_players, small_core, three_players, with_unproved_value


def row_of(table, name):
    return next(row[1:] for row in table.rows if row[0] == name)


def test_a_cost_game_reads_as_cost_gain_and_percent_saved():
    result = cost_game()  # alone 100, 60 and 50; together 160
    rows = {
        measure: row_of(allocation_table(result, measure), "Equal shares") for measure in measures_of(result)
    }
    gain = 50 / 3
    assert rows == {
        Measure.AMOUNTS: pytest.approx((100 - gain, 60 - gain, 50 - gain, 160)),
        Measure.GAIN: pytest.approx((gain, gain, gain, 50)),
        Measure.PERCENT_SAVED: pytest.approx((gain / 100, gain / 60, gain / 50, 50 / 210)),
    }
    assert row_of(allocation_table(result), "Going alone") == (100, 60, 50, 210)


def test_a_benefit_game_reads_as_final_cost_where_costs_alone_are_known():
    result = three_players((60, 60, 60), 90)
    assert measures_of(result) == [Measure.AMOUNTS]
    result = replace(result, standalone_costs={"A": 300.0, "B": -150.0, "C": 0.0})
    assert row_of(allocation_table(result, Measure.FINAL_COST), "Nucleolus") == pytest.approx(
        (270, -180, -30, 60)
    )
    assert row_of(allocation_table(result, Measure.FINAL_COST), "Going alone") == (300, -150, 0, 150)
    # An exporter that earns more has saved, and nothing is no base for a percentage.
    percent = row_of(allocation_table(result, Measure.PERCENT_SAVED), "Nucleolus")
    assert percent == pytest.approx((0.1, 0.2, None, 0.6))


def test_many_operators_go_down_the_page():
    result = many_players(9, ("shapley", "equal_shares"))
    table = allocation_table(result)
    assert [column.title for column in table.columns] == ["Operator", "Shapley value", "Equal shares"]
    assert row_of(table, "D4") == tuple(allocation.amounts["D4"] for allocation in result.allocations)


def test_stability_flags_the_splits_that_someone_would_leave():
    table = stability_table(small_core())
    assert row_of(table, "Equal shares") == (True, True, "No", "A + B", pytest.approx(90 - 200 / 3))
    assert row_of(table, "Nucleolus") == (True, True, "Yes", "Nobody", pytest.approx(-5))
    assert set(table.flagged_rows) == {position for position, row in enumerate(table.rows) if row[3] == "No"}
    assert stability_table(replace(small_core(), game=None)) is None


def test_a_caveat_goes_wherever_its_amounts_go():
    result = small_core()
    result = replace(
        result, allocations=(replace(result.allocations[0], caveat="Sampled."), *result.allocations[1:])
    )
    tables = (allocation_table(result), stability_table(result), rule_table(result))
    for table in (*tables, coalition_table(result.game, result.allocations[:1])):
        assert "* Sampled." in table.note
    assert {table.rows[0][0] for table in tables} == {"Shapley value *"}


@pytest.mark.parametrize(
    ("result", "amounts", "expected"),
    [(small_core, (40, 30, 30), (2, 90, 70, 20)), (cost_game, (80, 60, 20), (2, 130, 140, 10))],
)
def test_a_coalition_shows_what_it_has_alone_and_under_the_split(result, amounts, expected):
    split = replace(result().allocations[0], amounts=dict(zip("ABC", amounts, strict=True)))
    table = coalition_table(result().game, [split])
    assert row_of(table, "A + B") == (*expected, "Proved optimal")
    assert [table.rows[row][0] for row in table.flagged_rows] == ["A + B"]


def test_a_best_found_coalition_shows_its_bound():
    table = coalition_table(with_unproved_value(small_core()).game)
    assert row_of(table, "A + B + C") == (3, 100, "Best found", 500, 490)


def test_a_large_coalition_is_named_by_who_is_missing():
    players = [f"D{number}" for number in range(9)]
    assert members_label(players[2:], players) == "All except D0 and D1"
    assert members_label(players[:2], players) == "D0 + D1"


def test_numbers_of_every_size_keep_their_figures():
    columns = (
        Column("Tiny", "MW"),
        Column("Huge", "¤"),
        Column("Part", "%"),
        Column("Period"),
        Column("Flag"),
    )
    rows = ((0.00123, 12345678.9, 0.125, 1.0, True), (-1e-12, float("inf"), None, 2.0, False))
    assert text_rows(DetailTable("t", "T", columns, rows)) == [
        ["0.00123", "12,345,679", "12.5%", "1", "Yes"],
        ["0.00000", "∞", "", "2", "No"],
    ]
    assert heading(columns[1], "kr") == "Huge (kr)"
    assert [money_text(value, "€") for value in (5, 0.124, 4633.11)] == ["5.00 €", "0.124 €", "4,633.1 €"]


def test_the_chart_of_one_rule_leaves_out_agents_who_pay_nothing_but_never_an_operator():
    game = small_core()
    bill = replace(game, game=None)

    def drawn(result, *amounts):
        split = replace(game.allocations[0], amounts=dict(zip(game.players, amounts, strict=True)))
        return [row[1] for row in one_rule_table(result, split, Measure.AMOUNTS).rows]

    assert drawn(bill, 5, 0, 2) == [5, 2]
    assert drawn(bill, 0, 0, 0) == [0, 0, 0]
    assert drawn(game, 5, 0, 2) == [5, 0, 2]


def test_no_amount_can_be_read_as_thousands():
    assert [money_text(value, "€") for value in (6.112, -1.101, 0.9999)] == ["6.11 €", "-1.10 €", "1.00 €"]
    columns = (Column("Cost", "¤"), Column("Cost", "¤"))
    assert text_rows(DetailTable("t", "T", columns, ((6.112, 0.0), (3.515, 0.534)))) == [
        ["6.11", "0.00"],
        ["3.52", "0.53"],
    ]
    assert text_rows(DetailTable("t", "T", columns, ((1.101, 0.343),))) == [["1.101", "0.343"]]
