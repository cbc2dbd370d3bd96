from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.results.charts.chart_data import chart_data
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.settlement import Settlement
from gridgame_gui.results.tables.comparison import Comparison
from gridgame_gui.runs.run import run_scenarios
from gridgame_gui.study.scenarios import Sweep, add_scenario
from tests.results.typed_games import cost_game, many_players, three_players, with_unproved_value
from tests.support import changed, example


def named(result, name, **fields):
    return replace(result, scenario=name, **fields)


def sharing(name, joint):
    """Three like players, who each get a third of the joint saving under any rule."""
    return named(three_players((60, 60, 60), joint), name)


BASE = sharing("Base", 90)


def said(*others, **options):
    return " ".join(Comparison([BASE, *others], BASE, **options).sentences)


def drawn(table):
    return chart_data(table, table.charts[0], "€")


def test_upgrading_a_tie_line_costs_two_areas_money_though_their_shares_rise():
    study = add_scenario(
        example("nine_bus"), "Up", edit=lambda one: changed(one, "lines", "L13", limit_mw=40)
    )
    base, upgraded = run_scenarios(study, rules=["nucleolus"])
    comparison = Comparison([base, upgraded], base)
    changes, leavers, *_ = comparison.tables()
    assert [(row[0], round(row[3]), row[4]) for row in changes.rows] == [
        ("A1", 25, "Loses"),
        ("A2", 187, "Loses"),
        ("A3", -298, "Gains"),
    ]
    assert comparison.sentences[0].startswith("Up: A3 gains 298.2")
    assert comparison.sentences[0].endswith("Together they gain 86.05 € per hour.")
    assert len(comparison.sentences) == 1, "only the prices of cooperating are open, so final costs are firm"
    assert [row[:3] for row in leavers.rows] == [("Base", "Nobody", "A3"), ("Up", "Nobody", "A3")]
    loss, other_loss, gain = drawn(changes).category_colours
    assert loss == other_loss != gain


def test_a_cost_that_rises_is_a_loss_under_the_agreed_rule():
    base = named(cost_game(), "Base", agreed_rule="shapley")
    dearer = named(three_players((130, 140, 90), 190, alone=(100, 60, 50), sense="cost"), "Dearer")
    comparison = Comparison([base, replace(dearer, agreed_rule="shapley")], base)
    assert comparison.costs.changes == {"Dearer": pytest.approx({"A": 10, "B": 10, "C": 10})}
    assert comparison.sentences[0].endswith("Together they lose 30.00 €.")
    assert "Shapley" in comparison.tables()[0].title


def test_who_would_leave_is_named_with_its_gain_and_failures_follow():
    tables = Comparison([BASE, sharing("Less", 75)], BASE, failures={"Broken": "No supply."}).tables()
    assert tables[1].rows == (("Base", "Nobody", None), ("Less", "A + B", pytest.approx(10)))
    assert tables[2].rows == (("Broken", "No supply."),)
    assert said(failures={"Broken": "No supply."}) == "Failed, and so not compared: Broken."


OPEN_PRICES = Settlement(market_costs=dict.fromkeys("ABC", -40.0), price_caveat="Prices are not unique.")


@pytest.mark.parametrize(
    ("fields", "caveat"),
    [
        ({"agreed_rule": "shapley"}, "More had to follow Shapley"),
        ({"is_provisional": True}, "Provisional: a solve of More"),
        ({"currency": "kr"}, "No change in final cost is given for More: money is in kr, not €."),
        ({"study": "another"}, "another kind of study"),
        ({"time_basis": "over 720 hours"}, "no costs by player"),
        ({"allocations": ()}, "no split can be agreed"),
        ({"settlement": OPEN_PRICES}, "Final costs in More rest on prices"),
    ],
)
def test_what_could_mislead_is_said(fields, caveat):
    more = sharing("More", 120)
    assert caveat in said(replace(more, **fields))
    assert Comparison([BASE, more], BASE).caveats == []


