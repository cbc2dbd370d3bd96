"""Which rule the agreement follows, in the base and in scenarios, and the saved proposal."""

import pytest

import gridgame_gui
from gridgame_gui.results.agreement.rule import recommended_rule
from gridgame_gui.runs.fingerprint import Fingerprinter
from gridgame_gui.runs.reporting import with_results
from gridgame_gui.study.agreed_terms import AgreedTerms, with_proposal
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study
from tests.results.typed_games import three_player_study
from tests.runs.test_run import run
from tests.support import with_rows

SAVING = three_player_study((90, 20, 0), 100)
COST = three_player_study((130, 140, 90), 160, alone=(100, 60, 50), sense="cost")


def with_joint_value(study, value):
    table = study.table("coalitions")
    return study.with_tables(table.with_cells({(len(table) - 1, "value"): value}))


def with_other_total(study, value):
    return add_scenario(study, "Other", edit=lambda tables: with_joint_value(tables, value))


def answer(study, **options):
    return gridgame_gui.to_json(gridgame_gui.run(study, **options))


def gains(found):
    return [account["gain"] for account in found["agreement"]["players"].values()]


def star(size):
    """A game in which the first player saves 10 with each of the others, typed for pairs and for all."""
    players = [f"P{number}" for number in range(size)]
    rows = [{"members": f"P0+{other}", "value": 10} for other in players[1:]]
    return Study.from_records(coalitions=[*rows, {"members": "+".join(players), "value": 10 * size}])


def test_a_blank_rule_recommends_the_nucleolus_and_says_why():
    result = gridgame_gui.run(SAVING)
    assert result.agreed_rule == "nucleolus" and result.agreed_reason.startswith("Recommended")
    assert gains(gridgame_gui.to_json(result)) == pytest.approx([55, 40, 5])


@pytest.mark.parametrize("typed", ["equal_shares", "Equal Shares", " EQUAL_SHARES "])
def test_the_named_rule_is_followed_however_it_is_typed(typed):
    assert gains(answer(SAVING.with_settings(agreed_rule=typed))) == pytest.approx([100 / 3] * 3)


@pytest.mark.parametrize(
    ("agreed", "rules", "followed"),
    [
        (None, ["shapley", "nucleolus"], "nucleolus"),
        (None, ["marginal", "banzhaf", "least_core_equal"], "banzhaf"),
        ("shapley", ["banzhaf", "shapley"], "shapley"),
        ("shapley", ["marginal", "equal_shares", "nucleolus"], "equal_shares"),
        ("nucleolus_rational", None, "nucleolus_rational"),
        ("shapley_sampled", None, "shapley_sampled"),
    ],
)
def test_rules_that_leave_the_agreed_one_out_give_the_first_that_adds_up(agreed, rules, followed):
    found = answer(SAVING.with_settings(agreed_rule=agreed), rules=rules)
    assert found["agreement"]["rule"] == followed and found["warnings"] == []
    assert gains(found) == pytest.approx(list(found["allocations"][followed]["amounts"].values()))


def test_there_is_no_agreement_if_no_rule_asked_for_adds_up():
    assert answer(SAVING, rules=["marginal"])["agreement"] is None


@pytest.mark.parametrize(
    ("typed", "cause"), [("marginal", "need not add up"), ("shapely", "Did you mean shapley?")]
)
def test_a_rule_that_cannot_be_agreed_is_an_error_at_its_setting(typed, cause):
    study = SAVING.with_settings(agreed_rule=typed)
    (problem,) = gridgame_gui.check(study)
    assert cause in problem.message and problem.severity == "error"
    assert study.table("settings").cell(problem.row, "key") == "agreed_rule"


@pytest.mark.parametrize("rule", ["proportional", "vcg", "proposed"])
def test_an_agreed_rule_that_gives_no_split_is_replaced_with_a_warning(rule):
    found = answer(SAVING.with_settings(agreed_rule=rule))
    assert found["agreement"]["rule"] == "nucleolus"
    assert "The agreement follows Nucleolus instead" in found["warnings"][0]


def test_a_blank_rule_is_chosen_on_the_base_even_if_only_a_scenario_is_run():
    study = add_scenario(star(17), "Few", edit=lambda tables: tables.with_tables(star(3).table("coalitions")))
    (few,), solved = run(study, ["Few"])
    assert recommended_rule(few)[0] == "nucleolus"
    assert few.agreed_rule == "least_core_marginal" and solved == ["Few", "Base"]


def test_the_base_is_not_solved_where_it_cannot_change_the_agreement():
    study = with_other_total(SAVING, 200)
    assert run(study, ["Other"])[1] == ["Other"]
    in_percent = with_proposal(study, {"A": 50, "B": 45, "C": 5}, is_percent=True)
    assert run(in_percent, ["Other"])[1] == ["Other"]


@pytest.mark.parametrize(
    ("study", "amounts", "total", "expected"),
    [
        (SAVING, {"A": 50, "B": 45, "C": 5}, 200, [100, 90, 10]),
        (COST, {"A": 90, "B": 35, "C": 35}, 110, [20, 50, 30]),  # gains of 10, 25 and 15, doubled
    ],
)
def test_typed_amounts_carry_over_as_fractions_of_the_gain(study, amounts, total, expected):
    study = with_other_total(with_proposal(study, amounts), total).with_settings(agreed_rule="proposed")
    assert answer(study)["allocations"]["proposed"]["amounts"] == pytest.approx(amounts)
    other = answer(study, scenario="Other")
    assert other["agreement"]["rule"] == "proposed" and gains(other) == pytest.approx(expected)


