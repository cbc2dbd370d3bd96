import pytest

import gridgame_gui
from gridgame_gui.errors import InputError
from gridgame_gui.runs.run import run_scenarios
from gridgame_gui.runs.saved_results import ResultStore, SavedResult, with_saved_results
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.scenarios import add_scenario, apply_scenario
from tests.support import example


def first_value(value):
    return lambda study: set_cells(study, "coalitions", {(0, "value"): value})


def run(study, names=None, **options):
    """The results, and the scenarios that were really solved."""
    solved = []
    return run_scenarios(study, names, lambda name: solved.append(name) or Runner(), **options), solved


@pytest.fixture
def study():
    return add_scenario(add_scenario(example("shared_cable"), "Same"), "Other", edit=first_value(77))


@pytest.fixture
def saved(study):
    fingerprint = ResultStore(study).fingerprint
    results = {
        r.scenario: SavedResult(fingerprint(apply_scenario(study, r.scenario)), r) for r in run(study)[0]
    }
    return with_saved_results(study, results)


def test_scenarios_with_the_same_inputs_are_solved_once(study):
    results, solved = run(study)
    assert [result.scenario for result in results] == ["Base", "Same", "Other"]
    assert solved == ["Base", "Other"]
    assert results[2].game.coalitions[0].value == 77


def test_saved_results_are_reused_while_their_inputs_are_unchanged(study, saved):
    assert run(saved) == (run(study)[0], [])
    assert run(first_value(78)(saved))[1] == ["Base"]
    assert run(saved.with_settings(currency="$"))[1] == ["Base", "Other"]
    assert run(saved, ["other"], rules=["shapley"])[1] == ["Other"]


def test_a_reused_result_carries_todays_name_and_notes(saved):
    (result,), solved = run(saved.with_settings(name="Renamed").with_note("assumed", "A guess."), ["Base"])
    assert (solved, result.study_name, result.notes[-1]) == ([], "Renamed", "Assumed: A guess.")


def test_a_failure_names_its_scenario(study):
    with pytest.raises(InputError, match=r"Scenario Wrong: .*'much' is not a number"):
        run(add_scenario(study, "Wrong", edit=first_value("much")), ["Wrong"])


def test_a_mistake_in_the_last_scenario_is_found_before_the_first_is_solved(study):
    with pytest.raises(InputError, match=r"Scenario Wrong, .*'much' is not a number"):
        run_scenarios(add_scenario(study, "Wrong", edit=first_value("much")), None, pytest.fail)


def test_checking_finds_a_scenarios_own_errors_and_names_them_once(study):
    wrong = add_scenario(add_scenario(study, "Wrong", edit=first_value("much")), "Heir", parent="Wrong")
    (problem,) = gridgame_gui.check(wrong)
    assert (problem.severity, problem.table, problem.row) == ("error", "coalitions", None)
    assert str(problem).startswith("Scenario Wrong, ")
    assert gridgame_gui.check(study) == []
