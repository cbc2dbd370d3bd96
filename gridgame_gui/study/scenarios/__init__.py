"""What-if scenarios: named differences from the base or from another scenario.

The functions here take and give a stored study, which is the base with its scenario tables.
"""

from collections.abc import Callable, Iterable

from gridgame_gui.study.cells import id_text
from gridgame_gui.study.problems import InvalidStudyError, Problem
from gridgame_gui.study.scenarios.managing import with_new
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO, Scenario
from gridgame_gui.study.scenarios.sweep import (
    CellParameter,
    Parameter,
    ScaledParameter,
    Sweep,
    sweeps_of,
    with_sweep,
)
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.schema.scenarios import SAVED_RESULTS
from gridgame_gui.study.study import Study

__all__ = [
    "BASE_SCENARIO",
    "CellParameter",
    "ScaledParameter",
    "Scaling",
    "Sweep",
    "add_scenario",
    "add_sweep",
    "apply_scenario",
    "scenario_names",
    "scenario_problems",
    "sweeps",
]


def scenario_names(study: Study) -> list[str]:
    """The base comes first."""
    return ScenarioTree.read(study).names


def apply_scenario(study: Study, name: str) -> Study:
    """The tables as that scenario has them, without the scenario tables."""
    tree = ScenarioTree.read(study)
    return tree.sound_study(tree.find(name))


def scenario_problems(study: Study) -> list[Problem]:
    """What is wrong in the scenario tables themselves, or does not fit the base."""
    try:
        tree = ScenarioTree.read(study)
    except InvalidStudyError as invalid:
        return list(invalid.problems)
    return list(dict.fromkeys(problem for name in tree.names for problem in tree.problems(name)))


def sweeps(study: Study) -> list[Sweep]:
    return sweeps_of(ScenarioTree.read(study))


def add_scenario(
    study: Study,
    name: str,
    *scalings: Scaling,
    edit: Callable[[Study], Study] | None = None,
    parent: str = BASE_SCENARIO,
) -> Study:
    """`edit` is given the scenario's tables after the scalings, and returns them as they should be."""
    tree = with_new(ScenarioTree.read(study), Scenario(name, parent, scalings=scalings))
    scaled = tree.sound_study(id_text(name))
    if edit:
        tree = record_edit(tree, id_text(name), edit(scaled))
    return _stored_like(study, tree)


def add_sweep(
    study: Study, parameter: Parameter, values: Iterable[float], parent: str = BASE_SCENARIO
) -> Study:
    return _stored_like(study, with_sweep(ScenarioTree.read(study), parameter, values, parent))


def _stored_like(study: Study, tree: ScenarioTree) -> Study:
    return tree.stored.with_tables(study.table(SAVED_RESULTS.name))
