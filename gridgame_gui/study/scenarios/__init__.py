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
    """The names of the base and then of every scenario."""
    return ScenarioTree.read(study).names


def apply_scenario(study: Study, name: str) -> Study:
    """The study's tables as the named scenario has them, without the scenario tables."""
    tree = ScenarioTree.read(study)
    return tree.checked_study(tree.find(name))


def scenario_problems(study: Study) -> list[Problem]:
    """The errors in the scenario tables themselves, and the changes that do not fit the base."""
    try:
        tree = ScenarioTree.read(study)
    except InvalidStudyError as invalid:
        return list(invalid.problems)
    return list(dict.fromkeys(problem for name in tree.names for problem in tree.problems(name)))


def sweeps(study: Study) -> list[Sweep]:
    """The sweeps that the study's scenarios form."""
    return sweeps_of(ScenarioTree.read(study))


def add_scenario(
    study: Study,
    name: str,
    *scalings: Scaling,
    edit: Callable[[Study], Study] | None = None,
    parent: str = BASE_SCENARIO,
) -> Study:
    """Returns the study with one more what-if scenario.

    Parameters
    ----------
    study : Study
    name : str
        A name that no other scenario has, in any letter case.
    *scalings : Scaling
        Factors that are applied in order.
    edit : callable, optional
        Takes the scenario's tables after the scalings, and returns them as they should be.
    parent : str
        The scenario that the new one inherits from.

    Returns
    -------
    Study

    Examples
    --------
    >>> study = Study.from_records(buses=[{"id": 1, "load_mw": 100}])
    >>> study = add_scenario(study, "Peak", Scaling("load", 1.2))
    >>> apply_scenario(study, "Peak").table("buses").values("load_mw")
    [120.0]
    """
    tree = with_new(ScenarioTree.read(study), Scenario(name, parent, scalings=scalings))
    scaled = tree.checked_study(id_text(name))
    if edit:
        tree = record_edit(tree, id_text(name), edit(scaled))
    return _stored_like(study, tree)


def add_sweep(
    study: Study, parameter: Parameter, values: Iterable[float | str], parent: str = BASE_SCENARIO
) -> Study:
    """Returns the study with a scenario for each value of a parameter.

    Parameters
    ----------
    study : Study
    parameter : ScaledParameter or CellParameter
    values : iterable of float or str
        The factors, or the cell's values. One that the same sweep already has is skipped. Choices, such
        as those of `share_policy`, make a scenario each, but no curve.
    parent : str
        The scenario that the new ones inherit from.

    Returns
    -------
    Study

    Examples
    --------
    >>> study = Study.from_records(buses=[{"id": 1, "load_mw": 100}])
    >>> scenario_names(add_sweep(study, ScaledParameter("load"), [0.9, 1.1]))
    ['Base', 'Load × 0.9', 'Load × 1.1']
    """
    return _stored_like(study, with_sweep(ScenarioTree.read(study), parameter, values, parent))


def _stored_like(study: Study, tree: ScenarioTree) -> Study:
    """The tree as one study again, with the saved results of `study`."""
    return tree.stored.with_tables(study.table(SAVED_RESULTS.name))
