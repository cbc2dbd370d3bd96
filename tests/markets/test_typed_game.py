import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.study import Study
from tests.markets.agreements import agreement_json
from tests.support import example


def typed(values, sense="benefit"):
    rows = [{"members": members, "value": value} for members, value in values.items()]
    return Study.from_records(coalitions=rows).with_settings(game=sense)


def by_rule(result):
    return {allocation.rule: allocation for allocation in result.allocations}


def test_the_example_has_a_core_that_the_proportional_split_misses():
    result = run_study(example("shared_cable"))
    proportional = by_rule(result)["proportional"]
    assert result.standalone_costs == {"North": 120, "East": 140, "South": 90, "Island": 200}
    assert result.headlines[0].value == 150
    assert proportional.stability.objector == ("North", "East", "South")
    assert proportional.stability.max_excess == pytest.approx(400 * 350 / 550 - 225)
    assert by_rule(result)["nucleolus"].stability.in_core


def test_names_may_hold_a_plus_and_come_in_any_order():
    result = run_study(typed({'"R+D"': 1, "7": 2, '7.0 + "R+D"': 5}))
    assert by_rule(result)["shapley"].amounts == pytest.approx({"R+D": 2, "7": 3})


@pytest.mark.parametrize(
    ("sense", "filled_in", "words"), [("benefit", 0, "worth 0"), ("cost", 5, "pay alone")]
)
def test_a_coalition_with_no_row_saves_nothing_and_is_warned_of(sense, filled_in, words):
    result = run_study(typed({"A": 1, "B": 2, "C": 3, "A+B": 2, "A+B+C": 4}, sense))
    assert {found.members: found.value for found in result.game.coalitions}["B", "C"] == filled_in
    assert "2 of the 7 coalitions" in result.warnings[0]
    assert words in result.warnings[0]


@pytest.mark.parametrize(
    ("values", "sense", "row", "words"),
    [
        ({"A+B": 1, "B+A": 2}, "benefit", 1, "duplicate of 'A+B'"),
        ({"A+A": 1}, "benefit", 0, "named twice"),
        ({"A+": 1}, "benefit", 0, "name is missing"),
        ({"North": 1, "Nort+South": 2}, "benefit", None, "North+Nort+South"),
        ({"A": 1, "A+B": 2}, "cost", None, "cost alone of B"),
        ({}, "cost", None, "Add a row"),
    ],
)
def test_faults_are_named(values, sense, row, words):
    (problem,) = find_problems(typed(values, sense), "game")
    assert (problem.severity, problem.row) == ("error", row)
    assert words in problem.message


@given(
    st.dictionaries(st.integers(1, 62), st.integers(-5, 20), max_size=30),
    st.sampled_from(["benefit", "cost"]),
)
def test_searching_the_rows_agrees_with_filling_in_every_coalition(rows, sense):
    rows = {**{1 << player: player for player in range(6)}, **rows, 63: 12}
    study = typed(
        {"+".join("ABCDEF"[k] for k in range(6) if bits >> k & 1): v for bits, v in rows.items()}, sense
    )
    searched = run_study(study, rules=["least_core_equal"])
    filled = run_study(study, rules=["least_core_equal", "shapley"])
    assert searched.allocations[0].amounts == pytest.approx(filled.allocations[0].amounts, abs=1e-7)
    assert searched.game.least_core_epsilon == pytest.approx(filled.game.least_core_epsilon, abs=1e-7)


def test_forty_players_with_a_few_rows_are_proved_stable():
    players = [f"P{number}" for number in range(40)]
    result = run_study(typed({"P0+P1": 30, "+".join(players): 40}), rules=["least_core_equal"])
    (allocation,) = result.allocations
    assert list(allocation.amounts.values()) == pytest.approx([15, 15] + [10 / 38] * 38)
    assert allocation.stability.in_core is True


@pytest.mark.parametrize(
    ("sense", "together", "alone", "final"),
    [
        ("cost", 24, {"A": 10, "B": 20}, {"A": 7, "B": 17}),
        ("benefit", 36, {"A": -10, "B": -20}, {"A": -13, "B": -23}),
    ],
)
def test_the_agreement_has_costs_and_gains_but_no_payments(sense, together, alone, final):
    rows = [
        {"members": members, "value": value} for members, value in (("A", 10), ("B", 20), ("A+B", together))
    ]
    result = run_study(Study.from_records(coalitions=rows).with_settings(game=sense), rules=["shapley"])
    agreement = agreement_json(result, "shapley")
    assert (agreement["hours"], agreement["payments"]) == (None, [])
    assert agreement["players"] == {
        player: pytest.approx(
            {
                "cost_alone": alone[player],
                "market_cost": None,
                "transfer": None,
                "final_cost": final[player],
                "gain": 3,
            }
        )
        for player in "AB"
    }
    assert result.summary.startswith("Cooperating gains 6.00 €.")
    assert "whatever time the typed values are for" in result.summary
