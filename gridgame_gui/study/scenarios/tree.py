"""The base and its scenarios together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.problems import InvalidStudyError, Problem
from gridgame_gui.study.scenarios.scenario import (
    BASE_SCENARIO,
    Layer,
    Scenario,
    lay_over,
    without_travelling_tables,
)
from gridgame_gui.study.scenarios.storage import is_base, read_scenarios, scenario_tables
from gridgame_gui.study.study import Study


@dataclass(frozen=True)
class ScenarioTree:
    """Never changes, and works each scenario out at most once."""

    base: Study
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    _layers: dict[str, Layer] = field(default_factory=dict, init=False, compare=False, repr=False)

    @classmethod
    def read(cls, stored: Study) -> ScenarioTree:
        return cls(without_travelling_tables(stored), read_scenarios(stored))

    @cached_property
    def stored(self) -> Study:
        """As one set of tables again."""
        return self.base.with_tables(*scenario_tables(self.scenarios.values()))

    @cached_property
    def names(self) -> list[str]:
        """The base, then each scenario followed by those that inherit from it."""
        return [BASE_SCENARIO, *self.descendants(BASE_SCENARIO)]

    def children(self, name: str) -> list[str]:
        return [scenario.name for scenario in self.scenarios.values() if scenario.parent == name]

    def descendants(self, name: str) -> Iterator[str]:
        for child in self.children(name):
            yield child
            yield from self.descendants(child)

    def find(self, typed: str) -> str:
        """The scenario's name as it is stored, however its letters were typed."""
        name = id_text(typed)
        if name in self.scenarios:
            return name
        if is_base(name):
            return BASE_SCENARIO
        alike = [known for known in self.scenarios if known.casefold() == name.casefold()]
        if len(alike) != 1:
            raise InputError(f"There is no scenario '{typed}'. The study has: {', '.join(self.names)}.")
        return alike[0]

    def layer(self, name: str) -> Layer:
        if name not in self._layers:
            scenario = self.scenarios[name]
            self._layers[name] = lay_over(self.study(scenario.parent), scenario)
        return self._layers[name]

    def study(self, name: str) -> Study:
        """The scenario's tables, leaving out whatever `problems` reports."""
        return self.base if name == BASE_SCENARIO else self.layer(name).study

    def sound_study(self, name: str) -> Study:
        """The scenario's tables, for solving."""
        if problems := self.problems(name):
            raise InvalidStudyError(problems)
        return self.study(name)

    def problems(self, name: str) -> list[Problem]:
        """Differences of the scenario or of its ancestors that do not fit the study."""
        if name == BASE_SCENARIO:
            return []
        reasons = dict.fromkeys(self.layer(name).misfits.values())
        own = [Problem("error", reason, place=f"Scenario {name}") for reason in reasons]
        return self.problems(self.scenarios[name].parent) + own

    def bare(self) -> ScenarioTree:
        """The same tree without what has been worked out, for keeping."""
        return ScenarioTree(self.base, self.scenarios)

    def with_scenario(self, scenario: Scenario) -> ScenarioTree:
        """Adds or replaces it, with no regard to those that inherit from it."""
        tree = ScenarioTree(self.base, {**self.scenarios, scenario.name: scenario})
        affected = {scenario.name, *self.descendants(scenario.name)}
        tree._layers.update((name, layer) for name, layer in self._layers.items() if name not in affected)
        return tree
