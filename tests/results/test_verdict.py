from dataclasses import replace

from gridgame_gui.results.agreement.rule import agreed_allocation
from gridgame_gui.results.verdict import (
    data_caveat,
    first_warning,
    split_verdict,
    verdict,
)
from gridgame_gui.runs.run import run_study
from tests.results.typed_games import (
    cost_game,
    empty_core,
    game_study,
    small_core,
    three_player_study,
    three_players,
    with_unproved_value,
)


def allocation(result, rule):
    return next(found for found in result.allocations if found.rule == rule)


def test_names_the_rules_that_give_a_stable_split():
    result = three_players((96, 20, 0), 100)  # C can get at most 4, and the Shapley value gives it 4.67
    text = verdict(result)
    assert text.startswith(result.summary)
    assert "A stable split exists, given by Nucleolus" in text
    assert "Shapley" not in text


def test_names_the_exceptions_when_most_rules_are_stable():
    assert "every rule shown except Marginal contribution." in verdict(cost_game())


def test_an_empty_core_is_told_with_the_least_that_some_group_gains():
    # Each pair saves 90 and can be given at most two thirds of 100.
    assert "No split is stable: whatever is agreed, some group gains at least 23.33 €" in verdict(
        empty_core()
    )
    assert agreed_allocation(empty_core()).stability.adds_up


def test_a_core_that_no_chosen_rule_reaches():
    result = run_study(three_player_study((96, 20, 0), 100), rules=["shapley"])
    assert "A stable split exists, but none of the rules shown gives one." in verdict(result)


def test_no_saving_and_a_single_operator():
    assert "Cooperating gains nothing" in verdict(three_players((0, 0, 0), 0))
    assert "single operator" in verdict(run_study(game_study(("A",), len)))


def test_stability_that_is_not_proved_is_not_claimed():
    result = small_core()
    nucleolus = allocation(result, "nucleolus")
    unproved = replace(nucleolus, stability=replace(nucleolus.stability, in_core=None, coalitions_examined=5))
    game = replace(result.game, core_is_empty=None, is_complete=False)
    text = verdict(replace(result, allocations=(unproved,), game=game))
    assert "No split is proved stable. Stable against the 5 coalitions examined: Nucleolus." in text


def test_best_found_values_make_the_verdict_provisional():
    assert "Provisional" not in verdict(small_core())
    assert "Provisional: 1 of 7 coalition values is the best found" in verdict(
        with_unproved_value(small_core())
    )


def test_a_result_without_a_game_has_its_summary_and_any_caveat():
    result = replace(small_core(), game=None)
    assert verdict(result) == result.summary
    assert "Provisional" in verdict(replace(result, is_provisional=True))


def test_an_unstable_split_says_who_leaves_and_for_how_much():
    result = small_core()
    equal, marginal = (allocation(result, rule).stability for rule in ("equal_shares", "marginal"))
    assert split_verdict(equal, result) == "Not stable: A + B would gain 23.33 € by leaving."
    assert split_verdict(marginal, result) == "Not stable: the amounts do not add up."


def test_generated_data_and_warnings_are_pointed_out_but_a_source_is_not():
    study = three_player_study((90, 20, 0), 100).with_note("source", "A paper.")
    assert data_caveat(run_study(study, rules=["shapley"])) == ""
    result = run_study(study.with_note("generated", "The values."), rules=["shapley"])
    assert data_caveat(result) == "Some input data is generated."
    assert first_warning(replace(result, warnings=("Mind.", "Again."))) == "2 warnings, the first: Mind."
