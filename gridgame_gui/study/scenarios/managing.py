"""Adding, copying, renaming and deleting scenarios."""

from dataclasses import replace

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import id_text, unused_name
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO, Scenario
from gridgame_gui.study.scenarios.tree import ScenarioTree


def with_new(tree: ScenarioTree, scenario: Scenario) -> ScenarioTree:
    """Adds a scenario, after checking its name and its parent."""
    name = _checked_name(scenario.name, tree.names)
    return tree.with_scenario(replace(scenario, name=name, parent=tree.find(scenario.parent)))


def with_copy(tree: ScenarioTree, name: str, new_name: str) -> ScenarioTree:
    """Adds a copy of a scenario. A copy of the base is a scenario that differs in nothing yet."""
    original = Scenario(name) if name == BASE_SCENARIO else tree.scenarios[name]
    return with_new(tree, replace(original, name=new_name, sweep=None))


def with_renamed(tree: ScenarioTree, name: str, new_name: str) -> ScenarioTree:
    new_name = _checked_name(new_name, [other for other in tree.names if other != name])

    def renamed(mention: str) -> str:
        return new_name if mention == name else mention

    scenarios = (
        replace(one, name=renamed(one.name), parent=renamed(one.parent)) for one in tree.scenarios.values()
    )
    return ScenarioTree(tree.base, {scenario.name: scenario for scenario in scenarios})


def without(tree: ScenarioTree, names: list[str]) -> ScenarioTree:
    """Deletes the named scenarios, and those that inherit from them."""
    going = {*names, *(descendant for name in names for descendant in tree.descendants(name))}
    return ScenarioTree(tree.base, {name: one for name, one in tree.scenarios.items() if name not in going})


def descendants_losing_overrides(before: ScenarioTree, after: ScenarioTree, name: str) -> list[str]:
    """The descendants of a scenario that lost overrides, because an edit of it deleted their rows."""
    changed = (one for one in before.descendants(name) if after.scenarios[one] != before.scenarios[one])
    return [one for one in changed if after.applied(one).override_count < before.applied(one).override_count]


def free_name(tree: ScenarioTree, wanted: str) -> str:
    return unused_name(wanted, tree.names)


def _checked_name(typed: str, taken: list[str]) -> str:
    name = id_text(typed)
    if not name:
        raise InputError("A scenario needs a name.")
    if unused_name(name, taken) != name:
        raise InputError(f"There is already a scenario named '{name}'.")
    return name