def test_rounded_percentages_add_up_and_the_proposal_is_assessed_like_any_rule():
    study = with_proposal(SAVING, dict.fromkeys("ABC", 33.3), is_percent=True)
    found = answer(study, rules=["proposed"])
    assert list(found["allocations"]) == ["proposed"] and gains(found) == pytest.approx([100 / 3] * 3)
    assert found["allocations"]["proposed"]["objector"] == ["A", "B"]
    assert list(answer(study, rules=["shapley"])["allocations"]) == ["shapley"]


@pytest.mark.parametrize("scenario", ["Base", "Other"])
@pytest.mark.parametrize(
    ("amounts", "cause"),
    [
        ({"A": 50, "B": 45, "C": 4}, "does not add up"),
        ({"A": 50, "B": 45, "D": 5}, "nothing for C and names D"),
    ],
)
def test_a_proposal_that_does_not_fit_is_not_agreed(amounts, cause, scenario):
    study = with_other_total(with_proposal(SAVING, amounts), 200).with_settings(agreed_rule="proposed")
    found = answer(study, scenario=scenario)
    assert found["agreement"]["rule"] == "nucleolus" and cause in found["warnings"][0]


def test_amounts_among_percentages_are_an_error_at_their_cell():
    study = with_proposal(SAVING, {"A": 50, "B": 45}, is_percent=True)
    (problem,) = gridgame_gui.check(with_rows(study, "proposed_split", {"player": "C", "amount": 5}))
    assert (problem.table, problem.row, problem.column) == ("proposed_split", 2, "amount")


@pytest.mark.parametrize("name", ["study.gridgame", "study.xlsx", "folder"])
def test_the_terms_are_saved_with_the_study(name, tmp_path):
    study = with_proposal(SAVING, {"A": 50.5, "B": 44.5, "C": 5}).with_settings(agreed_rule="proposed")
    gridgame_gui.save(study, tmp_path / name)
    assert gains(answer(gridgame_gui.load(tmp_path / name))) == pytest.approx([50.5, 44.5, 5])


def test_the_terms_leave_results_up_to_date():
    study = with_proposal(SAVING, {"A": 50, "B": 45, "C": 5}).with_settings(agreed_rule="proposed")
    assert Fingerprinter()(study, "game") == Fingerprinter()(SAVING, "game")


def test_terms_that_are_edited_in_a_scenario_go_to_the_base():
    study = add_scenario(SAVING, "Dollars", edit=lambda tables: tables.with_settings(currency="$"))
    tree = ScenarioTree.read(study)
    edited = with_proposal(tree.study("Dollars"), {"A": 1}).with_settings(agreed_rule="shapley")
    after = record_edit(tree, "Dollars", edited)
    assert AgreedTerms.of(after.base) == AgreedTerms("shapley", {"A": 1}, is_percent=False)
    assert after.scenarios == tree.scenarios and after.study("Dollars").setting("currency") == "$"


def test_a_scenario_s_own_rule_in_a_file_is_left_out_with_a_warning():
    study = add_scenario(SAVING.with_settings(agreed_rule="shapley"), "Own")
    change = {
        "scenario": "Own",
        "table": "settings",
        "row": "agreed_rule",
        "column": "value",
        "value": "banzhaf",
    }
    found = answer(with_rows(study, "what_if_changes", change), scenario="Own")
    assert found["agreement"]["rule"] == "shapley" and "own agreed rule" in found["warnings"][0]


@pytest.mark.parametrize(
    ("rule", "percentages", "said"),
    [
        (None, {"A": 33.3, "B": 33.3, "C": 33.3}, []),
        (None, {"a": 50, "B": 40, "C": 10}, ["Did you mean A?", "leaves out A,"]),
        (None, {"A": 50, "B": 50}, ["leaves out C,"]),
        (None, {"A": 0.5, "B": 0.4, "C": 0.1}, ["make 1, not 100"]),
        ("proposed", {}, ["No split is saved"]),
        ("vcg", {}, ["has no rule vcg"]),
    ],
)
def test_terms_that_cannot_be_followed_are_warned_of_until_they_are_mended(rule, percentages, said):
    study = with_proposal(SAVING, percentages, is_percent=True).with_settings(agreed_rule=rule)
    problems = gridgame_gui.check(study)
    assert all(part in each.message for part, each in zip(said, problems, strict=True))
    assert all(each.severity == "warning" for each in problems)
    mended = with_proposal(with_results(study, [gridgame_gui.run(study)]), {}).with_settings(agreed_rule=None)
    assert answer(mended)["warnings"] == []


def test_a_saved_result_does_not_let_a_mistyped_rule_through():
    saved = with_results(SAVING, [gridgame_gui.run(SAVING)])
    with pytest.raises(gridgame_gui.InputError, match=r"Did you mean shapley\?"):
        gridgame_gui.run(saved.with_settings(agreed_rule="Shapley value"))