def test_a_caveat_on_transfers_alone_is_not_repeated():
    firm = replace(OPEN_PRICES, are_final_costs_firm=True)
    assert "prices" not in said(replace(sharing("More", 120), settlement=firm))


def test_out_of_date_results_and_other_players_are_said():
    assert "Out of date: Base." in said(sharing("More", 120), out_of_date=frozenset({"Base"}))
    assert "Provisional" in said(with_unproved_value(sharing("More", 120)))
    swap = named(three_players((60, 60, 60), 120, players=("A", "B", "D")), "Swap")
    assert Comparison([BASE, swap], BASE).costs.changes == {"Swap": pytest.approx({"A": -10, "B": -10})}
    assert "whoever is not in both: C and D." in said(swap)


def test_totals_over_another_length_of_time_are_never_subtracted():
    day = named(cost_game(), "Base", time_basis="over 24 hours")
    week = named(day, "Week", time_basis="over 168 hours")
    comparison = Comparison([day, week], day)
    assert comparison.costs.changes == {}
    assert "Week is over 168 hours" in " ".join(comparison.sentences)


def test_the_organiser_is_said_to_bear_what_the_players_gain():
    market = Settlement(market_costs=dict.fromkeys("ABC", -30.0), counterparty="organiser", usual_rule="own")
    split = BASE.allocations[0]
    unbalanced = replace(split.stability, adds_up=False)

    def auction(name, share):
        own = replace(split, rule="own", amounts={"A": share, "B": 30, "C": 30}, stability=unbalanced)
        return named(BASE, name, settlement=market, allocations=(own,))

    base = auction("Base", 30)
    (sentence,) = Comparison([base, auction("Closed", 37)], base).sentences
    assert sentence == "Closed: A gains 7.00 €; the organiser loses 7.00 €."


def test_many_scenarios_and_many_players_are_summed_up():
    text = said(*(sharing(f"S{joint}", joint) for joint in (75, 120, 99, 90)))
    assert "Best for all together, S120:" in text and "Worst for all together, S75:" in text
    assert "Nobody loses in 3 of the 4 scenarios" in text
    base = many_players(7, ("equal_shares",))
    (split,) = base.allocations
    raised = {player: amount + int(player[1:]) for player, amount in split.amounts.items()}
    others = [named(base, name, allocations=(replace(split, amounts=raised),)) for name in "XY"]
    comparison = Comparison([base, *others], base)
    assert (
        "D7 gains 7.00 €, D6 gains 6.00 € and 5 others gain 15.00 € between them" in comparison.sentences[0]
    )
    assert comparison.tables()[0].rows[0] == ("D7", pytest.approx(-7), pytest.approx(-7))


def test_half_a_euro_is_no_cliff_on_any_curve_of_a_sweep():
    results = [sharing("Base", 4633), sharing("High", 4633.5)]
    tables = Comparison(results, results[0]).sweep_tables(Sweep("Wind", "×", {"High": 2}, "Base", 1))
    assert len(tables) == 3
    for table in tables:
        low, high = drawn(table).widened_y_range
        assert high - low > 50
        in_thousands = drawn(MoneyScale("€", "k", 1e3).applied(table)).widened_y_range
        assert in_thousands == pytest.approx((low / 1e3, high / 1e3), rel=0.2)


@given(st.lists(st.floats(-1e6, 1e6).map(lambda value: round(value, 2)), min_size=1, max_size=4))
def test_a_curve_of_money_keeps_every_point_and_a_tenth_of_its_size_in_sight(values):
    def curve(unit):
        rows, chart = tuple(enumerate(values)), Chart("lines", "", 0, (1,), "")
        return drawn(DetailTable("", "", (Column("x"), Column("y", unit)), rows, charts=(chart,)))

    low, high = curve("¤").widened_y_range or (min(values), max(values))
    assert low - 1e-9 <= min(values) and max(values) <= high + 1e-9
    assert high - low >= 0.0999 * max(map(abs, values))
    assert curve("p.u.").widened_y_range is None
