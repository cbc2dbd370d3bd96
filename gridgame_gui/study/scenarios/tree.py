"""The tree of the base and its scenarios, and how it is read from and written to the scenario tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.problems import InvalidStudyError, Problem, error
from gridgame_gui.study.scenarios.changes import Change
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.scenario import (
    BASE_SCENARIO,
    AppliedScenario,
    Scenario,
    SweepPoint,
    without_scenario_tables,
)
from gridgame_gui.study.schema.scenarios import CHANGES, SCALINGS, SCENARIOS
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import cell_problems


@dataclass(frozen=True)
class ScenarioTree:
    """The base and its scenarios. It never changes, and applies each scenario at most once."""

    base: Study
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    _cache: dict[str, AppliedScenario] = field(default_factory=dict, init=False, compare=False, repr=False)

    @classmethod
    def read(cls, stored: Study) -> ScenarioTree:
        """The tree of a stored study. Errors in its scenario tables raise `InvalidStudyError`."""
        return cls(without_scenario_tables(stored), _read_scenarios(stored))

    @cached_property
    def stored(self) -> Study:
        """The base with its scenario tables, as one study again."""
        return self.base.with_tables(*_scenario_tables(self.scenarios.values()))

    @cached_property
    def names(self) -> list[str]:
        """The base's name, then each scenario's followed by those that inherit from it."""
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
        if _is_base(name):
            return BASE_SCENARIO
        alike = [known for known in self.scenarios if known.casefold() == name.casefold()]
        if len(alike) != 1:
            raise InputError(f"There is no scenario '{typed}'. The study has: {', '.join(self.names)}.")
        return alike[0]

    def applied(self, name: str) -> AppliedScenario:
        if name not in self._cache:
            scenario = self.scenarios[name]
            self._cache[name] = scenario.apply(self.study(scenario.parent))
        return self._cache[name]

    def study(self, name: str) -> Study:
        """The scenario's tables, leaving out whatever `problems` reports."""
        return self.base if name == BASE_SCENARIO else self.applied(name).study

    def checked_study(self, name: str) -> Study:
        """The scenario's tables for solving. Raises `InvalidStudyError` if `problems` reports any."""
        if problems := self.problems(name):
            raise InvalidStudyError(problems)
        return self.study(name)

    def problems(self, name: str) -> list[Problem]:
        """The differences of the scenario or of its ancestors that do not fit the study."""
        if name == BASE_SCENARIO:
            return []
        reasons = dict.fromkeys(self.applied(name).conflicts.values())
        own = [Problem("error", reason, place=f"Scenario {name}") for reason in reasons]
        return self.problems(self.scenarios[name].parent) + own

    def without_cache(self) -> ScenarioTree:
        """The same tree without its cache of applied scenarios, for keeping in the undo history."""
        return ScenarioTree(self.base, self.scenarios)

    def with_scenario(self, scenario: Scenario) -> ScenarioTree:
        """Adds or replaces a scenario, without rebasing those that inherit from it."""
        tree = ScenarioTree(self.base, {**self.scenarios, scenario.name: scenario})
        affected = {scenario.name, *self.descendants(scenario.name)}
        tree._cache.update((name, applied) for name, applied in self._cache.items() if name not in affected)
        return tree


def _read_scenarios(stored: Study) -> dict[str, Scenario]:
    listed, scalings, changes = (stored.table(spec.name) for spec in (SCENARIOS, SCALINGS, CHANGES))
    problems = list(cell_problems(Study().with_tables(listed, scalings, changes)))
    if problems := problems or list(_parent_problems(listed)):
        raise InvalidStudyError(problems)

    scalings_of, changes_of = defaultdict(list), defaultdict(list)
    for record in scalings.records():
        scalings_of[record.pop("scenario")].append(Scaling(**record))
    for record in changes.records():
        record.update(occurrence=int(record["occurrence"]), new_row=int(record["new_row"]))
        changes_of[record.pop("scenario")].append(Change(**record))
    return {
        record["id"]: Scenario(
            record["id"],
            _parent(record["parent"]),
            record["notes"] or "",
            tuple(scalings_of[record["id"]]),
            tuple(changes_of[record["id"]]),
            _sweep_point(record),
        )
        for record in listed.records()
    }


def _scenario_tables(scenarios: Collection[Scenario]) -> tuple[Table, ...]:
    scalings = ({"scenario": one.name, **asdict(scaling)} for one in scenarios for scaling in one.scalings)
    changes = (_change_record(one.name, change) for one in scenarios for change in one.changes)
    return (
        Table.from_records(SCENARIOS.name, map(_scenario_record, scenarios)),
        Table.from_records(SCALINGS.name, scalings),
        Table.from_records(CHANGES.name, changes),
    )


def _is_base(name: str) -> bool:
    return name.casefold() == BASE_SCENARIO.casefold()


def _parent(name: str | None) -> str:
    return BASE_SCENARIO if name is None or _is_base(name) else name


def _sweep_point(record: Mapping[str, Any]) -> SweepPoint | None:
    if record["sweep"] is None or record["sweep_value"] is None:
        return None
    return SweepPoint(record["sweep"], record["sweep_unit"] or "", record["sweep_value"])


def _scenario_record(scenario: Scenario) -> dict[str, object]:
    title, unit, value = scenario.sweep or (None, None, None)
    return {
        "id": scenario.name,
        "parent": None if scenario.parent == BASE_SCENARIO else scenario.parent,
        "notes": scenario.notes,
        "sweep": title,
        "sweep_value": value,
        "sweep_unit": unit,
    }


def _change_record(scenario: str, change: Change) -> dict[str, object]:
    return {
        **vars(change),
        "scenario": scenario,
        "occurrence": change.occurrence if change.occurrence > 1 else None,
        "new_row": change.new_row if change.action == "add_row" else None,
    }


def _parent_problems(listed: Table) -> Iterator[Problem]:
    parents = dict(zip(listed.values("id"), map(_parent, listed.values("parent")), strict=True))
    for row, (name, parent) in enumerate(parents.items()):
        if _is_base(name):
            yield error(listed, row, "id", f"'{name}' is the name of the base; choose another.")
        elif parent != BASE_SCENARIO and parent not in parents:
            yield error(listed, row, "parent", f"'{parent}' is not a scenario.")
        else:
            met = set()
            while parent in parents and parent not in met:
                met.add(parent)
                parent = parents[parent]
            if name in met:
                yield error(listed, row, "parent", f"'{name}' would inherit from itself.")
