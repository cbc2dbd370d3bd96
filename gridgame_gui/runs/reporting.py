"""Puts a run's results into the study that a full report holds, so that it opens with them."""

from collections.abc import Sequence

from gridgame_gui.results.result import Result
from gridgame_gui.runs.saved_results import ResultStore, with_saved_results
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study


def with_results(study: Study, results: Sequence[Result]) -> Study:
    """The study with these results saved in it, except where it has an up-to-date one for every rule."""
    tree, store = ScenarioTree.read(study), ResultStore(study)
    new = {
        result.scenario: result.as_solved
        for result in results
        if result.as_solved
        and result.scenario in tree.names
        and not store.find(store.fingerprint(tree.study(result.scenario), result.study))
    }
    return with_saved_results(study, {**store.by_scenario, **new}) if new else study
